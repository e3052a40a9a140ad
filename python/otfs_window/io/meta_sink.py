"""Recordings of GNU Radio's File Meta Sink, with inline or detached headers.

A header is a serialised PMT dictionary. Its few fields are picked out here, because PMT's own
reader allocates whatever length a damaged file claims.
"""

import itertools
import math
import os
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .layout import Capture, Layout
from .sample_types import SampleType
from .source import size_of
from .text import PathLike

HEADER_SUFFIX = ".hdr"
HEADER_BYTES = 149

_LONGEST_EXTRAS_BYTES = 1 << 16
# PMT's tags for an int32, a double, a uint64, an int64 and a tuple, which here is always a time.
_FORMATS = {0x03: ">i", 0x04: ">d", 0x0B: ">Q", 0x0D: ">q", 0x0C: ">5xQxd"}
_TRUE, _FALSE = 0x00, 0x01
# By gr_file_types: byte, short, int, long, long long, float, double.
_PARTS = {0: ("i", 1), 1: ("i", 2), 2: ("i", 4), 3: ("i", 4), 5: ("f", 4), 6: ("f", 8)}


@dataclass(frozen=True)
class _Segment:
    header_bytes: int
    data_bytes: int
    rate_hz: float
    time: tuple[int, float]
    frequency_hz: float | None


def _key(name: str) -> bytes:
    return struct.pack(">BH", 0x02, len(name)) + name.encode()


def _field(header: bytes, name: str) -> Any:
    """The value under that key; None if there is none of a known type."""
    value = header.partition(_key(name))[2]
    if value and value[0] in (_TRUE, _FALSE):
        return value[0] == _TRUE
    form = _FORMATS.get(value[0]) if value else None
    if form is None or len(value) <= struct.calcsize(form):
        return None
    parts = struct.unpack_from(form, value, 1)
    if not all(map(math.isfinite, parts)):
        return None
    return parts if len(parts) > 1 else parts[0]


def is_header(start: bytes) -> bool:
    return all(_key(name) in start[:HEADER_BYTES] for name in ("strt", "rx_rate", "cplx"))


def _segments(path: PathLike, inline: bool) -> Iterator[_Segment]:
    with open(path, "rb") as file:
        position, file_bytes = 0, file.seek(0, os.SEEK_END)
        while position + HEADER_BYTES <= file_bytes:
            file.seek(position)
            header = file.read(HEADER_BYTES)
            fields = [_field(header, name) for name in ("strt", "bytes", "rx_rate", "rx_time")]
            start, size, rate_hz, time = fields
            if list(map(type, fields)) != [int, int, float, tuple] or (
                start < HEADER_BYTES or size < 0
            ):
                raise ValueError(f"{path}: the File Meta Sink header at byte {position} is damaged")
            tuning = _field(file.read(min(start - HEADER_BYTES, _LONGEST_EXTRAS_BYTES)), "rx_freq")
            frequency_hz = float(tuning) if type(tuning) in (int, float) else None
            yield _Segment(start * inline, size, rate_hz, time, frequency_hz)
            position += start + size * inline
            # A sink that was never closed has not filled in its last size.
            if inline and size == 0 and position < file_bytes:
                file.seek(position)
                if not is_header(file.read(HEADER_BYTES)):
                    return


def _sample_type(path: PathLike, given: SampleType | None) -> SampleType:
    with open(path, "rb") as file:
        header = file.read(HEADER_BYTES)
    item_bytes, part = _field(header, "size"), _PARTS.get(_field(header, "type"))
    if part and type(item_bytes) is int:
        declared = SampleType(*part)
        # GRC has no complex integer type, so those are recorded as vectors of two.
        in_pairs = item_bytes == declared.size_bytes
        if in_pairs or (_field(header, "cplx") and item_bytes % declared.size_bytes == 0):
            # Bytes may be signed or not, and the header does not say.
            return given if given and given.part_bytes == declared.part_bytes == 1 else declared
    if given is None:
        raise ValueError(
            f"{path}: the File Meta Sink header does not describe complex samples; "
            "if I and Q alternate, give the datatype"
        )
    return given


def _samples_between(earlier: _Segment, later: _Segment) -> int:
    """By their times."""
    elapsed_s = (later.time[0] - earlier.time[0]) + (later.time[1] - earlier.time[1])
    return round(max(-1e18, min(elapsed_s * earlier.rate_hz, 1e18)))


def _captures(segments: list[_Segment], sample_bytes: int) -> list[Capture]:
    """A new one begins at each change of frequency, and each jump in time, as after an overflow."""
    captures, position = [Capture(0, segments[0].frequency_hz)], 0
    for previous, segment in itertools.pairwise(segments):
        position += (length := previous.data_bytes // sample_bytes)
        skipped = captures[-1].skipped_samples
        # Where some other tag begins a segment, the sink repeats the time of the one before.
        if segment.time != previous.time and abs(_samples_between(previous, segment) - length) > 1:
            by_clock = _samples_between(segments[0], segment) - position
            skipped = by_clock if abs(by_clock - skipped) > 1 else skipped
        if (segment.frequency_hz, skipped) != (previous.frequency_hz, captures[-1].skipped_samples):
            captures.append(Capture(position, segment.frequency_hz, None, skipped))
    return captures


def read_layout(header_path: PathLike, data_path: PathLike, given: SampleType | None) -> Layout:
    """With inline headers, the two paths are the same."""
    inline = header_path == data_path
    segments = list(_segments(header_path, inline))
    if not segments:
        raise ValueError(f"{header_path}: ends inside its File Meta Sink header")
    sample_type = _sample_type(header_path, given)
    spans: list[tuple[int, float]] = []
    left = size_of(data_path) or 0
    for segment in segments:
        left -= (skipped := min(segment.header_bytes, left))
        unfinished = segment is segments[-1] and not segment.data_bytes
        length = left if unfinished else min(segment.data_bytes, left)
        spans.append((skipped, length))
        left -= length
    filled = [one for one, span in zip(segments, spans, strict=True) if span[1]] or segments[:1]
    for segment in filled:
        if not math.isclose(segment.rate_hz, filled[0].rate_hz, rel_tol=1e-6):
            raise ValueError(
                f"{header_path}: the sample rate changes from {filled[0].rate_hz:g} to "
                f"{segment.rate_hz:g}; a recording must keep one rate"
            )
    return Layout(
        "File Meta Sink",
        (data_path,) if inline else (header_path, data_path),
        spans,
        sample_type,
        # A sink that was not told the rate stores 1.
        sample_rate_hz=filled[0].rate_hz if filled[0].rate_hz > 1 else None,
        captures=_captures(filled, sample_type.size_bytes),
    )
