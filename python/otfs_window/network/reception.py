"""The receiving half of a session: what has been heard, and the status that says so."""

import math

from .byte_streams import IncomingStream
from .messages import OFFSET_MODULUS, SEQUENCE_MODULUS, STATUS_SPAN, Failure, Piece, Status, unwrap

# A short burst may sit in one fade, so its SNR moves the average less than a long one's.
_SNR_MEMORY_S, _LEAST_SNR_WEIGHT = 0.008, 0.25
# Bounds the size of a status. A failure that is left out is sent afresh, like a lost burst.
_MOST_FAILURES = 8


class Reception:
    def __init__(self, snr_db: float) -> None:
        self.stream = IncomingStream()
        self.snr_db = snr_db
        self.newest = -1
        self._decoded = 0
        self._failures: dict[int, tuple[int, float]] = {}

    def unwrapped(self, sequence: int) -> int:
        return unwrap(sequence, self.newest, SEQUENCE_MODULUS)

    def measure(self, snr_db: float, duration_s: float) -> None:
        weight = max(1 - math.exp(-duration_s / _SNR_MEMORY_S), _LEAST_SNR_WEIGHT)
        self.snr_db += weight * (snr_db - self.snr_db)

    def _age_of(self, sequence: int) -> int:
        if sequence > self.newest:
            shift, self.newest = min(sequence - self.newest, STATUS_SPAN), sequence
            self._decoded = (self._decoded << shift) % (1 << STATUS_SPAN)
            for old in [old for old in self._failures if sequence - old >= STATUS_SPAN]:
                del self._failures[old]
        return self.newest - sequence

    def note_decoded(self, sequence: int, pieces: tuple[Piece, ...]) -> None:
        age = self._age_of(sequence)
        self._failures.pop(sequence, None)
        for offset, data in pieces:
            if not self.stream.add(unwrap(offset, self.stream.next_offset, OFFSET_MODULUS), data):
                return
        if age < STATUS_SPAN:
            self._decoded |= 1 << age

    def note_failure(self, sequence: int, redundancy_version: int, snr_db: float) -> None:
        age = self._age_of(sequence)
        if age < STATUS_SPAN and not self._decoded >> age & 1:
            self._failures.pop(sequence, None)
            self._failures[sequence] = redundancy_version, snr_db
            if len(self._failures) > _MOST_FAILURES:
                del self._failures[next(iter(self._failures))]

    def status(self) -> Status:
        failures = (Failure(self.newest - number, *how) for number, how in self._failures.items())
        return Status(
            self.stream.next_offset, self.newest, self._decoded, self.snr_db, tuple(failures)
        )
