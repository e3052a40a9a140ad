"""The headers of WAV and RF64 files (EBU Tech 3306), as SDR programs write them.

SciPy and the `wave` module read neither RF64, the `auxi` chunk, nor a recording that was cut off.
"""

import os
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import BinaryIO

from .capture_names import frequency_in_wav_name
from .layout import Capture, Layout
from .sample_types import SampleType
from .text import PathLike

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_PARTS = {
    (_PCM, 1): "u",
    (_PCM, 2): "i",
    (_PCM, 3): "i",
    (_PCM, 4): "i",
    (_FLOAT, 4): "f",
    (_FLOAT, 8): "f",
}
_MOST_CHUNKS = 1000
_LONGEST_DESCRIPTION_BYTES = 1 << 16
_CHUNK_NAME = re.compile(rb"[A-Za-z_][\w ]{3}")


@dataclass(frozen=True)
class WavHeader:
    """`track_count` is 1 for mono and 2 for stereo. Each track holds one part of `sample_type`."""

    sample_type: SampleType
    track_count: int
    sample_rate_hz: float
    data_start: int
    data_bytes: int
    auxi: bytes


def is_wav(start: bytes) -> bool:
    return start[:4] in (b"RIFF", b"RF64", b"BW64") and start[8:12] == b"WAVE"


def is_wav_file(path: PathLike) -> bool:
    """A pipe is not looked into."""
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        return is_wav(file.read(12))


def mono_header(sample_rate_hz: int, data_bytes: int) -> bytes:
    """All that comes before the samples of one track of 16 bits."""
    description = struct.pack("<HHIIHH", _PCM, 1, sample_rate_hz, 2 * sample_rate_hz, 2, 16)
    chunks = struct.pack("<4sI16s4sI", b"fmt ", len(description), description, b"data", data_bytes)
    return struct.pack("<4sI4s", b"RIFF", 4 + len(chunks) + data_bytes, b"WAVE") + chunks


def _chunk_at(file: BinaryIO, position: int) -> tuple[bytes, int] | None:
    file.seek(position)
    head = file.read(8)
    return struct.unpack("<4sI", head) if len(head) == 8 else None


def _data_bytes(file: BinaryIO, start: int, declared: int, file_bytes: int) -> int:
    """The declared size is stale if the recorder was killed, and wraps at 4 GB.

    So it is believed only if the file's end or another chunk follows.
    """
    end = start + declared + declared % 2
    if start + declared <= file_bytes <= end:
        return declared
    following = _chunk_at(file, end) if end < file_bytes else None
    if following and _CHUNK_NAME.fullmatch(following[0]) and end + 8 + following[1] <= file_bytes:
        return declared
    return file_bytes - start


def _chunks(file: BinaryIO) -> Iterator[tuple[bytes, int, int]]:
    """The name, start and size of each."""
    file_bytes, position, long_size = file.seek(0, os.SEEK_END), 12, None
    for _ in range(_MOST_CHUNKS):
        if (chunk := _chunk_at(file, position)) is None:
            return
        (name, size), start = chunk, position + 8
        if name == b"ds64":
            long_size = int.from_bytes(file.read(16)[8:], "little")
        elif name == b"data":
            size = _data_bytes(file, start, long_size or size, file_bytes)
        yield name, start, size
        position = start + size + size % 2


def read_header(path: PathLike) -> WavHeader:
    """Of any uncompressed WAV file, be it sound or I and Q."""
    with open(path, "rb") as file:
        places = {name: (start, size) for name, start, size in reversed(list(_chunks(file)))}

        def content(name: bytes) -> bytes:
            start, size = places.get(name, (0, 0))
            file.seek(start)
            return file.read(min(size, _LONGEST_DESCRIPTION_BYTES))

        description, auxi = content(b"fmt "), content(b"auxi")
    if len(description) < 16 or b"data" not in places:
        raise ValueError(f"{path}: a damaged WAV file, without its format or its samples")
    encoding, tracks, rate_hz, _, stride_bytes, bits = struct.unpack_from("<HHIIHH", description)
    if encoding == _EXTENSIBLE:
        encoding = int.from_bytes(description[24:26], "little")
    part_bytes = stride_bytes // max(tracks, 1)
    if (encoding, part_bytes) not in _PARTS or part_bytes * tracks != stride_bytes:
        raise ValueError(
            f"{path}: a WAV file must hold integers of 8 to 32 bits, or floats; this one has "
            f"encoding {encoding}, with {tracks} × {bits} bits in {stride_bytes} bytes"
        )
    sample_type = SampleType(_PARTS[encoding, part_bytes], part_bytes)
    return WavHeader(sample_type, tracks, float(rate_hz), *places[b"data"], auxi)


def _tuning(auxi: bytes) -> tuple[float | None, str | None]:
    """The centre frequency and the starting time.

    SpectraVue's chunk, which SDR#, SDRuno and HDSDR also write, has two Windows SYSTEMTIMEs and
    then the frequency. SDR Console puts XML, in UTF-16, in a chunk of the same name.
    """
    text = auxi.replace(b"\0", b"")
    if b"<?xml" in text[:8] or text.startswith(b"<SDR"):
        match = re.search(rb'RadioCenterFreq="(\d{1,12})"', text)
        return float(match[1]) if match else None, None
    if len(auxi) < 36:
        return None, None
    year, month, _, day, hour, minute, second, milliseconds = struct.unpack_from("<8H", auxi)
    try:
        start = datetime(year, month, day, hour, minute, second, 1000 * milliseconds)
        started = start.isoformat(timespec="milliseconds") + "Z"
    except ValueError:
        started = None
    return float(struct.unpack_from("<I", auxi, 32)[0]) or None, started


def read_layout(path: PathLike) -> Layout:
    """Each pair of tracks is one channel: I on the left and Q on the right."""
    header = read_header(path)
    if header.track_count % 2:
        tracks = "is mono" if header.track_count == 1 else f"has {header.track_count} tracks"
        raise ValueError(
            f"{path}: {tracks}, but I and Q need two; record baseband, or for a link that was sent "
            "as sound give --preset acoustic or --sound-carrier-hz"
        )
    frequency_hz, started = _tuning(header.auxi)
    named_hz = frequency_in_wav_name(path)
    # The chunk's field has only 32 bits.
    if frequency_hz is None or (named_hz or 0) >= 2**32:
        frequency_hz = named_hz
    return Layout(
        "WAV",
        (path,),
        [(header.data_start, header.data_bytes)],
        header.sample_type,
        header.track_count // 2,
        header.sample_rate_hz or None,
        [Capture(0, frequency_hz, started)],
    )
