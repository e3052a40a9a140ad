"""The paper's chain, as grcc compiles its examples, through gr-uhd."""

from pathlib import Path

import pytest
from grc.test_examples import compiled  # noqa: F401
from radio.lab import UHD


def test_the_window_experiment_through_a_cable(lab, compiled):  # noqa: F811
    lab.air(
        "--paced --wait-for-receivers 1 --time-scale 2 --snr 85 --loss-db 40 "
        "--carrier-offset-hz 4000 --clock-offset-ppm 12"
    )
    devices = [f"{UHD},slow_start_us=100,master_clock_rate={rate}" for rate in ("100e6", "61.44e6")]
    script = Path(__file__).with_name("run_chain_examples.py")
    report = lab.python(script, compiled, *devices).result().json
    assert report["counters"]["dropped_bursts"] == report["counters"]["missed_frames"] == 0
    assert report["carrier_offset_hz"] == pytest.approx(4000, abs=5)
    assert report["clock_offset_ppm"] == pytest.approx(12, abs=2)
    # The simulator gives 0.020 and 0.004 for this chain. 200 frames of fading are a small sample.
    rectangular, windowed = (
        report[name]["bit_errors"] / report[name]["bits"]
        for name in ("Rectangular", "Dolph-Chebyshev")
    )
    assert 0.011 < rectangular < 0.04
    assert 0.001 < windowed < 0.011
