"""Which type of sample a raw file holds, from the statistics of its bytes.

The right type describes the bytes most briefly: read that way, the numbers have one modest scale,
whereas any other reading mixes in low-order bytes, which look uniformly random.
"""

import math
import os

import numpy as np
from numpy.typing import NDArray

from ..io.sample_types import SampleType
from ..io.text import PathLike
from .excerpt import usable

_CANDIDATES = ("cf32", "ci16", "ci8", "cu8", "cf64", "ci32", "ci16_be", "cf32_be")
_PIECES, _PIECE_BYTES, _ALIGNMENT_BYTES = 64, 2048, 16
_MOST_BAD_SHARE = 0.1
# Bits a byte. The closest call is cf32 read as cf64, or the reverse, where the lead is about 0.3.
_CLEAR_LEAD = 0.15


def _spread_bytes(path: PathLike) -> NDArray[np.uint8]:
    """Pieces from all over the file, without the stretches of zeros, which suit every type."""
    with open(path, "rb") as file:
        stride = max(file.seek(0, os.SEEK_END) // _PIECES // _PIECE_BYTES, 1) * _PIECE_BYTES
        content = b"".join(
            os.pread(file.fileno(), _PIECE_BYTES, n * stride) for n in range(_PIECES)
        )
    count = len(content) // _ALIGNMENT_BYTES * _ALIGNMENT_BYTES
    rows = np.frombuffer(content, np.uint8, count).reshape(-1, _ALIGNMENT_BYTES)
    return rows[rows.any(axis=1)].ravel()


def _bits_per_byte(content: NDArray[np.uint8], sample_type: SampleType) -> float:
    size = sample_type.part_bytes
    if sample_type.kind == "f":
        exponent_bits = {4: 8, 8: 11}[size]
        words = content.view(f"{'>' if sample_type.big_endian else '<'}u{size}")
        exponents = words // (1 << (8 * size - 1 - exponent_bits)) % (1 << exponent_bits)
        shares = np.unique(exponents, return_counts=True)[1] / len(exponents)
        bad_count = usable(sample_type.decode(content.tobytes()))[1]
        if bad_count * sample_type.size_bytes > _MOST_BAD_SHARE * len(content):
            return math.inf
        return float(8 * size - exponent_bits - shares @ np.log2(shares)) / size
    # The entropy of a Gaussian of this power, in steps of the integer.
    steps = sample_type.decode_parts(content.tobytes()).astype(float) * 2 ** (8 * size - 1)
    return math.log2(1 + math.tau * math.e * np.mean(steps**2)) / 2 / size


def likelier_datatype(path: PathLike, assumed: str) -> str | None:
    """A type that fits the file clearly better than the assumed one, if there is one."""
    content = _spread_bytes(path)
    if len(content) < _PIECE_BYTES:
        return None
    costs = {name: _bits_per_byte(content, SampleType.named(name)) for name in _CANDIDATES}
    best = min(costs, key=costs.__getitem__)
    lead = _bits_per_byte(content, SampleType.named(assumed)) - costs[best]
    return best if lead > _CLEAR_LEAD else None
