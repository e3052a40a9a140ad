"""Packets to send, and what became of them."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np

from .._native import LinkConfig


def payloads(count: int, size: int) -> Iterator[bytes]:
    rng = np.random.default_rng(0)
    return (rng.bytes(size) for _ in range(count))


def mode_label(link: LinkConfig, size: int) -> str:
    """A packet that does not fill its frames gets a stronger code than the link names."""
    if link.air_format == 2:
        return f"{link.mode.modulation.upper()} {link.mode.code_rate:.2f}, {size:,} bytes"
    label = f"{link.modulation.upper()} {link.code_rate}, {size:,} bytes"
    capacity = link.payload_capacity(link.frame_count(size))
    if size == capacity or link.code_rate == "none":
        return label
    return f"{label} (really rate {float(Fraction(link.code_rate)) * size / capacity:.2f})"


def share_lost(sent: Iterable[bytes], received: Iterable[bytes]) -> float:
    wanted = set(sent)
    return len(wanted.difference(received)) / len(wanted)
