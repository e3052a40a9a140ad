"""One-call forms of the transform kernels. For many frames, keep a kernel object instead."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import FrameFormat, kernel

__all__ = ["demodulate", "isfft", "modulate", "sfft"]


def modulate(grid: ArrayLike, frame: FrameFormat) -> NDArray[np.complex64]:
    """Return one frame of `frame_len` samples, prefixes included, for a delay-Doppler grid.

    `grid[k, l]` has shape (N, M). The transform is unitary, apart from the prefixes, and adds no
    pilot.

    Example:

        >>> frame = otfs.FrameFormat(8, 16, "cp", 4)
        >>> grid = np.eye(8, 16)
        >>> samples = otfs.modulate(grid, frame)
        >>> samples.shape, np.allclose(otfs.demodulate(samples, frame), grid, atol=1e-5)
        ((160,), True)
    """
    return kernel.Modulator(frame).modulate(grid)


def demodulate(samples: ArrayLike, frame: FrameFormat) -> NDArray[np.complex64]:
    """Return the (N, M) delay-Doppler grid in `frame_len` samples. It undoes `modulate`."""
    return kernel.Modulator(frame).demodulate(samples)


def isfft(grid: ArrayLike, frame: FrameFormat) -> NDArray[np.complex64]:
    """Return the time-frequency grid [n, m] for the delay-Doppler grid [k, l].

    This is the inverse symplectic finite Fourier transform, and is unitary. Both grids have shape
    (N, M), and the subcarriers are in FFT order.
    """
    return kernel.SymplecticFft(frame).isfft(grid)


def sfft(tf: ArrayLike, frame: FrameFormat) -> NDArray[np.complex64]:
    """Return the delay-Doppler grid [k, l] for the time-frequency grid [n, m].

    This is the symplectic finite Fourier transform, which undoes `isfft`. Both grids have shape (N,
    M).
    """
    return kernel.SymplecticFft(frame).sfft(tf)


def pilot_grid(frame: FrameFormat) -> NDArray[np.complex64]:
    """The sent grid with zeros for the data."""
    return kernel.CellLayout(frame).place(np.zeros(frame.data_cell_count))
