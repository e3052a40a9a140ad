"""Samples that `numpy.save` wrote."""

import tokenize
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .layout import Layout
from .sample_types import SampleType
from .text import PathLike


def is_npy(start: bytes) -> bool:
    return start.startswith(b"\x93NUMPY")


@dataclass
class _ArrayLayout(Layout):
    """The array is mapped, not loaded, since its channels need not be interleaved."""

    #: I and Q, each [channel, sample]
    parts: tuple[NDArray[Any], ...] = field(default_factory=tuple)

    @property
    def sample_count(self) -> int:
        return self.parts[0].shape[1]

    def chunks(self, largest_len: int) -> Iterator[NDArray[np.complex64]]:
        for first in range(0, self.sample_count, largest_len):
            pairs = np.stack([part[:, first : first + largest_len] for part in self.parts], -1)
            stored = np.ascontiguousarray(pairs, self.parts[0].dtype)
            yield self.sample_type.decode(stored.tobytes()).reshape(self.channel_count, -1)


def _parts(array: NDArray[Any], alternating: bool) -> tuple[NDArray[Any], ...] | None:
    if array.dtype.kind == "c":
        return array.real, array.imag
    if names := array.dtype.names:
        alike = len(names) == 2 and array.dtype[0] == array.dtype[1]
        return tuple(array[name] for name in names) if alike else None
    if array.ndim > 1 and array.shape[-1] == 2:
        return array[..., 0], array[..., 1]
    if array.ndim == 2 and len(array) == 2:
        return array[0], array[1]
    if array.ndim == 1 and alternating:
        return array[: len(array) // 2 * 2 : 2], array[1::2]
    return None


def read_layout(path: PathLike, given: SampleType | None) -> Layout:
    """Of two axes, the shorter counts the channels."""
    try:
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError, SyntaxError, OverflowError, tokenize.TokenError) as error:
        raise ValueError(f"{path}: damaged, or not an array of numbers ({error})") from None
    parts = _parts(np.asarray(array), alternating=given is not None)
    if parts is None or parts[0].squeeze().ndim > 2:
        raise ValueError(
            f"{path}: holds {array.dtype} of shape {array.shape}; samples must be complex, or "
            "have I and Q along an axis of 2. If I and Q alternate, give the datatype"
        )
    sample_type = SampleType.of_part(parts[0].dtype)
    if sample_type is None:
        raise ValueError(f"{path}: samples cannot be {array.dtype}; save them as complex64")
    parts = tuple(np.atleast_2d(part.squeeze()) for part in parts)
    rows, columns = parts[0].shape
    if rows > columns > 0 or rows == 0:
        parts = tuple(part.T for part in parts)
    return _ArrayLayout("NumPy", (path,), [], sample_type, len(parts[0]), parts=parts)
