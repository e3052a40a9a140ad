"""Two antennas each way, through the real gr-uhd and gr-soapy on the virtual radio."""

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from radio.lab import radio_flags
from radio.test_commands import carry


@pytest.mark.parametrize(
    ("driver", "options"), [("uhd", "master_clock_rate=100e6,slow_start_us=100"), ("soapy", "")]
)
def test_a_file_crosses_on_two_layers(lab, driver, options):
    flags = f"--preset mobile {radio_flags(driver, options)}"
    air = "--preset mobile --channel EVA --snr 22 --correlation low --time-scale 0.5"
    # gr-uhd starts a source of two channels 0.1 s late, and the medium does not wait for that.
    sending = f"{flags} --layers 2 --mcs 8" + " --start-time 0.4" * (driver == "uhd")
    _, report, _ = carry(lab, air, sending, f"{flags} --antennas 2", 30_000)
    assert (report["packets"], report["counters"]["gaps"]) == (20, 0)
    assert [each["snr_db"] for each in report["antennas"]] == pytest.approx([21, 21], abs=3)


@pytest.mark.parametrize(("correlation", "expected"), [("low", 0), ("high", 0.9)])
def test_the_medium_correlates_the_antennas(lab, correlation, expected):
    flags = f"--preset mobile {radio_flags('soapy')}"
    air = f"--preset mobile --channel EVA --correlation {correlation} --time-scale 0.5"
    carry(lab, air, flags, f"{flags} --antennas 2 --record both.sigmf-meta", 15_000)
    one, other = otfs.Recording(lab.folder / "both.sigmf-meta").read_channels()
    measured = abs(np.vdot(one, other)) / np.linalg.norm(one) / np.linalg.norm(other)
    assert measured == pytest.approx(expected, abs=0.12)
