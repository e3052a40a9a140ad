"""NumPy .npz files that are larger than memory. NumPy itself writes and reads only whole arrays."""

import contextlib
import errno
import itertools
import math
import os
import shutil
import struct
import tempfile
import tokenize
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from .output import Output, errors_naming
from .text import PathLike

LARGEST_LOADED_BYTES = 2**31
_LARGEST_MEMBER_COUNT = 1000

# A member's local header, as far as the lengths of the name and the extra field that follow it.
_LOCAL_HEADER = struct.Struct("<26xHH")
_ZIP64_FIELD_BYTES = 20
_PADDING_FIELD = struct.Struct("<HH")
_PADDING_ID = 0x4F54  # any that readers do not know, and so skip
_ALIGNMENT = 64
_HEADER_READERS = {(1, 0): npy.read_array_header_1_0, (2, 0): npy.read_array_header_2_0}


def _open_member(archive: Any, name: str) -> IO[bytes]:
    """Aligned, for mapping, and with no date, so that equal arrays make equal files."""
    info = zipfile.ZipInfo(f"{name}.npy")
    headers = _LOCAL_HEADER.size + len(info.filename) + _PADDING_FIELD.size + _ZIP64_FIELD_BYTES
    padding = -(archive.fp.tell() + headers) % _ALIGNMENT
    info.extra = _PADDING_FIELD.pack(_PADDING_ID, padding) + bytes(padding)
    member: IO[bytes] = archive.open(info, "w", force_zip64=True)
    return member


def _require_space(directory: str, sizes: list[int]) -> None:
    needed, free = sum(sizes) + max(sizes), shutil.disk_usage(directory).free
    if needed > free:
        message = f"writing needs {needed / 1e9:,.1f} GB, and {free / 1e9:,.1f} GB are free"
        raise OSError(errno.ENOSPC, message)


def write_archive(
    path: PathLike,
    whole: dict[str, NDArray[Any]],
    batches: Iterator[dict[str, NDArray[Any]]],
    row_count: int,
) -> None:
    """Write the `whole` arrays, and those whose `row_count` rows come in batches.

    A zip file takes one member at a time, so the rows wait in nameless files beside it.
    """
    with Output(path) as output, errors_naming(path), contextlib.ExitStack() as stack:
        beside = os.path.dirname(os.path.realpath(path))
        directory = tempfile.gettempdir() if output.is_stream else beside
        first = next(batches)
        _require_space(directory, [rows[0].nbytes * row_count for rows in first.values()])
        spools = {
            name: stack.enter_context(tempfile.TemporaryFile(dir=directory)) for name in first
        }
        for name, rows in first.items():
            shape = row_count, *rows.shape[1:]
            header = npy.header_data_from_array_1_0(rows) | {"shape": shape, "fortran_order": False}
            npy.write_array_header_1_0(spools[name], header)
        for batch in itertools.chain([first], batches):
            for name, rows in batch.items():
                spools[name].write(rows.tobytes())

        stream: Any = output
        with zipfile.ZipFile(stream, "w") as archive:
            for name, array in whole.items():
                with _open_member(archive, name) as member:
                    npy.write_array(member, array, allow_pickle=False)
            for name, spool in spools.items():
                with spool, _open_member(archive, name) as member:
                    spool.seek(0)
                    shutil.copyfileobj(spool, member, 2**20)


def _read_member(file: IO[bytes], archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> NDArray[Any]:
    with archive.open(info) as member:
        if (version := npy.read_magic(member)) not in _HEADER_READERS:
            raise ValueError(f"{info.filename} has .npy version {version}")
        shape, fortran_order, dtype = _HEADER_READERS[version](member)
        header_bytes, size = member.tell(), math.prod(shape) * dtype.itemsize
        if dtype.hasobject or header_bytes + size != info.file_size:
            raise ValueError(f"{info.filename} is not a whole array of numbers or text")
        if info.compress_type != zipfile.ZIP_STORED or not size:
            member.seek(0)
            return npy.read_array(member, allow_pickle=False)
    file.seek(info.header_offset)
    lengths = _LOCAL_HEADER.unpack(file.read(_LOCAL_HEADER.size))
    offset = file.tell() + sum(lengths) + header_bytes
    return np.asarray(np.memmap(file, dtype, "r", offset, shape, "F" if fortran_order else "C"))


def read_archive(path: PathLike) -> dict[str, NDArray[Any]]:
    """Every array, mapped read-only. Compressed ones are loaded, up to LARGEST_LOADED_BYTES."""
    damage = zipfile.BadZipFile, zlib.error, EOFError, struct.error, tokenize.TokenError
    with errors_naming(path), open(path, "rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                members = [info for info in archive.infolist() if info.filename.endswith(".npy")]
                packed = [info for info in members if info.compress_type != zipfile.ZIP_STORED]
                if len(members) > _LARGEST_MEMBER_COUNT:
                    raise ValueError(f"it has more than {_LARGEST_MEMBER_COUNT} arrays")
                if sum(info.file_size for info in packed) > LARGEST_LOADED_BYTES:
                    limit = LARGEST_LOADED_BYTES // 2**30
                    raise ValueError(f"it unpacks to over {limit} GiB; save it uncompressed")
                return {info.filename[:-4]: _read_member(file, archive, info) for info in members}
        except (ValueError, SyntaxError, OverflowError, RuntimeError, *damage) as error:
            raise ValueError(f"{path}: cannot be read as an .npz file: {error}") from None
