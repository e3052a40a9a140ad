"""When the samples that a radio has taken will have left it, however deep its buffers are."""

import math

# Less could be the delay between a driver taking samples and its block counting them.
_SHORTEST_UNDERFLOW_S = 0.02


class Playout:
    """Follows how many samples a radio has taken, against one clock.

    None can leave later than if all that were new at a look had come at that moment.
    """

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._taken = 0
        self._looked_s = self._empty_s = -math.inf
        self._was_dry = False
        #: Times that the radio had nothing to send. That is a fault only in a continuous stream.
        self.dry_spells = 0

    def look(self, before_s: float, taken: int, after_s: float) -> None:
        """`taken` was read between those two readings of the clock."""
        added_s = (taken - self._taken) / self._rate_hz
        lasted_s = max(self._empty_s, self._looked_s) + added_s
        dry = self._taken > 0 and lasted_s < before_s - _SHORTEST_UNDERFLOW_S
        self.dry_spells += dry and not self._was_dry
        if added_s:
            self._empty_s = max(self._empty_s, after_s) + added_s
        self._taken, self._looked_s, self._was_dry = taken, after_s, dry

    def seconds_since_leaving(self, sample_count: int) -> float:
        """At the last look, of that many samples; negative if some may not have left."""
        if sample_count > self._taken:
            return -math.inf
        return self._looked_s - self._empty_s + (self._taken - sample_count) / self._rate_hz
