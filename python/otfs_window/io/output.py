"""Outputs that are whole or absent: written beside their place, then moved into it."""

import contextlib
import errno
import io
import os
import secrets
import stat
import weakref
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import TracebackType
from typing import Any

from .source import STANDARD_STREAM
from .text import PathLike


def _is_input(path: PathLike, source: PathLike) -> bool:
    try:
        return os.path.samefile(
            path, 0 if source == STANDARD_STREAM else source
        ) and os.path.isfile(path)
    except OSError:
        return False


def check_output(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Refuse an output that is one of the inputs or cannot be made. Call it before long work."""
    if path == STANDARD_STREAM:
        return
    for source in inputs:
        if source is not None and _is_input(path, source):
            raise ValueError(f"{path}: the output would replace the input {source}")
    target = os.path.realpath(path)
    problem = 0
    if os.path.isdir(target) or os.fspath(path).endswith(os.sep):
        problem = errno.EISDIR
    elif os.path.exists(path):
        problem = 0 if os.access(path, os.W_OK) else errno.EACCES
    elif not os.path.isdir(os.path.dirname(target)):
        problem = errno.ENOENT
    elif not os.access(os.path.dirname(target), os.W_OK):
        problem = errno.EACCES
    if problem:
        raise OSError(problem, os.strerror(problem), os.fspath(path))


def check_distinct(outputs: Iterable[PathLike]) -> None:
    """Refuse two outputs that are one file."""
    targets = set()
    for path in outputs:
        if (target := os.path.realpath(path)) in targets:
            raise ValueError(f"{path}: named for two different outputs")
        targets.add(target)


@contextlib.contextmanager
def errors_naming(path: PathLike) -> Iterator[None]:
    """Put the user's file name on an OSError that has none, or has a temporary one."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from None


class Output:
    """A binary file that replaces `path` only on `commit`, or when its `with` block succeeds.

    Pipes, devices and "-" (standard output) are written directly. Writing may go on after a commit.
    """

    def __init__(self, path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
        check_output(path, inputs)
        self.path = path
        self._target = Path(os.path.realpath(path))
        self._draft: Path | None = None
        standard = path == STANDARD_STREAM or os.fspath(path) == "/dev/stdout"
        self.is_stream = standard or (os.path.exists(path) and not os.path.isfile(path))
        with errors_naming(path):
            if self.is_stream:
                self._file = io.FileIO(os.dup(1) if standard else path, "w")
            else:
                name = f".{self._target.name[:50]}.{secrets.token_hex(4)}.part"
                self._draft = self._target.with_name(name)
                self._file = io.FileIO(self._draft, "x+")
        self._clean_up = weakref.finalize(self, _close_and_remove, self._file, self._draft)

    def write(self, content: Any) -> int:
        """Write all of some bytes or of a contiguous array, or raise OSError."""
        view = memoryview(content)
        rest = view.cast("B") if view.nbytes else memoryview(b"")
        with errors_naming(self.path):
            while rest:
                rest = rest[self._file.write(rest) :]
        return view.nbytes

    def flush(self) -> None:
        """Some file systems report a full disk only now."""
        if not self.is_stream:
            with errors_naming(self.path):
                os.fsync(self._file.fileno())

    def read_back(self, offset: int, size_bytes: int) -> bytes:
        """Some of what has been written to a file, as opposed to a stream."""
        with errors_naming(self.path):
            return os.pread(self._file.fileno(), size_bytes, offset)

    def unlink_draft(self) -> None:
        """Keep what is written only for `read_back`. It can no longer be committed."""
        if self._draft is not None:
            self._draft.unlink(missing_ok=True)
            self._draft = None

    def would_replace(self) -> bool:
        return self._draft is not None and self._target.exists()

    def commit(self) -> None:
        self.flush()
        if self._draft is not None:
            with errors_naming(self.path):
                if self.would_replace():
                    self._draft.chmod(stat.S_IMODE(self._target.stat().st_mode))
                self._draft.replace(self._target)
            self._draft = None

    def close(self) -> None:
        """Close the file. If it was never committed, nothing is left of it."""
        self._clean_up()

    def __enter__(self) -> "Output":
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        try:
            if error is None:
                self.commit()
        finally:
            self.close()


def _close_and_remove(file: Any, draft: Path | None) -> None:
    file.close()
    if draft is not None:
        draft.unlink(missing_ok=True)


def write_file(
    path: PathLike, content: bytes | str, inputs: Iterable[PathLike | None] = ()
) -> None:
    """Replace a file in one step. Text is written as UTF-8."""
    with Output(path, inputs) as output:
        output.write(content.encode() if isinstance(content, str) else content)
