"""Soft bits from what detectors commonly compute, and the blocks' scrambling."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._native import FrameFormat, bits_per_symbol, kernel

#: Stands for certainty. It is far beyond what the decoder tells apart, and safe in sums.
_LARGEST_SOFT_BIT = 1e4


def as_array(values: Any) -> NDArray[Any]:
    """Also takes a PyTorch tensor, on any device and with or without a gradient."""
    if hasattr(values, "detach"):
        values = values.detach().cpu().resolve_conj()
    return np.asarray(values)


class SoftBits:
    """A detector's result as log-likelihood ratios ln(P(1) / P(0)), so that positive means 1.

    Many papers have the other sign. Hard bits b are `SoftBits(2.0 * b - 1)`.

    - `values`: The ratios, flat or of shape (data cells, bits in a symbol), with the first data
      cell's bits first. A batch has one more axis in front. They are kept as float32, clipped to
      ±10,000.
    """

    def __init__(self, values: ArrayLike) -> None:
        given = as_array(values)
        if given.dtype.kind not in "fi":
            raise ValueError(
                f"soft bits must be real and signed, not {given.dtype}; for bits b give 2.0 * b - 1"
            )
        clipped = np.clip(given.astype(float), -_LARGEST_SOFT_BIT, _LARGEST_SOFT_BIT)
        self.values: NDArray[np.float32] = clipped.astype(np.float32)

    @classmethod
    def from_probabilities(cls, probabilities: ArrayLike, *, log: bool = False) -> "SoftBits":
        """Return the soft bits for probabilities over the points of `ReceivedFrame.constellation`.

        The array has shape (data cells, points), with one more axis in front for a batch. It need
        not be normalised. With `log`, it holds natural logarithms.
        """
        weights = as_array(probabilities).astype(float)
        points = weights.shape[-1] if weights.ndim > 1 else 0
        if points < 2 or points & (points - 1):
            raise ValueError(
                f"probabilities must have shape (data cells, points); got {weights.shape}"
            )
        with np.errstate(divide="ignore", invalid="ignore"):
            logs = weights if log else np.log(weights)
            bits = [np.arange(points) >> shift & 1 for shift in range(points.bit_length() - 1)]
            total = np.logaddexp.reduce
            ratios = [total(logs[..., b == 1], -1) - total(logs[..., b == 0], -1) for b in bits]
        return cls(np.stack(ratios[::-1], axis=-1).reshape(*weights.shape[:-2], -1))


def descramble(bits: ArrayLike, frame: FrameFormat, modulation: str = "qpsk") -> NDArray[Any]:
    """Undo the scrambling of `frame_mapper`, or apply it, on any number of whole frames.

    Integers are taken for hard bits, and floats for soft ones. The result has the shape of `bits`.
    """
    values, count = as_array(bits), frame.data_cell_count * bits_per_symbol(modulation)
    if values.size % count:
        raise ValueError(f"bits must be whole frames of {count}; got {values.size}")
    if values.dtype.kind != "f" and not np.isin(values, (0, 1)).all():
        raise ValueError("hard bits must be 0 or 1, and soft bits floats")
    rows, flipped = values.reshape(-1, count), kernel.scrambling_sequence(count) == 1
    opposite = -rows if values.dtype.kind == "f" else (rows == 0).astype(values.dtype)
    return np.where(flipped, opposite, rows).reshape(values.shape)
