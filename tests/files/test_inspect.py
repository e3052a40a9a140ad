import json
import os
import shlex
import threading
from pathlib import Path

import numpy as np
import pytest
from files.captures import auxi, shifted, wav_bytes
from files.spoiled import CURABLE, INCURABLE, Scene, stored
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import _plots
from gnuradio.otfs_window.diagnosis.excerpt import LoudestStretch


@pytest.fixture
def inspected(run_otfs):
    def inspect(samples, flags="", name="a.bin"):
        content = samples if isinstance(samples, bytes) else stored("", samples)
        Path(name).write_bytes(content)
        status, out, errors = run_otfs(f"inspect --json {flags} --", name)
        report = json.loads(out or pytest.fail(errors))
        assert status == (0 if report["ok"] else 1)
        return report

    return inspect


def assert_cured(run_otfs, report, scene):
    assert report["ok"]
    status, _, errors = run_otfs("", *shlex.split(report["command"])[1:])
    assert status == 0, errors
    assert Path("received.bin").read_bytes() == scene.content


def causes(report):
    return [finding["cause"] for finding in report["findings"]]


@pytest.mark.parametrize("name", CURABLE)
def test_the_printed_command_decodes(run_otfs, inspected, name):
    cause, make = CURABLE[name]
    report = inspected(stored(name, make(scene := Scene())))
    others = ["sample_rate", "offset", "mirrored"] if name == "all at once" else []
    assert causes(report) == [cause, *others]
    assert_cured(run_otfs, report, scene)


@pytest.mark.parametrize("name", INCURABLE)
def test_the_cause_is_named_when_no_flag_helps(inspected, name):
    cause, make = INCURABLE[name]
    report = inspected(stored(name, make(Scene())))
    assert (report["cause"], report["ok"]) == (cause, False), report["findings"]


@pytest.mark.parametrize("preset", otfs.PRESET_NAMES)
def test_every_preset_is_recognised(run_otfs, inspected, preset):
    Path("in").write_bytes(content := np.random.default_rng(0).bytes(200))
    run_otfs(f"tx --preset {preset} in sent.cf32")
    (scene := Scene()).content = content
    report = inspected(np.fromfile("sent.cf32", np.complex64))
    assert causes(report) == ([] if preset == "vehicular" else ["preset"])
    assert_cured(run_otfs, report, scene)


def test_rx_gives_the_likeliest_cause_and_the_cure(run_otfs):
    (1j * (scene := Scene()).heard().conj()).astype(np.complex64).tofile("a.cf32")
    status, _, errors = run_otfs("rx a.cf32 out")
    assert (status, errors.count("\n"), "I and Q are swapped" in errors) == (1, 1, True)
    assert run_otfs(errors.partition("; try otfs ")[2])[0] == 0
    assert Path("out").read_bytes() == scene.content


def test_rx_gives_the_cause_for_a_stream_too(run_otfs):
    scene = Scene()
    samples = [scene.noise(1_200_000, -25), shifted(scene.heard(), 193e3, scene.rate_hz)]
    os.mkfifo("pipe")
    content = stored("", np.concatenate([*samples, scene.noise(50_000, -25)]))
    threading.Thread(target=Path("pipe").write_bytes, args=[content], daemon=True).start()
    assert "the signal lies 200 kHz above the centre" in run_otfs("rx pipe out")[2]


def test_a_longer_preamble(run_otfs, inspected):
    scene = Scene()
    report = inspected(scene.heard(preamble_repeats=8))
    assert causes(report) == ["link_option"]
    assert_cured(run_otfs, report, scene)


def test_a_signal_in_another_channel(run_otfs, inspected):
    samples = (scene := Scene()).heard()
    both = np.stack([scene.noise(len(samples), -20), samples], axis=1)
    report = inspected(both, "--input-channels 2")
    assert causes(report) == ["channel"]
    assert_cured(run_otfs, report, scene)


@pytest.mark.parametrize(
    ("flags", "found"),
    [
        ("--frequency 915e6", []),
        ("", ["offset"]),
        ("--frequency 915e6 --conjugate", ["offset", "mirrored"]),
        ("--offset-hz 1.5e6 --preset wideband", ["preset"]),
    ],
)
def test_flags_that_are_right_are_kept_and_others_undone(run_otfs, inspected, flags, found):
    wide = (scene := Scene()).resampled(4, 1, 1.5e6).astype(np.complex64)
    content = wav_bytes(wide.tobytes(), 32, encoding=3, rate=7_680_000, before=auxi(913_500_000))
    report = inspected(content, flags, "-it's; $(a).wav")
    assert causes(report) == found
    assert_cured(run_otfs, report, scene)


def test_the_figures_are_those_of_the_scene(inspected):
    scene = Scene()
    samples = scene.heard(20, paths=((1, 0, 1000), (1, 8, -1000)))
    report = inspected(samples)
    assert (report["cause"], report["packets"], report["interference"]) == (None, 6, [])
    assert report["level_db"] == pytest.approx(10 * np.log10(scene.link.burst_power), abs=0.5)
    assert report["snr_db"] == pytest.approx(20, abs=1.5)
    assert report["preamble_snr_db"] == pytest.approx(20, abs=1.5)
    assert report["delay_span_s"] == pytest.approx(8 / scene.rate_hz, abs=1e-6)
    assert report["doppler_spread_hz"] == pytest.approx(1000, rel=0.15)
    assert report["bursts"][0]["start_s"] == pytest.approx(3000 / scene.rate_hz, abs=5e-6)

    parts = samples.view(float)
    limit = np.percentile(abs(parts[6000:-6000]), 95)
    clipped = inspected(parts.clip(-limit, limit).view(complex))
    assert clipped["clipped_share"] == pytest.approx(0.05, abs=0.005)
    mirrored = inspected(samples + 0.1 * samples.conj())
    assert mirrored["image_dbc"] == pytest.approx(-20, abs=1)


def test_a_harmless_tone_is_reported_and_not_blamed(inspected):
    scene = Scene()
    samples = scene.heard(5, modulation="16qam")
    tone = shifted(np.full(len(samples), np.sqrt(scene.link.burst_power)), 300e3, scene.rate_hz)
    report = inspected(samples + tone)
    assert causes(report) == ["low_snr"]
    assert report["failed_snr_db"] == pytest.approx(5, abs=1.5)
    (found,) = report["interference"]
    assert (found["kind"], found["frequency_hz"]) == ("narrowband", 300e3)
    assert found["power_dbc"] == pytest.approx(-1.2, abs=1)


def test_a_long_capture_is_examined_where_it_is_loud(inspected):
    scene = Scene()
    samples = np.concatenate([scene.noise(600_000, -25), scene.heard(), scene.noise(200_000, -25)])
    assert inspected(samples, "--duration 0.1")["packets"] == 6
    quiet = inspected(samples, "--start 0.05 --duration 0.1")
    assert (quiet["cause"], quiet["start_s"], quiet["duration_s"]) == ("no_signal", 0.05, 0.1)


def test_the_loudest_stretch_holds_the_start_of_a_transmission():
    stretch = LoudestStretch(400)
    for level in [1] * 50 + [10] * 50 + [np.nan]:
        stretch.add(np.full(10, level, np.complex64))
    assert 100 < stretch.first_sample < 500
    assert np.count_nonzero(stretch.samples() == 10) >= 200


def test_the_picture_marks_each_burst(run_otfs, monkeypatch):
    figures, save = [], _plots.save
    monkeypatch.setattr(_plots, "save", lambda *both: (figures.append(both[0]), save(*both)))
    (scene := Scene()).resampled(4, 1, 1.5e6).astype(np.complex64).tofile(r"$\no$.cf32")
    status, out, _ = run_otfs(r"inspect --plot a.png $\no$.cf32")
    assert (status, Path("a.png").read_bytes()[1:4]) == (0, b"PNG")
    assert "the sample rate is 7.68 MS/s" in out
    boxes = [patch.get_bbox() for patch in figures[0].axes[0].patches]
    burst_len = scene.link.burst_len(len(scene.content) // 6)
    starts_ms = 1e3 * (3000 + burst_len * np.arange(6)) / scene.rate_hz
    np.testing.assert_allclose([box.x0 for box in boxes], starts_ms, atol=0.01)
    np.testing.assert_allclose([(box.y0, box.y1) for box in boxes], [(0.78, 2.22)] * 6, atol=0.02)


@pytest.mark.parametrize("count", [0, 1, 100, 3000])
@pytest.mark.parametrize("value", [0.5, np.nan, 1e30])
def test_scraps(run_otfs, count, value):
    np.full(count, value, np.complex64).tofile("a.cf32")
    status, out, errors = run_otfs("inspect a.cf32", *["--plot", "a.svg"] * (value == 0.5 > count))
    assert (status, errors) == (1, "")
    assert "\ncause " in out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-", "a pipe cannot be read twice"),
        ("--start 9 a.cf32", "lasts only"),
        ("--duration 1e6 a.cf32", "--duration must be"),
        ("--plot a.gif a.cf32", "must end in"),
        ("--plot a.png a.png", "would replace the input"),
    ],
)
def test_wrong_usage(run_otfs, words, message):
    for name in ("a.cf32", "a.png"):
        np.ones(100, np.complex64).tofile(name)
    status, _, errors = run_otfs(f"inspect {words}")
    assert (status, message in errors) == (2, True)
