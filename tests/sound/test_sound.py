"""Links over sound. No sound card is opened: the air is a simulated room, or nothing."""

import json
import wave
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window.io.sound_file import SoundRecording
from reference import room
from scipy import signal
from scipy.io import wavfile

ACOUSTIC = otfs.preset("acoustic")


@pytest.fixture
def content(run_otfs):
    Path("in").write_bytes(data := np.random.default_rng(0).bytes(300))
    return data


@pytest.fixture
def sent(run_otfs, content):
    """The levels in sent.wav."""
    assert run_otfs("tx --preset acoustic in sent.wav")[0] == 0
    return wavfile.read("sent.wav")[1]


def through_block(block, samples, source, sink):
    graph, sink = gr.top_block(), sink()
    graph.connect(source(samples), block, sink)
    graph.run()
    return np.array(sink.data())


def test_the_file_is_plain_mono_sound_between_1_and_7_khz(sent):
    with wave.open("sent.wav") as file:
        assert file.getparams()[:4] == (1, 2, 48_000, len(sent))
    assert not sent[:24_000].any()
    assert not sent[-24_000:].any()
    assert 0.3 < np.abs(sent / 2**15).max() < 1
    hertz, density = signal.welch(sent, 48_000, nperseg=4096)
    assert density[(hertz < 900) | (hertz > 7100)].sum() < 2e-3 * density.sum()


@pytest.mark.parametrize(("seed", "clock_ppm", "antennas"), [(0, 200, 1), (1, -200, 2)])
def test_a_file_crosses_a_room_to_a_stereo_recorder(run_otfs, seed, clock_ppm, antennas):
    Path("in").write_bytes(content := np.random.default_rng(seed).bytes(2000))
    run_otfs("tx --preset acoustic in sent.wav")
    room.record("sent.wav", "heard.wav", room.responses(seed), seed, clock_ppm)
    status, output, errors = run_otfs(
        f"rx --preset acoustic --antennas {antennas} --json heard.wav out"
    )
    assert status == 0, errors
    assert Path("out").read_bytes() == content
    assert json.loads(output)["carrier_offset_hz"] == pytest.approx(-4e-3 * clock_ppm, abs=0.15)


@pytest.mark.parametrize(
    ("rate_hz", "kind"), [(48_000, "i2"), (16_000, "u1"), (22_050, "f4"), (192_000, "i4")]
)
def test_any_rate_and_sample_type_is_read(run_otfs, content, sent, rate_hz, kind):
    sound = signal.resample_poly(sent / 2**16, rate_hz // 50, 48_000 // 50)
    scale, zero = {"i2": (2**15, 0), "u1": (128, 128), "f4": (1, 0), "i4": (2**31, 0)}[kind]
    wavfile.write("heard.wav", rate_hz, (sound * scale + zero).astype(kind))
    assert run_otfs("rx --preset acoustic heard.wav out")[0] == 0
    assert Path("out").read_bytes() == content


def test_a_tone_is_read_at_its_distance_from_the_carrier_with_no_seams(tmp_path):
    seconds = np.arange(200_003) / 44_100
    wavfile.write(tmp_path / "a.wav", 44_100, 0.5 * np.cos(2 * np.pi * 5500 * seconds + 1))
    recording = SoundRecording(tmp_path / "a.wav", ACOUSTIC, 4000)
    samples = recording.read()
    assert (recording.sample_rate_hz, recording.sample_count) == (8820, len(samples))
    expected = 0.5 * np.exp(2j * np.pi * 1500 * np.arange(len(samples)) / 8820 + 1j)
    np.testing.assert_allclose(samples[50:-50], expected[50:-50], atol=2e-3)


def test_the_blocks_move_a_tone_to_the_carrier_and_back():
    tone = 0.5 * np.exp(-2j * np.pi * 1500 * np.arange(2000) / 8000)
    modulator = otfs.sound_modulator(ACOUSTIC, 44_100, 9000)
    sound = through_block(modulator, tone, blocks.vector_source_c, blocks.vector_sink_f)
    expected = 0.5 * np.cos(2 * np.pi * 7500 * np.arange(11_025) / 44_100)
    np.testing.assert_allclose(sound[300:-300], expected[300:-300], atol=3e-3)
    demodulator = otfs.sound_demodulator(ACOUSTIC, 44_100, 9000)
    back = through_block(demodulator, expected, blocks.vector_source_f, blocks.vector_sink_c)
    np.testing.assert_allclose(back[50:-50], tone[50:-50], atol=3e-3)


def test_another_carrier_and_a_saved_link(run_otfs, content):
    otfs.save_link("link.yaml", ACOUSTIC.replace(mcs=3))
    flags = "--link link.yaml --sound-carrier-hz 17e3"
    assert run_otfs(f"tx {flags} --sample-rate 44100 in high.wav")[0] == 0
    rate_hz, levels = wavfile.read("high.wav")
    hertz, density = signal.welch(levels, rate_hz)
    assert np.average(hertz, weights=density) == pytest.approx(17e3, abs=100)
    assert run_otfs(f"rx {flags} high.wav out")[0] == 0
    assert Path("out").read_bytes() == content


def test_rx_names_the_track_that_holds_the_sound(run_otfs, content, sent):
    hiss = np.random.default_rng(0).integers(-9, 9, len(sent), np.int16)
    wavfile.write("heard.wav", 48_000, np.column_stack([hiss, sent + hiss]))
    status, _, errors = run_otfs("rx --preset acoustic heard.wav out")
    assert (status, "the signal is in channel 1" in errors) == (1, True)
    assert run_otfs(errors.partition("; try otfs ")[2])[0] == 0
    assert Path("out").read_bytes() == content


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("tx --preset mobile --sound-carrier-hz 4e3 in out", "1,440,000 Hz wide"),
        ("tx --preset acoustic --sound-carrier-hz 2e3 in out", "must be from 3000 to 21000"),
        ("tx --preset acoustic --sound-carrier-hz nan in out", "must be from 3000 to 21000"),
        ("tx --preset acoustic --sound-carrier-hz 4e3 --sample-rate 44100.5 in out", "whole"),
        ("tx --preset acoustic --sound-carrier-hz 4e3 --datatype ci8 in out", "has no effect"),
        ("tx --preset acoustic --sound-carrier-hz 4e3 in out.sigmf", "not SigMF"),
        ("tx --preset acoustic --layers 2 in out.wav", "mono"),
        ("tx --preset acoustic slow.wav slow.wav", "would replace the input"),
        ("rx --preset acoustic slow.wav out", "8,000 samples/s cannot hold it"),
        ("rx --preset acoustic --sample-rate 48e3 slow.wav out", "has no effect"),
        ("rx --preset acoustic memo.m4a out", "convert it first"),
        ("rx --preset acoustic absent.m4a out", "No such file"),
        ("rx slow.wav out", "--preset acoustic"),
    ],
)
def test_what_cannot_be_sound_is_refused(run_otfs, content, words, message):
    wavfile.write("slow.wav", 8000, np.zeros(100, np.int16))
    Path("memo.m4a").write_bytes(bytes(100))
    status, _, errors = run_otfs(words)
    assert (status, message in errors) == (2, True), errors
    assert sorted(path.name for path in Path().iterdir()) == ["in", "memo.m4a", "slow.wav"]
