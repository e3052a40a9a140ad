"""The channel emulator against GNU Radio's frequency-selective fading model."""

from typing import Any

import numpy as np
from gnuradio import blocks, gr
from gnuradio import channels as stock_channels

from ..._native import Impairments, channel_emulator, radio_impairments
from ...presets import preset_frame
from ..frames import EVA_DOPPLER_HZ, fast_eva
from ..report import Comparison, Measurement, Report
from ..timing import Effort, time_flowgraph

STOCK_SINUSOIDS = 8


def time_block(
    name: str,
    block: Any,
    samples: int,
    sample_rate_hz: float,
    baseline: bool = False,
    buffer_samples: int = 0,
) -> Measurement:
    graph, size = gr.top_block(), gr.sizeof_gr_complex
    noise = np.random.default_rng(0).normal(size=2 * 8191).view(complex)
    source = blocks.vector_source_c(noise, repeat=True)
    chain = source, blocks.head(size, samples), block
    for each in chain if buffer_samples else ():
        each.set_min_output_buffer(0, buffer_samples)
    graph.connect(*chain, blocks.null_sink(size))
    return time_flowgraph(name, graph, samples, sample_rate_hz=sample_rate_hz, baseline=baseline)


def _stock_fading(sample_rate_hz: float) -> Any:
    taps = fast_eva().taps
    delays = [1 + tap.delay_s * sample_rate_hz for tap in taps]
    gains = [abs(tap.gain) for tap in taps]
    return stock_channels.selective_fading_model(
        STOCK_SINUSOIDS,
        EVA_DOPPLER_HZ / sample_rate_hz,
        False,
        0,
        0,
        delays,
        gains,
        max(8, int(max(delays)) + 3),
    )


def run(effort: Effort) -> Report:
    report = Report("Channel emulator: EVA at 1,853 Hz, 9 paths, fractional delays")
    for preset, stock_samples in [("vehicular", 300_000), ("wideband", 100_000)]:
        rate = preset_frame(preset).sample_rate_hz
        label, samples = f"{rate / 1e6:g} MS/s", effort.count(20_000_000)
        ours = time_block(
            f"channel_emulator, {label}", channel_emulator(fast_eva(), rate), samples, rate
        )
        noisy = time_block(
            "The same with noise", channel_emulator(fast_eva(), rate, 14), samples // 2, rate
        )
        stock = time_block(
            "selective_fading_model", _stock_fading(rate), effort.count(stock_samples), rate, True
        )
        report.measurements += [ours, noisy, stock]
        report.comparisons.append(
            Comparison(f"Speed over the baseline, {label}", ours.times_as_fast_as(stock), "×", 50)
        )
    offsets = radio_impairments(Impairments(clock_offset_ppm=20, carrier_offset_hz=1e4), rate)
    report.measurements.append(
        time_block(f"radio_impairments: clock and carrier, {label}", offsets, samples // 2, rate)
    )
    return report
