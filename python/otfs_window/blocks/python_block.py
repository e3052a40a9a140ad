"""The base of every block that is written in Python."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from typing import Any

from gnuradio import gr

from . import error_watch, scheduler

WORK_DONE = int(gr.WORK_DONE)


def _guarded_transition(method: Callable[[Any], bool]) -> Callable[[Any], bool]:
    @functools.wraps(method)
    def guarded(block: "PythonBlock") -> bool:
        with block._keeping_errors():
            method(block)
        return True

    return guarded


class PythonBlock(gr.basic_block):
    """A Python block that lives as long as its flowgraph, and keeps its first error.

    Left to GNU Radio, an exception would end one thread and leave the others waiting for ever. Here
    an exception in `start`, `stop`, `forecast`, `general_work` or a message handler ends the block,
    and `check` raises it. A subclass runs any thread of its own inside `_keeping_errors`.

    - `error`: The exception that ended the block, or None.
    - `logs_errors`: Whether that exception is logged at once. Set it to False if you will call
      `check` yourself.
    """

    def __init_subclass__(cls) -> None:
        for name in ("start", "stop"):
            if name in vars(cls):
                setattr(cls, name, _guarded_transition(vars(cls)[name]))

    def __init__(self, name: str, in_sig: Any = None, out_sig: Any = None) -> None:
        scheduler.release_disconnected_blocks()
        super().__init__(name, in_sig, out_sig)
        self._unconnected_owners = scheduler.owner_count(self)
        self.error: Exception | None = None
        #: False if the block's owner calls `check()` at a time of its own choosing.
        self.logs_errors = True

    def check(self) -> None:
        """Raise the error that ended this block, if one did."""
        if self.error is not None:
            raise self.error

    def to_basic_block(self) -> Any:
        scheduler.keep_while_connected(self, self._unconnected_owners)
        return super().to_basic_block()

    def set_msg_handler(self, port: Any, handler: Callable[[Any], object]) -> None:
        def guarded(message: Any) -> None:
            if self.error is None:
                with self._keeping_errors():
                    handler(message)

        # GNU Radio calls a handler by name, as an attribute of the block.
        guarded.__name__ = f"_handler_of_{port}"
        setattr(self, guarded.__name__, guarded)
        super().set_msg_handler(port, guarded)

    def handle_forecast(self, output_count: int, port_count: int) -> Any:
        if self.error is None:
            with self._keeping_errors():
                return super().handle_forecast(output_count, port_count)
        return [0] * port_count

    def handle_general_work(self, *arguments: Any) -> Any:
        if self.error is None:
            with self._keeping_errors():
                return super().handle_general_work(*arguments)
        return WORK_DONE

    @contextlib.contextmanager
    def _keeping_errors(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self.error is None:
                self.error = error
                if self.logs_errors:
                    error_watch.report(self.name(), error)
                scheduler.end_after_error(self)
