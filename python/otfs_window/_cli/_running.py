"""Running a command's flowgraph: progress, Ctrl-C, and a clean standard output."""

import contextlib
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

_POLL_S = 0.05
_QUIET_S = 1.0
_REDRAW_S = 0.25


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


def run_flowgraph(
    top: Any, progress: Callable[[], str], until: Callable[[], bool] = lambda: False
) -> None:
    """Run to the end, or until `until()`. Ctrl-C stops the flowgraph, then raises as usual.

    After a second, `progress()` is shown if standard error is a terminal.
    """
    ended = threading.Event()

    def wait() -> None:
        top.wait()
        ended.set()

    next_drawing = time.monotonic() + _QUIET_S
    drawn = False
    with logs_on_stderr():
        top.start()
        threading.Thread(target=wait, daemon=True).start()
        try:
            while not ended.wait(_POLL_S) and not until():
                if time.monotonic() >= next_drawing and sys.stderr.isatty():
                    print(f"\r{progress()}\x1b[K", end="", file=sys.stderr, flush=True)
                    next_drawing, drawn = time.monotonic() + _REDRAW_S, True
        finally:
            top.stop()
            ended.wait()
            if drawn:
                print("\r\x1b[K", end="", file=sys.stderr, flush=True)
