"""How far a transmitter is ahead of its radio, which gives no such figure itself."""

import math

# The offset is the best seen in the last one or two such spans of received samples.
_SPAN_S = 0.25


class AirClock:
    """The radio's time, as the computer's clock plus an offset taken from the received samples.

    The computer's clock alone would drift, and slowly fill or starve the radio's buffer. The count
    of samples alone stands still while a burst is decoded. Samples are only ever late, so the
    largest recent offset is the truest.
    """

    def __init__(self, host_s: float) -> None:
        self._offset_s, self._earlier_s, self._latest_s = -host_s, -math.inf, -math.inf
        self._span_end_s = _SPAN_S
        self._empty_s = -math.inf

    def note_received(self, signal_s: float, host_s: float) -> None:
        """signal_s: how long the received stream has lasted, lost samples included."""
        if signal_s >= self._span_end_s:
            self._earlier_s, self._latest_s = self._latest_s, -math.inf
            self._span_end_s = signal_s + _SPAN_S
        self._latest_s = max(self._latest_s, signal_s - host_s)
        offset_s = max(self._earlier_s, self._latest_s)
        if self._earlier_s == -math.inf:
            # The receiver may start long after the transmitter, which is no drift.
            self._empty_s += offset_s - self._offset_s
        self._offset_s = offset_s

    def note_sent(self, duration_s: float, host_s: float) -> None:
        self._empty_s = max(self._empty_s, host_s + self._offset_s) + duration_s

    def queued_s(self, host_s: float) -> float:
        """How much of what was sent has yet to leave the radio."""
        return max(self._empty_s - host_s - self._offset_s, 0.0)
