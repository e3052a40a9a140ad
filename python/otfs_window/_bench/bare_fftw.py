"""The transforms that a frame needs, straight from FFTW, as a baseline."""

import ctypes
import ctypes.util

from .._native import FrameFormat
from .timing import PythonLoop

_FFTW_FORWARD, _FFTW_MEASURE = -1, 0


def bare_transforms(frame: FrameFormat, planning_s: float) -> PythonLoop:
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
