"""Air format 2 far from the 15 kHz subcarriers that its receiver's times were chosen for."""

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from link.air import bursts, payloads, receive, through

MOBILE = otfs.preset("mobile")
LINKS = {
    "acoustic": otfs.preset("acoustic"),
    "mobile-wide": otfs.preset("mobile-wide").replace(mcs=20),
    "480 kHz": MOBILE.replace(frame=MOBILE.frame.replace(subcarrier_spacing_hz=480e3)),
}


@pytest.mark.parametrize("name", LINKS)
def test_a_lone_short_burst_is_not_taken_for_interference(name):
    link, sent = LINKS[name], payloads(3, 20)
    samples = np.pad(bursts(link, sent, gap=40_000), (40_000, 0))
    received, _, counters = receive(link, through(link, samples, 35))
    assert (received, counters["blanked_samples"], counters["notched_samples"]) == (sent, 0, 0)
