"""The resampler against GNU Radio's, at the rates that USRPs give for `wideband`."""

from typing import Any

import numpy as np
from gnuradio import filter as filters

from ..._native import kernel, resampler
from ..report import Comparison, Report
from ..timing import Effort, KernelTimer, PythonLoop, time_kernel
from .channel import time_block

_LINK_RATE_HZ = 19.2e6
_STOCK_PHASES = 32
# As the commands give a radio: 3 ms.
_BUFFER_SAMPLES = 60_000


def _stock_resampler(ratio: float) -> Any:
    """With the same transition and about the same rejection."""
    band = min(ratio, 1)
    taps = filters.firdes.low_pass_2(_STOCK_PHASES, _STOCK_PHASES, 0.5 * band, 0.12 * band, 70)
    return filters.pfb_arb_resampler_ccf(ratio, taps, _STOCK_PHASES)


def _kernel_percent(input_hz: float, output_hz: float, effort: Effort) -> float:
    """Of a core, with no flowgraph. Each call designs the filter anew, for 50 ms of signal."""
    samples = np.random.default_rng(0).normal(size=2_000_000).astype("f").view(np.complex64)
    loop = PythonLoop(lambda each: kernel.resample(each, input_hz, output_hz), [samples])
    timed = time_kernel(KernelTimer("kernel", lambda: loop, len(samples)), effort)
    return 100 * input_hz / timed.items_per_cpu_s


def run(effort: Effort) -> Report:
    report = Report("Resampler, between a radio's rate and 19.2 MS/s")
    for input_hz, output_hz in (
        (_LINK_RATE_HZ, 20e6),
        (20e6, _LINK_RATE_HZ),
        (125e6 / 6, _LINK_RATE_HZ),
        (20.000123e6, _LINK_RATE_HZ),
    ):
        label = f"{input_hz / 1e6:.8g} to {output_hz / 1e6:g} MS/s"
        block, stock_block = resampler(input_hz, output_hz), _stock_resampler(output_hz / input_hz)
        count = effort.count(20_000_000)
        ours = time_block(f"resampler, {label}", block, count, input_hz, False, _BUFFER_SAMPLES)
        stock = time_block(
            "pfb_arb_resampler_ccf", stock_block, count // 10, input_hz, True, _BUFFER_SAMPLES
        )
        report.measurements += [ours, stock]
        report.comparisons += [
            Comparison(f"Speed over the baseline, {label}", ours.times_as_fast_as(stock), "×"),
            Comparison(
                "The kernel's share of a core",
                _kernel_percent(input_hz, output_hz, effort),
                "%",
                at_most=20,
            ),
        ]
    return report
