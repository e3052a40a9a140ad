"""`otfs tx` and `otfs rx` through the real gr-uhd and gr-soapy, on the virtual radio."""

import re

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from radio.lab import radio_flags

LOSSLESS = "--paced --wait-for-receivers 1"
# At 20 MS/s most of a run is silence, which a slow clock makes cheap.
TIME_SCALES = {"vehicular": 1, "wideband": 0.08, "mobile": 0.5, "mobile-wide": 0.04}
CLEAN = {"underflows": 0, "late_bursts": 0, "overflows": 0}
UHD_STREAM_NOTICE = re.compile(
    r"^usrp_\w+ :error: In the last \d+ ms, \d+ \w+flows occurred\.\n", re.M
)


def make_file(lab, size):
    (lab.folder / "in").write_bytes(data := np.random.default_rng(0).bytes(size))
    return data


def received(lab):
    return (lab.folder / "out").read_bytes()


def carry(lab, air, tx, rx, size=30_000):
    """What tx printed, and the reports of rx and of the medium."""
    data = make_file(lab, size)
    medium = lab.air(f"{LOSSLESS} {air}")
    sender, listener = lab.otfs(f"tx {tx} in"), lab.otfs(f"rx {rx} --json out")
    sent = sender.result()
    report = listener.result().json
    assert received(lab) == data
    assert sent.err == ""
    totals = medium.interrupt().json
    assert CLEAN.items() <= totals.items()
    return sent.out, report, totals


@pytest.mark.parametrize(
    ("preset", "clock_hz", "divisor"),
    [
        ("vehicular", 100e6, 52),
        ("vehicular", 125e6, 65),
        ("vehicular", 200e6, 104),
        ("vehicular", 245.76e6, 128),
        ("wideband", 100e6, 5),
        ("wideband", 125e6, 6),
        ("wideband", 200e6, 10),
        ("wideband", 245.76e6, 12),
        ("mobile", 100e6, 52),
        ("mobile", 125e6, 65),
        ("mobile", 200e6, 104),
        ("mobile", 245.76e6, 128),
        ("mobile-wide", 100e6, 5),
        ("mobile-wide", 125e6, 6),
        ("mobile-wide", 200e6, 10),
        ("mobile-wide", 245.76e6, 12),
    ],
)
def test_a_file_crosses_between_usrps_with_any_clock_and_a_slow_start(
    lab, preset, clock_hz, divisor
):
    radio = radio_flags("uhd", f"master_clock_rate={clock_hz},slow_start_us=100")
    flags = f"--preset {preset} {radio}"
    air = f"--preset {preset} --snr 25 --time-scale {TIME_SCALES[preset]}"
    said, report, totals = carry(lab, air, flags, flags, size=60_000)
    assert f"2450 MHz, {clock_hz / divisor / 1e6:.7g} MS/s" in said
    assert report["radio"]["sample_rate_hz"] == pytest.approx(clock_hz / divisor)
    assert (report["packets"], report["counters"]["gaps"]) == (40, 0)
    assert totals["bursts"] == report["counters"]["good_bursts"] == report["counters"]["preambles"]
    assert totals["bursts"] == 40 or preset.startswith("mobile")  # where packets share bursts
    assert report["snr_db"] == pytest.approx(25, abs=1.5)


def test_without_the_lead_in_a_slow_start_takes_the_preamble(lab):
    make_file(lab, 6000)
    lab.air(f"{LOSSLESS} --time-scale 0.08")
    flags = f"--preset wideband {radio_flags('uhd', 'slow_start_us=100')}"
    listener = lab.otfs(f"rx {flags} --json out")
    lab.otfs(f"tx {flags} --lead-in-us 0 in").result()
    assert listener.interrupt(status=1).json["packets"] == 0


def test_soapy_with_whole_megahertz_reaches_a_usrp_through_fading_with_every_setting(lab):
    settings = "--bandwidth 5e6 --clock-source external --time-source gpsdo"
    tx = f"{radio_flags('soapy', 'rate_step=1e6')} --sample-rate 2.4e6 --lo-offset 1e6 --gain 36"
    rx = f"{radio_flags('uhd')} --lo-offset -2e6 --gain 20 --antenna RX2 --record r.sigmf"
    air = "--channel EVA --snr 14 --carrier-offset-hz 9e3 --clock-offset-ppm 5"
    said, report, _ = carry(lab, air, f"{tx} {settings}", f"{rx} {settings}")
    assert "2450 MHz, 3 MS/s, gain 36 dB" in said
    assert report["snr_db"] == pytest.approx(14 + 6, abs=2)
    assert report["carrier_offset_hz"] == pytest.approx(9e3, abs=1e3)
    recording = otfs.Recording(lab.folder / "r.sigmf")
    assert (recording.frequency_hz, len(recording.annotations)) == (2.45e9, 20)


def test_timed_bursts_reach_a_soapy_receiver_whose_rate_reads_a_little_low(lab):
    tx = f"{radio_flags('uhd', 'master_clock_rate=200e6')} --start-time 0.3 --lo-offset 3e6"
    rx = radio_flags("soapy", "master_clock_rate=30719984") + " --lo-offset 1e6"
    _, report, totals = carry(lab, "--time-scale 0.2", tx, rx)
    assert (totals["bursts"], report["radio"]["sample_rate_hz"]) == (20, 1919999)


@pytest.mark.parametrize("driver", ["uhd", "soapy"])
def test_tx_waits_for_a_deep_buffer_to_empty(lab, driver):
    carry(lab, "", radio_flags(driver, "tx_buffer_s=1.5"), radio_flags("soapy"), size=170_000)


def test_late_bursts_are_reported(lab):
    make_file(lab, 10)
    # So fast that the time has passed long before a burst can be made.
    medium = lab.air("--time-scale 100")
    sender = lab.otfs(f"tx {radio_flags('uhd')} --start-time 0 in")
    assert "1 late burst, which the radio dropped" in sender.result(status=1).err
    assert medium.interrupt().json["late_bursts"] == 1


@pytest.mark.parametrize("driver", ["uhd", "soapy"])
def test_underflows_are_reported(lab, driver):
    make_file(lab, 100)
    medium = lab.air("--wait-for-receivers 1")
    listener = lab.otfs(f"rx {radio_flags('soapy', 'rx_buffer_s=10')} out")
    # One burst of two seconds, so that the stall falls inside it.
    sender = lab.otfs(f"tx {radio_flags(driver, 'tx_buffer_s=0.01')} --gap 4000000 in")
    listener.result()
    sender.suspend(1)
    assert "underflow" in sender.result().err
    assert medium.interrupt().json["underflows"] >= 1


@pytest.mark.parametrize("driver", ["uhd", "soapy"])
def test_an_overflow_is_a_gap_and_reception_goes_on(lab, driver):
    make_file(lab, 100)
    medium = lab.air("--wait-for-receivers 1")
    flags = radio_flags(driver, "rx_buffer_s=0.05")
    listener = lab.otfs(f"rx {flags} --keep-listening --json -")
    sender = lab.otfs(f"tx {radio_flags('uhd')} --packet-bytes 10 -")
    sender.feed_until(b"before....", lambda: b"before" in listener.output())
    listener.suspend(1)
    sender.feed_until(b"after.....", lambda: b"after" in listener.output())
    report = listener.interrupt(status=None).json
    assert medium.interrupt().json["overflows"] >= report["counters"]["gaps"] >= 1


@pytest.mark.parametrize("driver", ["uhd", "soapy"])
@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("unplug", "failed: the device was unplugged"),
        ("stall", "moved no samples for 3 s"),
        ("start", "failed: the stream cannot be started"),
    ],
)
def test_a_failing_radio_ends_both_commands_with_one_line(lab, driver, fault, words):
    make_file(lab, 300_000)
    lab.air("")
    flags = radio_flags(driver, f"fault={fault},fault_after_s=0.05")
    flags += " --radio-timeout 3" * (fault == "stall")
    programs = [lab.otfs(words, afresh=True) for words in (f"tx {flags} in", f"rx {flags} out")]
    for program in programs:
        # The medium runs in real time, so a busy machine can underflow before the fault.
        errors = UHD_STREAM_NOTICE.sub("", program.result(status=2).err)
        assert words in errors
        assert errors.count("\n") == 1, errors


@pytest.mark.parametrize("driver", ["uhd", "soapy"])
def test_what_arrived_is_kept_when_the_radio_vanishes(lab, driver):
    data = make_file(lab, 3000)
    medium = lab.air()
    flags = radio_flags(driver)
    listener = lab.otfs(f"rx {flags} --keep-listening --record r.sigmf-meta out", afresh=True)
    idle = lab.otfs(f"tx {flags} --frequency 1e9 -")
    lab.otfs(f"tx {flags} in").result()
    medium.process.kill()
    for program in (listener, idle):
        errors = program.result(status=2, close_input=False).err
        assert "has gone" in errors
        assert errors.count("\n") == 1, errors
    assert received(lab) == data
    assert len(otfs.Recording(lab.folder / "r.sigmf-meta").annotations) == 2


REFUSALS = """
import contextlib, io, json, sys
from gnuradio.otfs_window.cli import main

def refusal(words):
    with contextlib.redirect_stderr(io.StringIO()) as errors:
        return main(words.split()), errors.getvalue()

print(json.dumps({words: refusal(words) for words in sys.argv[1:]}))
"""


def test_an_unsuitable_radio_is_explained(lab):
    make_file(lab, 10)
    lab.air("--paced")
    cases = {}
    for driver in ("uhd", "soapy"):
        for options, flags, words in (
            ("", "--frequency 9e9", "the nearest is 6"),
            ("fault=tune", "", "cannot tune to 2450 MHz; the nearest is 1000 MHz"),
            ("", "--gain 95", "--gain must be from 0 to"),
            ("", "--antenna dish", "--antenna must be one of TX/RX, "),
            ("", "--bandwidth 1e9", "--bandwidth must be from"),
            ("", "--time-source sundial", "must be one of internal, external, gpsdo"),
            ("master_clock_rate=16e6", "--preset wideband", "master_clock_rate=19200000"),
            ("air=absent.sock", "", "no `otfs air` listens at absent.sock"),
            ("tx_buffer_s=deep", "", "tx_buffer_s must be a number from"),
            ("fault=melt", "", "fault must be unplug"),
        ):
            for command in ("tx {} in", "rx {} out"):
                cases[command.format(f"{radio_flags(driver, options)} {flags}")] = words
    unlocked = radio_flags("uhd", "fault=reference")
    cases[f"rx {unlocked} --clock-source external --radio-timeout 0.1 out"] = "does not lock"
    cases[f"tx {radio_flags('soapy')} --start-time 1 in"] = "needs --uhd"
    for words, (status, errors) in lab.python("-c", REFUSALS, *cases).result().json.items():
        assert (status, errors.count("\n")) == (2, 1), (words, errors)
        assert cases[words] in errors, words


@pytest.mark.parametrize("driver", ["uhd", "soapy"])
def test_a_driver_that_is_not_installed_is_explained(lab, monkeypatch, driver):
    monkeypatch.delenv("SOAPY_SDR_PLUGIN_PATH")
    errors = lab.otfs(f"rx {radio_flags(driver)} out").result(status=2).err
    assert "no radio matches" in errors
    assert "SOAPY_SDR_PLUGIN_PATH" in errors


def test_silence_ends_with_the_duration_and_a_hint(lab):
    lab.air()
    errors = lab.otfs(f"rx {radio_flags('soapy')} --duration 0.01 out").result(status=1).err
    assert "no packet found in 19,200 samples" in errors


@pytest.mark.parametrize("flag", ["", "--never-skip"])
def test_a_receiver_that_is_behind_skips_work_unless_told_not_to(lab, flag):
    # No attempt decodes 256QAM at this SNR, and the medium runs several times as fast as they do.
    make_file(lab, 400_000)
    flags = f"--preset mobile {radio_flags('soapy')}"
    lab.air(f"{LOSSLESS} --preset mobile --channel EVA --doppler-hz 1853 --snr 21 --time-scale 20")
    listener = lab.otfs(f"rx {flags} {flag} --threads 1 --json out")
    lab.otfs(f"tx {flags} --mcs 18 in").result()
    counters = listener.interrupt(1).json["counters"]
    assert counters["gaps"] == 0
    assert (counters["hurried_bursts"] > 0) == (not flag)
