"""The modulator and demodulator against the bare FFTW transforms that they need."""

import ctypes
import ctypes.util

import numpy as np

from ..._native import FrameFormat, _loops, kernel
from ..._presets import preset_frame
from ..report import Comparison, Report
from ..timing import Effort, PythonLoop, time_kernel

_FFTW_FORWARD, _FFTW_MEASURE = -1, 0


def _bare_transforms(frame: FrameFormat, planning_s: float) -> PythonLoop:
    """FFTW's own best plans, called directly. The process ends soon, so nothing is freed."""
    fftw = ctypes.CDLL(ctypes.util.find_library("fftw3f") or "libfftw3f.so.3")
    fftw.fftwf_malloc.restype = fftw.fftwf_plan_many_dft.restype = ctypes.c_void_p
    fftw.fftwf_set_timelimit(ctypes.c_double(planning_s))
    rows, columns, fft_size = frame.doppler_bins, frame.delay_bins, frame.fft_size
    size = ctypes.c_size_t(8 * rows * fft_size)
    source, target = (ctypes.c_void_p(fftw.fftwf_malloc(size)) for _ in range(2))

    # Length, count, stride and distance: along Doppler, along delay, and for each symbol.
    shapes = [
        (rows, columns, columns, 1),
        (columns, rows, 1, columns),
        (fft_size, rows, 1, fft_size),
    ]
    plans = [
        ctypes.c_void_p(
            fftw.fftwf_plan_many_dft(
                *(1, ctypes.byref(ctypes.c_int(length)), count),
                *(source, None, *steps, target, None, *steps),
                *(_FFTW_FORWARD, _FFTW_MEASURE),
            )
        )
        for length, count, *steps in shapes[: 3 if fft_size > columns else 1]
    ]
    # Or the modulator's own plans would profit from these.
    fftw.fftwf_forget_wisdom()
    ctypes.memset(source, 0, size.value)
    execute = fftw.fftwf_execute

    def transform(all_plans: list[ctypes.c_void_p]) -> None:
        for plan in all_plans:
            execute(plan)

    return PythonLoop(transform, [plans])


def _add_frame(report: Report, name: str, frame: FrameFormat, effort: Effort) -> None:
    bits = np.random.default_rng(0).integers(0, 2, 2 * frame.cell_count)
    grid = kernel.map_bits("qpsk", bits)
    modulator = kernel.Modulator(frame)
    samples = modulator.modulate(grid)
    decisions = kernel.demap_symbols("qpsk", modulator.demodulate(samples).ravel(), 1) > 0
    forth, back, bare = (
        time_kernel(
            f"{what}, {name}",
            make_loop,
            frame.frame_len,
            effort,
            sample_rate_hz=frame.sample_rate_hz,
            baseline=what == "FFTW",
        )
        for what, make_loop in [
            ("Modulator", lambda: _loops.modulate(frame, grid[None])),
            ("Demodulator", lambda: _loops.demodulate(frame, samples[None])),
            ("FFTW", lambda: _bare_transforms(frame, effort.kernel_s)),
        ]
    )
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
