"""One-call forms of the transform kernels. For many frames, keep a kernel object instead."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import FrameFormat, kernel

__all__ = ["demodulate", "isfft", "modulate", "sfft"]


def modulate(grid: ArrayLike, frame: FrameFormat) -> NDArray[np.complex64]:
    """Turn grid[k, l] into one frame of samples with prefixes. Unitary; adds no pilot."""
    return kernel.Modulator(frame).modulate(grid)


def demodulate(samples: ArrayLike, frame: FrameFormat) -> NDArray[np.complex64]:
    """Turn one frame of samples into grid[k, l]: the inverse of `modulate`."""
    return kernel.Modulator(frame).demodulate(samples)


def isfft(grid: ArrayLike, frame: FrameFormat) -> NDArray[np.complex64]:
    """Turn the delay-Doppler grid[k, l] into the time-frequency grid[n, m]. Unitary."""
    return kernel.SymplecticFft(frame).isfft(grid)


def sfft(tf: ArrayLike, frame: FrameFormat) -> NDArray[np.complex64]:
    """Turn the time-frequency grid[n, m] into the delay-Doppler grid[k, l]. Unitary."""
    return kernel.SymplecticFft(frame).sfft(tf)
