"""The modulator and demodulator against the bare FFTW transforms that they need."""

import numpy as np

from ..._native import FrameFormat, _loops, kernel
from ...presets import preset_frame
from ..bare_fftw import bare_transforms
from ..report import Comparison, Report
from ..timing import Effort, frame_timer, time_in_turns


def _add_frame(report: Report, name: str, frame: FrameFormat, effort: Effort) -> None:
    bits = np.random.default_rng(0).integers(0, 2, 2 * frame.cell_count)
    grid = kernel.map_bits("qpsk", bits)
    modulator = kernel.Modulator(frame)
    samples = modulator.modulate(grid)
    decisions = kernel.demap_symbols("qpsk", modulator.demodulate(samples).ravel(), 1) > 0
    timers = [
        frame_timer(f"Modulator, {name}", lambda: _loops.modulate(frame, grid[None]), frame),
        frame_timer(f"Demodulator, {name}", lambda: _loops.demodulate(frame, samples[None]), frame),
        frame_timer(f"FFTW, {name}", lambda: bare_transforms(frame, effort.kernel_s), frame, True),
    ]
    forth, back, bare = time_in_turns(timers, effort)
    report.measurements += [forth, back.with_errors(np.mean(decisions != bits), "bits"), bare]
    report.comparisons += [
        Comparison(f"{row.name}: cost over FFTW's", bare.times_as_fast_as(row), "×", at_most=2)
        for row in (forth, back)
    ]


def run(effort: Effort) -> Report:
    report = Report("Modulator and demodulator")
    for preset in ("vehicular", "wideband"):
        _add_frame(report, preset, preset_frame(preset), effort)
    _add_frame(report, "16 × 1024, no empty subcarriers", FrameFormat(16, 1024, "cp", 72), effort)
    return report
