"""Running a command's flowgraph: progress, Ctrl-C, and a clean standard output."""

import contextlib
import ctypes
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from .._environment import require_room_for_threads
from ..blocks.error_watch import BlockError, ErrorWatch
from ..radio.watchdog import Watchdog

_POLL_S = 0.05
_QUIET_S = 1.0
_REDRAW_S = 0.25
_PATIENCE_S = 1.0
# After a radio has failed: for the samples already in the flowgraph, and then for it to stop.
_FINISHING_S = 0.3
_STOPPING_S = 2.0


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


class _Run:
    """Starts a flowgraph and waits for it on another thread, since a radio can hang either."""

    def __init__(self, top: Any) -> None:
        self._top = top
        self.started, self.ended = threading.Event(), threading.Event()
        self.error: Exception | None = None
        threading.Thread(target=self._run, daemon=True).start()

    def _run(self) -> None:
        try:
            self._top.start()
            self.started.set()
            self._top.wait()
        except Exception as error:
            self.error = error
        finally:
            self.started.set()
            self.ended.set()

    def stop(self, timeout_s: float | None) -> bool:
        """False if it did not start or stop in time."""
        if not self.started.wait(timeout_s):
            return False
        self._top.stop()
        return self.ended.wait(timeout_s)


def _stop_with_radio(top: Any, run: _Run, watchdog: Watchdog) -> None:
    if watchdog.error:
        run.ended.wait(_FINISHING_S)
    stopped = run.stop(_STOPPING_S if watchdog.error else watchdog.timeout_s)
    if watchdog.error or not stopped:
        # Never destroy it: that would call the broken driver again, and hang or abort.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(top))


def run_flowgraph(
    top: Any,
    progress: Callable[[], str],
    until: Callable[[], bool] = lambda: False,
    watchdog: Watchdog | None = None,
) -> None:
    """Run to the end, or until `until()`. Ctrl-C stops the flowgraph, then raises as usual.

    An error in any block stops it too, and is raised, unless that block has `logs_errors` off.
    So does a radio's failure, but that is left for the caller's `watchdog.check()`.
    After a second, `progress()` is shown if standard error is a terminal.
    """
    require_room_for_threads()
    next_drawing = time.monotonic() + _QUIET_S
    drawn = False
    with (
        _interrupt_postponed() as interrupted,
        logs_on_stderr(),
        ErrorWatch() as errors,
        watchdog or contextlib.nullcontext(),
    ):
        run = _Run(top)
        try:
            while not run.ended.wait(_POLL_S) and not (interrupted() or errors.has_error()):
                started = run.started.is_set()
                if (watchdog and watchdog.has_error(started)) or (started and until()):
                    break
                if started and time.monotonic() >= next_drawing and sys.stderr.isatty():
                    print(f"\r{progress()}\x1b[K", end="", file=sys.stderr, flush=True)
                    next_drawing, drawn = time.monotonic() + _REDRAW_S, True
        finally:
            if watchdog:
                _stop_with_radio(top, run, watchdog)
            else:
                run.stop(None)
            if drawn:
                print("\r\x1b[K", end="", file=sys.stderr, flush=True)
        if isinstance(run.error, RuntimeError):
            raise BlockError(f"the flowgraph did not start: {run.error}") from run.error
        if run.error:
            raise run.error
        errors.check()
