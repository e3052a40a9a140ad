"""Binary inputs: a file, a pipe, or "-" for standard input."""

import io
import os
import stat

from .text import PathLike

STANDARD_STREAM = "-"


def open_source(path: PathLike) -> io.FileIO:
    """Unbuffered, so that `select` tells the truth about a pipe."""
    return io.FileIO(0, closefd=False) if path == STANDARD_STREAM else io.FileIO(os.fspath(path))


def size_of(path: PathLike) -> int | None:
    """The size in bytes; None for a pipe. Raises OSError if the file cannot be read."""
    if path == STANDARD_STREAM:
        return None
    status = os.stat(path)
    if stat.S_ISFIFO(status.st_mode):
        return None
    open_source(path).close()
    return status.st_size if stat.S_ISREG(status.st_mode) else None
