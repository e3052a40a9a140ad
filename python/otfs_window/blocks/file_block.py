"""Keeps a block that writes a file from replacing one that its flowgraph reads."""

import math
import time
import weakref
from typing import Any

from ..io.text import PathLike
from .python_block import PythonBlock

_file_blocks: "weakref.WeakSet[FileBlock]" = weakref.WeakSet()


class FileBlock(PythonBlock):
    """A block that reads files, or that must not replace the files which others read.

    - `reads`: A tuple of the paths that this block reads.
    """

    def __init__(self, name: str, in_sig: Any = None, out_sig: Any = None) -> None:
        super().__init__(name, in_sig, out_sig)
        self.reads: tuple[PathLike, ...] = ()
        self._made_at = time.monotonic()
        self._stopped_at = -math.inf
        _file_blocks.add(self)

    def start(self) -> bool:
        self._stopped_at = math.inf
        return True

    def stop(self) -> bool:
        self._stopped_at = time.monotonic()
        return True

    def files_being_read(self) -> list[PathLike]:
        """Return the paths read by every block that has run since this one was made."""
        blocks = list(_file_blocks)
        return [path for one in blocks if one._stopped_at > self._made_at for path in one.reads]
