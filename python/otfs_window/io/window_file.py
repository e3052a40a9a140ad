"""A user's window from a CSV file."""

import numpy as np
from numpy.typing import NDArray

from .._native import FrameFormat, Window
from .matrix import AmbiguousCommas, read_matrix
from .text import PathLike


def _counts_rows(column: NDArray[np.complex128]) -> bool:
    return any(np.array_equal(column, np.arange(len(column)) + first) for first in (0, 1))


def _read_numbers(frame: FrameFormat, path: PathLike) -> NDArray[np.complex128]:
    rows, columns = frame.shape
    shapes = (frame.shape, (rows, 1), (columns, 1), (1, rows), (1, columns))
    try:
        return read_matrix(path, shapes=shapes)
    except AmbiguousCommas:
        if 2 in frame.shape:
            raise
        # Lines like 0,5 hold decimal commas, unless they could be an index and a whole number.
        values = read_matrix(path, shapes=shapes, two_columns=False)
        if _counts_rows(np.floor(values[:, 0].real)):
            raise
        return values


def _as_taper(values: NDArray[np.complex128]) -> NDArray[np.complex128] | None:
    if 1 in values.shape:
        return values.ravel()
    for index_column in (0, 1) if values.shape[1] == 2 else ():
        if _counts_rows(values[:, index_column]):
            return values[:, 1 - index_column]
    return None


def read_window(frame: FrameFormat, path: PathLike, axis: str | None) -> Window:
    values = _read_numbers(frame, path)
    rows, columns = frame.shape
    taper = _as_taper(values)
    levels = values if taper is None else taper
    if not levels.imag.any() and levels.real.max() <= 0 and levels.real.min() < -1:
        raise ValueError(f"{path}: no value is positive; if these are levels in dB, head them dB")
    length = 0 if taper is None else len(taper)
    if values.shape == frame.shape and axis is None:
        factors = {"values": values}
    elif taper is not None and length == rows and axis in (None, "time"):
        factors = {"time": taper}
    elif taper is not None and length == columns and axis in (None, "frequency"):
        factors = {"frequency": np.fft.ifftshift(taper)}
    else:
        wanted = {
            "time": f"{rows} values along time",
            "frequency": f"{columns} values along frequency",
            None: f"{rows} values along time, {columns} along frequency, "
            f"or {rows} rows of {columns}",
        }
        got = length or f"{values.shape[0]} rows of {values.shape[1]}"
        raise ValueError(f"{path}: a window for this frame is {wanted[axis]}; got {got}")
    try:
        # Scaled here, since the kernel takes single precision.
        peak = max(np.abs(factor).max() for factor in factors.values()) or 1
        return Window(frame, **{name: factor / peak for name, factor in factors.items()})
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
