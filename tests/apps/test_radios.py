import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from apps.stand_ins import Air, SoapyControls, UsrpControls
from faults import rig
from gnuradio import otfs_window as otfs

UHD = "--uhd type=stand-in --frequency 2.45e9"
SOAPY = "--soapy driver=stand-in --frequency 2.45e9"


@pytest.fixture
def air(monkeypatch):
    made = Air()
    monkeypatch.setitem(sys.modules, "gnuradio.uhd", made.uhd)
    monkeypatch.setitem(sys.modules, "gnuradio.soapy", made.soapy)
    return made


@pytest.mark.parametrize(
    ("radio", "master_clock_hz", "in_bursts"),
    [
        (UHD, 30.72e6, True),
        (UHD, 100e6, False),
        (SOAPY, 0, False),
        (f"{SOAPY} --sample-rate 2e6", 0, False),
    ],
)
def test_a_file_crosses_from_radio_to_radio(
    otfs_command, content, air, radio, master_clock_hz, in_bursts
):
    air.master_clock_hz = master_clock_hz
    otfs_command(f"tx {radio} --gain 20 --antenna TX/RX --packet-bytes 200 in")
    sink = air.blocks[-1]
    assert sink.settings == {"frequency_hz": 2.45e9, "gain_db": 20, "antenna": "TX/RX"}
    assert len(sink.offsets("tx_sob")) == 5 * in_bursts
    air.samples = sink.transmitted()
    otfs_command(f"rx {radio} --gain 30 --duration 20 out")
    assert Path("out").read_bytes() == content
    assert air.blocks[-1].settings["gain_db"] == 30
    assert air.blocks[-1].settings.get("automatic_gain") is (False if "soapy" in radio else None)
    assert air.blocks[-1].nitems_written(0) < 19 * 1.92e6, "it stops at the file's end"


def test_an_overflow_costs_only_the_packet_that_it_hits(otfs_command, content, air):
    otfs_command("tx --packet-bytes 200 in a.cf32")
    air.samples = np.fromfile("a.cf32", np.complex64)
    burst_len = len(air.samples) // 5
    air.overflow = (burst_len + 1000, 2 * burst_len - 500)
    report = otfs_command(f"rx {UHD} --record r.sigmf --json out", status=1).json
    assert Path("out").read_bytes() == content[:200] + content[400:]
    assert (report["missing"], report["counters"]["gaps"]) == ([[1, 1]], 1)
    recording = otfs.Recording("r.sigmf")
    assert (recording.frequency_hz, len(recording.annotations)) == (2.45e9, 4)


def test_keep_listening_takes_packet_after_packet(otfs_command, air):
    sent, pause = rig.payloads(10, 10), np.zeros(400_000)
    air.samples = np.concatenate([rig.bursts(sent[:1]), pause, rig.bursts(sent[1:], rig.LINK, 1)])
    otfs_command(f"rx {UHD} --keep-listening --duration 0.25 out")
    assert Path("out").read_bytes() == b"".join(sent)


def test_silence_ends_with_the_duration_and_a_hint(otfs_command, air):
    result = otfs_command(f"rx {SOAPY} --duration 0.01 out", status=1)
    assert "no packet found in 19,200 samples; check the preset, frequency" in result.err


@pytest.mark.parametrize("command", ["tx {} in", "rx {} out"])
@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--uhd type=absent --frequency 1e9", "`uhd_find_devices` lists"),
        ("--soapy driver=absent --frequency 1e9", "SoapySDR module is installed"),
        ("--uhd type=stand-in", "needs --frequency"),
        ("--uhd type=stand-in --frequency 2450", "in Hz"),
        ("--uhd type=stand-in --frequency 9e9", "the nearest is 6000 MHz"),
        (f"{UHD} --gain 90", "--gain must be from 0 to 76"),
        (f"{SOAPY} --gain 50", "--gain must be from 0 to 47"),
        (f"{UHD} --antenna dish", "one of TX/RX, RX2"),
        (f"{SOAPY} --preset paper", "give one as --sample-rate"),
    ],
)
def test_a_missing_or_unsuitable_radio_is_explained(
    otfs_command, content, air, command, flags, message
):
    result = otfs_command(command.format(flags), status=2)
    assert message in result.err
    assert result.err.count("\n") == 1


def test_a_missing_driver_is_explained(otfs_command, content):
    assert "has no gr-uhd" in otfs_command(f"tx {UHD} in", status=2).err


def test_the_stand_ins_have_only_methods_that_the_real_classes_have():
    # Classes are inspected and never instantiated, so no device is looked for.
    script = (
        "from gnuradio import soapy, uhd; print(*dir(uhd.usrp_sink)); print(*dir(soapy.source))"
    )
    listings = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()
    for controls, listing in zip((UsrpControls, SoapyControls), listings, strict=True):
        assert {name for name in vars(controls) if name[0] != "_"} <= set(listing.split())
