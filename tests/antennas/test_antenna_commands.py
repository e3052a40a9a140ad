"""Files of several channels, and the commands that make and read them."""

import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from numpy.testing import assert_allclose


@pytest.fixture
def command(run_otfs):
    Path("in").write_bytes(np.random.default_rng(0).bytes(6000))

    def run(words, status=0):
        returned, out, err = run_otfs(words)
        assert returned == status, out + err
        return json.loads(out) if "--json" in words and out else out + err

    return run


def arrived():
    return Path("out").read_bytes() == Path("in").read_bytes()


@pytest.mark.parametrize("name", ["two.cf32", "two.ci16", "two.sigmf-meta", "two.sigmf"])
def test_a_recording_keeps_its_channels(tmp_path, name):
    samples = np.random.default_rng(0).uniform(-0.9, 0.9, (2, 50, 2)) @ [1, 1j]
    otfs.save_recording(tmp_path / name, samples, sample_rate_hz=1e6)
    recording = otfs.Recording(tmp_path / name, channel_count=None if "sigmf" in name else 2)
    assert_allclose(recording.read_channels(), samples, atol=1e-4)
    if name == "two.cf32":
        assert_allclose(np.fromfile(tmp_path / name, np.complex64), samples.T.ravel(), atol=1e-6)


@pytest.mark.parametrize(
    ("suffix", "channel_flags", "rx_flags"),
    [
        ("cf32", "--input-channels 2", "--preset mobile"),
        ("sigmf-meta", "", "--record copy.sigmf-meta"),
    ],
)
def test_two_layers_cross_files(command, suffix, channel_flags, rx_flags):
    command(f"tx --preset mobile --layers 2 --mcs 8 in sent.{suffix}")
    channel = "--channel EVA --snr 18 --antennas 3 --correlation low --carrier-offset-hz 9e3"
    made = command(f"channel --json {channel} {channel_flags} sent.{suffix} heard.{suffix}")
    assert made["signal_power"] == pytest.approx(otfs.preset("mobile").burst_power, rel=0.05)
    report = command(f"rx --json --antennas 3 {rx_flags} heard.{suffix} out")
    assert arrived()
    assert [each["snr_db"] for each in report["antennas"]] == pytest.approx([18] * 3, abs=3)
    if "--record" in rx_flags:
        assert otfs.Recording("copy.sigmf-meta").channel_count == 3
        assert "antenna 2: level" in command("rx copy.sigmf-meta out")
        assert arrived()


def test_one_channel_of_a_recording_can_still_be_read_and_inspected(command):
    command("tx in sent.sigmf-meta")
    command("channel --snr 20 --antennas 2 sent.sigmf-meta heard.sigmf-meta")
    command("rx --antennas 2 --record both.sigmf-meta heard.sigmf-meta out")
    assert "antennas" not in command("rx --json --input-channel 1 both.sigmf-meta out")
    assert arrived()
    command("inspect --input-channel 1 both.sigmf-meta")
    assert "3 antennas need as many" in command("rx --antennas 3 both.sigmf-meta out", 2)
    assert "one antenna" in command("inspect --antennas 2 both.sigmf-meta", 2)


@pytest.mark.parametrize(
    "flags",
    [
        "--preset mobile --layers 2 --antennas 2 --channel EVA --correlation medium",
        "--preset mobile --transmit-antennas 2",
        "--antennas 4 --channel EVA --interferer noise,10 --interferer-angle-deg=-50",
    ],
)
def test_loopback(command, flags):
    assert command(f"loopback --json {flags} in")["ok"]


def test_the_simulator_takes_antennas_for_packets_and_for_frames(command):
    packets = "simulate --preset mobile --packet-bytes 300 --packets 20 --snr 12 --workers 1"
    command(f"{packets} --layers 2 --antennas 2 --correlation high")
    command("simulate --preset paper --antennas 2 --frames 20 --snr 8 --workers 1")
    assert "needs several antennas" in command(f"{packets} --correlation high", 2)
    assert "--packet-bytes" in command("simulate --antennas 2 --correlation high --snr 8", 2)


def test_a_running_transmitter_keeps_its_outputs():
    link = otfs.preset("mobile").replace(layers=2)
    block = otfs.transmitter(link)
    block.set_link(link.replace(layers=1, transmit_antennas=2))
    with pytest.raises(ValueError, match="transmit_antennas cannot change"):
        block.set_link(link.replace(layers=1))
