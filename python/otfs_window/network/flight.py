"""The sending half of a session: the messages that await a verdict, and how long one takes."""

import math
from dataclasses import dataclass, field

from .._native import BurstHeader
from .byte_streams import OutgoingStream
from .messages import OFFSET_MODULUS, SEQUENCE_MODULUS, STATUS_SPAN, Failure, Piece, Status, unwrap
from .rate_control import RateControl

# With control messages between them, these still fit in one status.
_MOST_IN_FLIGHT = 24
_FIRST_TIMEOUT_S, _LEAST_TIMEOUT_MARGIN_S = 0.2, 0.01


@dataclass
class TransportBlock:
    """A message with data. Its bytes never change, so that its transmissions can be combined."""

    sequence: int
    header: BurstHeader  #: of its first transmission
    message: bytes
    pieces: tuple[Piece, ...]
    mcs: int
    forecast_db: float
    tests_mode: bool  #: rate control chose its mode, and learns from its fate
    versions_left: list[int]  #: redundancy versions
    # Of the latest transmission.
    redundancy_version: int = 0
    cells: int = 0
    ended_s: float = 0.0
    judged_by: int = 0  #: a status that has heard this sequence number would have heard it too
    failed: bool = False
    #: An estimate of the message bits that the transmissions so far could have carried.
    carried_bits: float = 0.0


@dataclass
class RoundTrip:
    """The smoothed round trip and time-out of RFC 6298, without its floor of a second."""

    smoothed_s: float = math.nan
    _deviation_s: float = field(default=0.0, repr=False)

    def add(self, sample_s: float) -> None:
        if math.isnan(self.smoothed_s):
            self.smoothed_s, self._deviation_s = sample_s, sample_s / 2
        self._deviation_s += (abs(sample_s - self.smoothed_s) - self._deviation_s) / 4
        self.smoothed_s += (sample_s - self.smoothed_s) / 8

    @property
    def timeout_s(self) -> float:
        if math.isnan(self.smoothed_s):
            return _FIRST_TIMEOUT_S
        return self.smoothed_s + max(4 * self._deviation_s, _LEAST_TIMEOUT_MARGIN_S)


class Flight:
    """Bursts keep their order on the air, so one is lost once a later one has been heard.

    A time-out therefore repeats no data. It only sends a poll, whose answer settles everything.
    """

    def __init__(self, stream: OutgoingStream, rates: RateControl, round_trip: RoundTrip) -> None:
        self._stream, self._rates, self._round_trip = stream, rates, round_trip
        self.next_sequence = 0
        self.blocks: dict[int, TransportBlock] = {}
        self.resent_blocks = 0
        self._newest_heard = -1
        self._ended_s: dict[int, float] = {}  # of the messages that ask for a prompt answer

    @property
    def has_room(self) -> bool:
        return len(self.blocks) < _MOST_IN_FLIGHT

    def first_failed(self) -> TransportBlock | None:
        return next((block for block in self.blocks.values() if block.failed), None)

    def waiting_since_s(self) -> float:
        return min((b.ended_s for b in self.blocks.values() if not b.failed), default=math.inf)

    def take_sequence(self, ended_s: float | None) -> int:
        """ended_s: when the burst will end, if it asks for an answer."""
        sequence, self.next_sequence = self.next_sequence, self.next_sequence + 1
        self._ended_s.pop(sequence - STATUS_SPAN, None)
        if ended_s is not None:
            self._ended_s[sequence] = ended_s
        return sequence

    def may_add_redundancy(self, block: TransportBlock) -> bool:
        in_reach = self.next_sequence - block.sequence < STATUS_SPAN - _MOST_IN_FLIGHT
        return in_reach and bool(block.versions_left)

    def send_afresh(self, block: TransportBlock) -> None:
        """Its bytes go into new messages, in whatever mode then suits."""
        del self.blocks[block.sequence]
        self._stream.send_again(block.pieces)
        self.resent_blocks += 1

    def next_offset_of(self, status: Status) -> int:
        return unwrap(status.next_offset, self._stream.acknowledged, OFFSET_MODULUS)

    def hear(self, status: Status, now_s: float) -> None:
        """After the stream has been told of the status's offset."""
        newest = unwrap(status.newest, self.next_sequence, SEQUENCE_MODULUS)
        if newest >= self.next_sequence:
            return
        if newest > self._newest_heard:
            self._newest_heard = newest
            self._rates.forecast.add(status.snr_db)
            if newest in self._ended_s:
                self._round_trip.add(max(now_s - self._ended_s.pop(newest), 0))
        failures = {newest - failure.age: failure for failure in status.failures}
        for block in list(self.blocks.values()):
            age, failure = newest - block.sequence, failures.get(block.sequence)
            offset, data = block.pieces[-1]
            if (age >= 0 and status.decoded >> age & 1) or (
                offset + len(data) <= self._stream.acknowledged
            ):
                del self.blocks[block.sequence]
                if block.tests_mode:
                    self._rates.note_success(block.mcs)
            elif block.failed:
                continue
            elif failure and failure.redundancy_version == block.redundancy_version:
                self._note_failure(block, failure)
            elif newest >= block.judged_by and failure:
                block.failed = True
            elif newest >= block.judged_by:
                self.send_afresh(block)

    def _note_failure(self, block: TransportBlock, failure: Failure) -> None:
        if block.tests_mode:
            self._rates.note_failure(block.mcs, block.forecast_db - failure.snr_db)
        block.failed, block.tests_mode = True, False
        block.carried_bits += block.cells * self._rates.bits_per_cell(failure.snr_db)
