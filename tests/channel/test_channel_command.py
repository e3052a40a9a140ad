import argparse
import json
import subprocess
import sys

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import channels, cli, kernel
from gnuradio.otfs_window.cli.options import channel as channel_options
from reference import channel as naive

RATE = 1.92e6
BURST = 0.1 * np.exp(2j * np.pi * np.random.default_rng(0).random(20_000))
SENT = np.concatenate([BURST, np.zeros(40_000)]).astype(np.complex64)


@pytest.fixture(autouse=True)
def sent_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SENT.tofile("in.cf32")


def channel(flags):
    assert cli.main(["channel", *flags.split(), "in.cf32", "out.cf32"]) == 0
    return np.fromfile("out.cf32", np.complex64)


def test_two_paths_and_snr_of_the_burst_alone(capfd):
    out = channel("--path 0,0,1500 --path 3,-6,-900,90 --snr 28 --json")
    gains = np.array([1, 1j * 10 ** (-6 / 20)]) / np.sqrt(1 + 10**-0.6)
    clean = naive.whole_delay_paths(SENT, [(gains[0], 0, 1500), (gains[1], 3, -900)], RATE)
    assert naive.error_db(out[:20_000], clean[:20_000]) == pytest.approx(-28, abs=0.1)
    report = json.loads(capfd.readouterr().out)
    assert (report["version"], report["signal_power"]) == (1, pytest.approx(0.01))
    assert (report["samples_in"], report["samples_out"]) == (60_000, 60_003)


def test_a_profile_with_impairments_is_the_kernels():
    out = channel(
        "--preset wideband --channel tdl-a --delay-spread-ns 100 --speed-kmh 120 --carrier-hz 2e9 "
        "--bulk-delay 100.5 --snr 10 --signal-power 4 --seed 7 --carrier-offset-hz -50000 "
        "--clock-offset-ppm 40 --phase-noise-hz 10 --iq-gain-db 1 --iq-phase-deg 2 --dc-db 0 "
        "--spur-db -20 --spur-hz 1e5"
    )
    model = channels.profile("TDL-A", speed_kmh=120, carrier_hz=2e9, delay_spread_s=1e-7)
    faded = kernel.ChannelEmulator(model.replace(bulk_delay_samples=100.5), 19.2e6, 7, 0.4)
    radio = kernel.ImpairmentEmulator(otfs.Impairments(40, -5e4, 10, 1, 2, 2, 0.2, 1e5), 19.2e6, 7)
    assert np.allclose(out, radio.apply(faded.apply(SENT)), atol=1e-5)


def test_a_path_file_and_its_gain(tmp_path):
    (tmp_path / "paths.csv").write_text("delay_us,gain\n2,3\n")
    flags = "--path-file paths.csv --sample-rate 1e6"
    assert np.array_equal(channel(flags)[2:], SENT)
    assert np.array_equal(channel(f"{flags} --keep-gain")[2:], 3 * SENT)


def test_random_paths_follow_the_seed():
    frame = otfs.preset_frame("paper")
    model = channels.normalized(channels.drawn_paths(frame, channels.random_paths(3), 4))
    expected = kernel.ChannelEmulator(model, frame.sample_rate_hz).apply(SENT)
    assert np.array_equal(channel("--preset paper --random-paths 3 --seed 4"), expected)


def test_sigmf_keeps_its_link_and_rate():
    assert cli.main(["channel", "--preset", "wideband", "in.cf32", "a.sigmf-meta"]) == 0
    assert cli.main(["channel", "--path", "0,0,1e5", "a.sigmf-meta", "b.sigmf-meta"]) == 0
    recording = otfs.Recording("b.sigmf-meta")
    assert (recording.link, recording.sample_rate_hz) == (otfs.preset("wideband"), 19.2e6)
    expected = naive.whole_delay_paths(SENT, [(1, 0, 1e5)], 19.2e6)
    assert np.allclose(recording.read(), expected, atol=1e-6)


def test_pipes_take_the_links_burst_power():
    command = [sys.executable, "-m", "gnuradio.otfs_window", "channel", "--snr", "10", "-", "-"]
    result = subprocess.run(command, input=SENT.tobytes(), capture_output=True, check=True)
    noise = np.frombuffer(result.stdout, np.complex64) - SENT
    assert np.var(noise) == pytest.approx(otfs.preset("vehicular").burst_power / 10, rel=0.02)


@pytest.mark.parametrize(("size_bytes", "count"), [(0, 0), (8 * 5 + 3, 5)])
def test_empty_and_truncated_files_end_cleanly(tmp_path, size_bytes, count):
    (tmp_path / "in.cf32").write_bytes(SENT.tobytes()[:size_bytes])
    assert len(channel("--snr 10")) == count


def test_other_data_are_not_taken_for_samples(run_otfs, tmp_path):
    (tmp_path / "photo.jpg").write_bytes(np.random.default_rng(0).bytes(8000))
    message = "otfs channel: photo.jpg does not hold cf32_le samples; check --datatype\n"
    assert run_otfs("channel --snr 10 photo.jpg out.cf32") == (2, "", message)


def test_broken_samples_do_not_spoil_the_level():
    np.concatenate([[np.nan, np.inf], SENT]).astype(np.complex64).tofile("in.cf32")
    assert np.var(channel("--snr 0")[2:] - SENT) == pytest.approx(0.01, rel=0.02)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("in.cf32 in.cf32", "in.cf32"),
        ("missing.cf32 out.cf32", "missing.cf32"),
        ("--snr 3 silent.cf32 out.cf32", "--signal-power"),
        *(
            (f"{flags} in.cf32 out.cf32", words)
            for flags, words in [
                ("--channel EVB", "one of EPA"),
                ("--channel TDL-A", "--delay-spread-ns"),
                ("--channel awgn --doppler-hz 5", "--doppler-hz has no effect"),
                ("--random-paths 2 --speed-kmh 5", "--speed-kmh has no effect"),
                ("--random-paths 99999999999", "--random-paths must be"),
                ("--carrier-hz 1e9", "needs --speed-kmh"),
                ("--path 1,2", "DELAY,DB,HZ"),
                ("--path 0,0,0 --channel EVA", "not allowed with"),
                ("--path 0,nan,0", "gain"),
                ("--snr nan", "snr_db"),
                ("--signal-power -1 --dc-db 0", "signal_power"),
                ("--seed -1", "whole number"),
                ("--spur-db 3", "--spur-hz"),
                ("--carrier-offset-hz 1e6", "half the sample rate"),
            ]
        ),
    ],
)
def test_wrong_usage_is_one_line_and_loses_nothing(tmp_path, capfd, arguments, words):
    (tmp_path / "silent.cf32").write_bytes(bytes(80))
    with pytest.raises(SystemExit, match="2"):
        sys.exit(cli.main(["channel", *arguments.split()]))
    (line,) = capfd.readouterr().err.splitlines()
    assert words in line
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.cf32", "silent.cf32"]
    assert (tmp_path / "in.cf32").read_bytes() == SENT.tobytes()


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("", None),
        ("--channel AWGN", channels.awgn()),
        ("--channel etu", channels.profile("ETU", 1853)),
        ("--doppler-hz 0", channels.profile("EVA", 0)),
        ("--channel HST3", channels.high_speed_train(3)),
        ("--whole-delays", channels.whole_delays(channels.profile("EVA", 1853), RATE)),
    ],
)
def test_shared_flags_make_the_model(flags, expected):
    parser = argparse.ArgumentParser()
    channel_options.add_model_arguments(parser)
    assert channel_options.model_from(parser.parse_args(flags.split()), RATE) == expected
