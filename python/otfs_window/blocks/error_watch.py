"""Lets a command learn of the first error in any block, C++ or Python, without listing them.

While a watch is open, errors go to it in place of the log. It covers the whole process.
"""

from typing import Any

from gnuradio import gr

from .. import _native


class BlockError(RuntimeError):
    """An error ended a block. The message names the block; `__cause__` is the error."""


class ErrorWatch:
    """Use it in a `with` statement around a run."""

    def __init__(self) -> None:
        self._python_errors: list[tuple[str, Exception]] = []

    def __enter__(self) -> "ErrorWatch":
        _native._begin_error_watch()
        _open_watches.append(self)
        return self

    def __exit__(self, *_: Any) -> None:
        _open_watches.remove(self)
        _native._end_error_watch()

    def has_error(self) -> bool:
        return bool(self._python_errors or _native._failed_block_name())

    def check(self) -> None:
        """Raise the first error: as it is if it names a file or memory, else as a BlockError."""
        for name, error in self._python_errors:
            if isinstance(error, OSError | ValueError | MemoryError):
                raise error
            raise BlockError(f"{name} failed: {type(error).__name__}: {error}") from error
        try:
            _native._raise_watched_error()
        except MemoryError:
            raise
        except Exception as error:
            raise BlockError(f"{_native._failed_block_name()} failed: {error}") from error


_open_watches: list[ErrorWatch] = []


def report(block_name: str, error: Exception) -> None:
    watches = list(_open_watches)
    for watch in watches:
        watch._python_errors.append((block_name, error))
    if not watches:
        gr.logger(block_name).error(str(error) or type(error).__name__)
