"""Notices a radio that throws, stalls or vanishes."""

import sys
import time
from collections.abc import Hashable
from typing import Any

from .. import _native
from .streams import RadioStream

# Time in which this thread did not run, as after Ctrl-Z, is no fault of the radio's.
_LONGEST_COUNTED_WAIT_S = 0.5


class RadioError(OSError):
    """A radio failed while it was streaming."""


def _text(message: bytes) -> str:
    return message.decode(errors="replace")


class Watchdog:
    """Give it to `run_flowgraph`. Afterwards save what has arrived, and then call `check()`."""

    def __init__(self, *streams: RadioStream) -> None:
        self._streams = streams
        self.timeout_s = max(stream.timeout_s for stream in streams)
        self.error: RadioError | None = None

    def __enter__(self) -> "Watchdog":
        self._looked_s = time.monotonic()
        self._marks: list[Hashable] = [None] * len(self._streams)
        self._stalled_s = [0.0] * len(self._streams)
        _native._begin_driver_watch()
        return self

    def __exit__(self, *_: Any) -> None:
        _native._end_driver_watch()
        self._note_exception()
        complaint = _text(_native._driver_complaint())
        if complaint and "TIMEOUT" not in complaint and not self.error:
            print(f"the radio's driver reported: {complaint}", file=sys.stderr)

    def has_error(self, started: bool) -> bool:
        """Call it several times a second. `started`: the flowgraph's `start()` has returned."""
        now_s = time.monotonic()
        waited_s, self._looked_s = min(now_s - self._looked_s, _LONGEST_COUNTED_WAIT_S), now_s
        self._note_exception()
        for number, stream in enumerate(self._streams):
            if self.error:
                break
            try:
                mark = stream.look() if started else "starting"
            except (RuntimeError, LookupError, OSError, ValueError) as error:
                self._fail(stream, f"failed: {error}")
                break
            stalled = mark is not None and mark == self._marks[number]
            self._stalled_s[number] = self._stalled_s[number] + waited_s if stalled else 0.0
            self._marks[number] = mark
            if self._stalled_s[number] > stream.timeout_s:
                self._fail(stream, _describe_stall(stream, started))
        return self.error is not None

    def check(self) -> None:
        """Raise the RadioError that ended the run, if one did."""
        if self.error:
            raise self.error

    def _note_exception(self) -> None:
        if thrown := _text(_native._driver_exception()):
            self._fail(self._streams[0], f"failed: {thrown}")

    def _fail(self, stream: RadioStream, how: str) -> None:
        self.error = self.error or RadioError(f"the radio {stream.name} {how}")


def _describe_stall(stream: RadioStream, started: bool) -> str:
    words = "moved no samples for" if started else "did not start in"
    complaint = _text(_native._driver_complaint())
    return (
        f"{words} {stream.timeout_s:g} s{f' ({complaint})' if complaint else ''}; "
        "check its cable and power, or allow more with --radio-timeout"
    )
