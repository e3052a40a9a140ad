"""What the blocks that read and write files share. They call Python once a buffer or packet."""

import contextlib
import math
import time
from collections.abc import Iterator
from typing import Any, ClassVar

from gnuradio import gr

from .._native import _owner_count
from ..io.text import PathLike

WORK_DONE = int(gr.WORK_DONE)


class PythonBlock(gr.basic_block):
    """A Python block that lives as long as its flowgraph, and keeps its first error.

    GNU Radio holds no reference to the Python half of a block, so `connect(Block(), ...)` would
    crash; and an exception in a block's thread leaves the rest of the flowgraph waiting for ever.
    """

    _connected: ClassVar[dict[int, "PythonBlock"]] = {}

    def __init__(self, name: str, in_sig: Any = None, out_sig: Any = None) -> None:
        for key, block in list(self._connected.items()):
            if _owner_count(block.gateway) <= block._unconnected_owners:
                self._connected.pop(key, None)
        super().__init__(name, in_sig, out_sig)
        self._unconnected_owners: int = _owner_count(self.gateway)
        self.error: Exception | None = None
        self.logs_errors = True
        self.reads: tuple[PathLike, ...] = ()
        self._made_at = time.monotonic()
        self._stopped_at = -math.inf

    def to_basic_block(self) -> Any:
        self._connected[id(self)] = self
        return super().to_basic_block()

    def start(self) -> bool:
        self._stopped_at = math.inf
        return True

    def stop(self) -> bool:
        self._stopped_at = time.monotonic()
        return True

    def files_being_read(self) -> list[PathLike]:
        """The inputs of every block that has run since this one was made."""
        blocks = list(self._connected.values())
        return [path for one in blocks if one._stopped_at > self._made_at for path in one.reads]

    @contextlib.contextmanager
    def _keeping_errors(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self.error is None:
                self.error = error
                if self.logs_errors:
                    gr.logger(self.name()).error(str(error))

    def check(self) -> None:
        """Raise the error that ended this block, if one did."""
        if self.error is not None:
            raise self.error
