from pathlib import Path

import pytest
from gnuradio import otfs_window as otfs
from matplotlib.image import imread


def test_loopback_with_no_arguments_is_a_self_test(otfs_command):
    assert "OK" in otfs_command("loopback").out


@pytest.mark.parametrize("name", otfs.PRESET_NAMES)
def test_the_default_channel_suits_every_preset(otfs_command, content, name):
    otfs_command(f"loopback --preset {name} --packet-bytes 300 in out")
    assert Path("out").read_bytes() == content


def test_loopback_applies_the_channel_flags(otfs_command, content):
    flags = "--channel awgn --snr 12 --carrier-offset-hz 30e3 --bulk-delay 2345.5"
    report = otfs_command(f"loopback {flags} --json in").json
    assert report["snr_db"] == pytest.approx(12, abs=1)
    assert report["carrier_offset_hz"] == pytest.approx(30e3, abs=100)


def test_loopback_fails_when_packets_are_lost(otfs_command):
    report = otfs_command("loopback --bytes 3000 --snr -15 --json", status=1).json
    assert (report["ok"], report["sent_packets"], report["lost_packets"]) == (False, 2, 2)


def test_the_demo_delivers_a_file_and_draws_a_picture(otfs_command):
    out = otfs_command("demo").out
    source = Path(out.partition("file: ")[2].partition("\n")[0])
    assert Path("demo-output", f"received-{source.name}").read_bytes() == source.read_bytes()
    assert imread("demo-output/demo.png").std() > 0.1


def test_the_demo_can_fail(otfs_command, content):
    assert "FAILED" in otfs_command("demo in --snr -15 --output new", status=1).out
    assert Path("new/received-in").read_bytes() == b""
