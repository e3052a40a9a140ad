"""The numeric arrays in a level 5 MAT-file, which MATLAB's -v6 and -v7 write.

SciPy's reader is not used: in version 1.10, one damaged type code crashes the whole process.
"""

import functools
import math
import struct
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

HEADER_BYTES = 128

_MATRIX, _COMPRESSED = 14, 15
_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_NUMERIC_CLASSES, _OPAQUE_CLASS = range(6, 16), 17
_COMPLEX_FLAG = 0x800
#: Room for a variable's flags, shape and name, and the tags of its values.
_DESCRIPTION_BYTES = 1024


class Variable(NamedTuple):
    """An array in a file, whose values have not been read."""

    shape: tuple[int, ...]
    is_numeric: bool
    load: Callable[[], NDArray[Any]]


def is_mat(start: bytes) -> bool:
    return start[HEADER_BYTES - 2 : HEADER_BYTES] in (b"IM", b"MI")


def _elements(content: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    while len(content) >= 8:
        kind, size = struct.unpack_from(f"{order}II", content)
        if kind >> 16:  # Up to four bytes share their tag.
            yield kind & 0xFFFF, content[4 : 4 + min(kind >> 16, 4)]
            content = content[8:]
        else:
            yield kind, content[8 : 8 + size]
            content = content[8 + size + -size % 8 :]


class _Matrix:
    def __init__(self, file: IO[bytes], order: str, kind: int, size: int) -> None:
        self._file, self._order, self._kind, self._size = file, order, kind, size
        self._offset = file.tell()

    def parts(self, most_bytes: int) -> list[tuple[int, memoryview]]:
        """The first five of its elements, as far as they lie within this many bytes."""
        self._file.seek(self._offset)
        content = self._file.read(min(self._size, 2 * most_bytes))
        view = memoryview(content)
        if self._kind == _COMPRESSED:
            view = memoryview(zlib.decompressobj().decompress(content, most_bytes))[8:]
        return [part for part, _ in zip(_elements(view, self._order), range(5), strict=False)]

    def values(self, shape: tuple[int, ...], is_complex: bool) -> NDArray[Any]:
        parts = self.parts(_DESCRIPTION_BYTES + 16 * math.prod(shape))[3:]
        planes = [
            np.frombuffer(content, self._order + _TYPES[kind]).reshape(shape, order="F")
            for kind, content in parts[: 1 + is_complex]
        ]
        return planes[0] + 1j * planes[1] if is_complex else planes[0]


def read_variables(file: IO[bytes], most: int) -> dict[str, Variable]:
    """The first `most`. Damage raises ValueError, LookupError, struct.error or zlib.error."""
    file.seek(HEADER_BYTES - 2)
    order, variables = "<" if file.read(2) == b"IM" else ">", {}
    for _ in range(most):
        if not (tag := file.read(8)):
            break
        kind, size = struct.unpack(f"{order}II", tag)
        if kind not in (_MATRIX, _COMPRESSED):
            raise ValueError(f"a variable has the unknown type {kind}")
        matrix, end = _Matrix(file, order, kind, size), file.tell() + size
        if end > file.seek(0, 2):
            raise ValueError("it ends within a variable")
        parts = [content for _, content in matrix.parts(_DESCRIPTION_BYTES)]
        (flags,) = struct.unpack_from(f"{order}I", parts[0])
        if flags & 0xFF != _OPAQUE_CLASS:
            shape = tuple(np.frombuffer(parts[1], f"{order}u4").tolist())
            load = functools.partial(matrix.values, shape, bool(flags & _COMPLEX_FLAG))
            name = bytes(parts[2]).decode(errors="replace")
            variables[name] = Variable(shape, flags & 0xFF in _NUMERIC_CLASSES, load)
        file.seek(end)
    return variables
