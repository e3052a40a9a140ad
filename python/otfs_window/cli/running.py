"""Running a command's flowgraph: progress, Ctrl-C, and a clean standard output."""

import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from .._environment import require_room_for_threads
from ..blocks.error_watch import BlockError, ErrorWatch

_POLL_S = 0.05
_QUIET_S = 1.0
_REDRAW_S = 0.25
_PATIENCE_S = 1.0


@contextlib.contextmanager
def logs_on_stderr() -> Iterator[None]:
    """GNU Radio logs to standard output, where it would spoil JSON or samples."""
    sys.stdout.flush()
    original = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        os.dup2(original, 1)
        os.close(original)


def share_done(done: float, total: float | None, unit: str) -> str:
    """Words for a progress line."""
    if not total:
        return f"{done:,.0f} {unit}"
    return f"{min(done / total, 1):.0%} of {total:,.0f} {unit}"


@contextlib.contextmanager
def _interrupt_postponed() -> Iterator[Callable[[], bool]]:
    """Yields whether Ctrl-C has come, and raises it on leaving.

    Python aborts if it exits while a Python block runs, so start and stop must not be cut short.
    A second Ctrl-C, a second later, raises at once, in case stopping hangs.
    """
    times_s: list[float] = []

    def note(*_: object) -> None:
        times_s.append(time.monotonic())
        if times_s[-1] - times_s[0] > _PATIENCE_S:
            raise KeyboardInterrupt

    with contextlib.ExitStack() as restoring:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                if signal.getsignal(number) is signal.default_int_handler:
                    restoring.callback(signal.signal, number, signal.signal(number, note))
        yield lambda: bool(times_s)
    if times_s:
        raise KeyboardInterrupt


def run_flowgraph(
    top: Any, progress: Callable[[], str], until: Callable[[], bool] = lambda: False
) -> None:
    """Run to the end, or until `until()`. Ctrl-C stops the flowgraph, then raises as usual.

    An error in any block stops it too, and is raised, unless that block has `logs_errors` off.
    After a second, `progress()` is shown if standard error is a terminal.
    """
    require_room_for_threads()
    ended = threading.Event()

    def wait() -> None:
        top.wait()
        ended.set()

    next_drawing = time.monotonic() + _QUIET_S
    drawn = False
    with _interrupt_postponed() as interrupted, logs_on_stderr(), ErrorWatch() as errors:
        try:
            top.start()
        except RuntimeError as error:
            top.stop()
            raise BlockError(f"the flowgraph did not start: {error}") from error
        try:
            threading.Thread(target=wait, daemon=True).start()
        except RuntimeError:
            top.stop()
            top.wait()
            raise
        try:
            while not ended.wait(_POLL_S) and not (interrupted() or errors.has_error() or until()):
                if time.monotonic() >= next_drawing and sys.stderr.isatty():
                    print(f"\r{progress()}\x1b[K", end="", file=sys.stderr, flush=True)
                    next_drawing, drawn = time.monotonic() + _REDRAW_S, True
        finally:
            top.stop()
            ended.wait()
            if drawn:
                print("\r\x1b[K", end="", file=sys.stderr, flush=True)
        errors.check()
