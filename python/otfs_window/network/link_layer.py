"""One end of a two-way link, as a state machine with no clock, thread or socket of its own."""

import math
import random
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from .._checks import require_range
from .._native import MODES, BurstHeader, LinkConfig
from .._tables import LARGEST_PAYLOAD_BYTES
from . import messages
from .burst_sizes import BurstSizes
from .byte_streams import OutgoingStream, Packet
from .flight import Flight, RoundTrip, TransportBlock
from .handshake import Handshake
from .messages import CONTROL_TYPE, DATA_TYPES, SEQUENCE_MODULUS, Kind, Message
from .rate_control import RateControl
from .reception import Reception

DEFAULT_GIVE_UP_S, DEFAULT_QUEUE_S = 10.0, 0.05

_HELLO_PERIOD_S, _LONGEST_POLL_PERIOD_S, _IDLE_POLL_PERIOD_S = 0.1, 0.25, 1.0
_SILENCE_S = 3 * _IDLE_POLL_PERIOD_S
# Time for a reply to come along and carry the status, and for more packets to share a burst.
_STATUS_DELAY_S, _GATHERING_S = 0.004, 0.0015
# After this many unanswered polls, data would only be lost too.
_POLLS_IN_OUTAGE = 2

# A status is short, and must still arrive just after a deep fall in SNR.
_CONTROL_MARGIN_DB = 15.0
# A burst that is under a quarter full meets few fades, and costs little to lengthen.
_SHORT_SHARE, _SHORT_MARGIN_DB = 0.25, 4.0
_INCREMENT_MARGIN_DB = 1.5
# Added to the estimated lack, as a share of the message, for each transmission that has failed.
_INCREMENT_SHARE, _LEAST_INCREMENT_BYTES = 0.1, 100
# Above these rates a first transmission ends before version 2 begins (TS 38.212 table 5.4.2.1-2).
_VERSION_2_RATES = {1: 22 / 35, 2: 10 / 27}


class Burst(NamedTuple):
    header: BurstHeader
    message: bytes
    duration_s: float


class GivenUp(NamedTuple):
    """A packet that may or may not have arrived, and will not be sent again."""

    payload: bytes
    label: Any
    reason: str


@dataclass
class _Counts:
    sent_packets: int = 0
    acknowledged_packets: int = 0
    acknowledged_bytes: int = 0
    given_up_packets: int = 0
    delivered_packets: int = 0
    delivered_bytes: int = 0
    data_bursts: int = 0
    control_bursts: int = 0
    increments: int = 0
    retransmissions: int = 0
    timeouts: int = 0
    sessions: int = 0
    ignored_bursts: int = 0


class LinkLayer:
    """Delivers each packet once and in order, or reports that it gave up.

    Give `hear` every report of a receiver. Whenever the transmitter is free, send what `next_burst`
    gives; if that is nothing, ask again after `hear`, after `send`, or at `next_due_s()`. Times are
    in seconds on any one clock. `seed` picks the session tokens, and must differ at each restart.
    """

    def __init__(
        self,
        link: LinkConfig,
        *,
        address: int = 0,
        peer: int = 0,
        give_up_s: float = DEFAULT_GIVE_UP_S,
        queue_s: float = DEFAULT_QUEUE_S,
        seed: int | None = None,
    ) -> None:
        require_range("address", address, 0, 255)
        require_range("peer", peer, 0, 255)
        require_range("give_up_s", give_up_s, 0.1, 1e6)
        require_range("queue_s", queue_s, 0, 10)
        if address and address == peer:
            raise ValueError(f"the two ends need different addresses; both are {address}")
        self._sizes, self._rate_hz = BurstSizes(link), link.sample_rate_hz
        self._fixed_mcs = link.mcs
        self._address, self._peer = address, peer
        self._give_up_s, self._queue_s = give_up_s, queue_s
        self._handshake = Handshake(random.Random(seed))
        self._outgoing, self._counts = OutgoingStream(), _Counts()
        self._delivered: list[bytes] = []
        self._given_up: list[GivenUp] = []
        self._progress_s = self._heard_s = self._polled_s = self._gathered_s = -math.inf
        self._reset_session(0.0)

    def _reset_session(self, snr_db: float) -> None:
        self._rates, self._round_trip = RateControl(self._fixed_mcs), RoundTrip()
        self._flight = Flight(self._outgoing, self._rates, self._round_trip)
        self._reception = Reception(snr_db)
        self._latest_status = -1  # the sequence number that brought it
        self._status_due_s = math.inf
        self._status_is_urgent = False
        self._unanswered_polls = 0
        self._polled_s = -math.inf

    def has_room(self) -> bool:
        """Whether less than `queue_s` of packets, at the present rate, wait for a first burst."""
        rate = self._sizes.capacity_bytes[self._rates.mcs()] / self._sizes.longest_s
        return self._outgoing.unsent_bytes <= rate * self._queue_s

    def send(self, payload: bytes, now_s: float, label: Any = None) -> bool:
        """Queues a packet. False, and nothing else, if there is no room."""
        require_range("a packet's length in bytes", len(payload), 1, LARGEST_PAYLOAD_BYTES)
        if not self.has_room():
            return False
        if not self._outgoing.ready_bytes:
            self._gathered_s = now_s + _GATHERING_S
        self._outgoing.append(Packet(bytes(payload), now_s, label))
        self._counts.sent_packets += 1
        return True

    def take_delivered(self) -> list[bytes]:
        taken, self._delivered = self._delivered, []
        return taken

    def take_given_up(self) -> list[GivenUp]:
        taken, self._given_up = self._given_up, []
        return taken

    def close(self) -> None:
        """Gives up every packet and leaves the session. Sending again begins a new one."""
        self._handshake.leave()
        self._end_session("closed", queued_by_s=math.inf)

    def counters(self, now_s: float) -> dict[str, Any]:
        known = self._latest_status >= 0
        measures = {
            "snr_db": self._reception.snr_db,
            "peer_snr_db": self._rates.forecast.snr_db,
            "round_trip_s": self._round_trip.smoothed_s,
        }
        return {
            "connected": known and now_s - self._heard_s < _SILENCE_S,
            "mcs": self._rates.mcs(),
            **{name: x if known and math.isfinite(x) else None for name, x in measures.items()},
            "queued_packets": len(self._outgoing.packets),
            **vars(self._counts),
            "retransmissions": self._counts.retransmissions + self._flight.resent_blocks,
        }

    def _end_session(self, reason: str, queued_by_s: float, snr_db: float = 0.0) -> None:
        removed = self._outgoing.restart(queued_by_s)
        self._given_up += [GivenUp(packet.payload, packet.label, reason) for packet in removed]
        self._counts.given_up_packets += len(removed)
        self._counts.retransmissions += self._flight.resent_blocks
        self._reset_session(snr_db)

    def hear(self, report: Mapping[str, Any], now_s: float) -> None:
        """Takes any report of a PacketReceiver."""
        if "header" in report and "snr_db" in report and not self._hear_burst(report, now_s):
            self._counts.ignored_bursts += 1

    def _is_for_us(self, header: BurstHeader) -> bool:
        return (
            header.type in (CONTROL_TYPE, *DATA_TYPES.values())
            and header.destination in (0, self._address)
            and self._peer in (0, header.source)
        )

    def _hear_burst(self, report: Mapping[str, Any], now_s: float) -> bool:
        header, snr_db = report["header"], report.get("combined_snr_db", report["snr_db"])
        if not (self._is_for_us(header) and math.isfinite(snr_db)):
            return False
        message = None
        if "message" in report:
            if (message := messages.parse(report["message"])) is None:
                return False
            if self._handshake.hear(message):
                self._end_session("peer_restarted", -math.inf, snr_db)
                self._counts.sessions += 1
            if message.status is None:
                return True
            if not self._handshake.is_current(message):
                return False
        elif not self._handshake.peer or header.stream != self._handshake.peer % (1 << 16):
            return False

        sequence = self._reception.unwrapped(header.sequence)
        self._reception.measure(snr_db, report["sample_count"] / self._rate_hz)
        if message:
            self._hear_message(message, sequence, now_s)
        elif header.type != CONTROL_TYPE:
            self._reception.note_failure(sequence, header.redundancy_version, snr_db)
            self._status_due_s, self._status_is_urgent = now_s, True
        return True

    def _hear_message(self, message: Message, sequence: int, now_s: float) -> None:
        self._heard_s = now_s
        self._reception.note_decoded(sequence, message.pieces)
        for payload in self._reception.stream.take_packets():
            self._delivered.append(payload)
            self._counts.delivered_packets += 1
            self._counts.delivered_bytes += len(payload)
        if message.poll:
            self._status_due_s, self._status_is_urgent = now_s, True
        elif message.pieces:
            self._status_due_s = min(self._status_due_s, now_s + _STATUS_DELAY_S)

        if message.status and sequence > self._latest_status:
            self._latest_status, self._unanswered_polls = sequence, 0
            before = self._outgoing.acknowledged
            for packet in self._outgoing.acknowledge(self._flight.next_offset_of(message.status)):
                self._counts.acknowledged_packets += 1
                self._counts.acknowledged_bytes += len(packet.payload)
            if self._outgoing.acknowledged > before:
                self._progress_s = now_s
            self._flight.hear(message.status, now_s)

    def next_due_s(self) -> float:
        """From when `next_burst` has something to do, if nothing is heard or sent before."""
        if self._handshake.owes_offer:
            return -math.inf
        return min(
            self._give_up_due_s(), self._poll_due_s(), self._status_due_s, self._data_due_s()
        )

    def _give_up_due_s(self) -> float:
        if not self._outgoing.packets:
            return math.inf
        return max(self._outgoing.packets[0].queued_s, self._progress_s) + self._give_up_s

    def _poll_due_s(self) -> float:
        if self._latest_status < 0:
            return self._polled_s + _HELLO_PERIOD_S
        if (since_s := self._flight.waiting_since_s()) == math.inf:
            wait_s = _LONGEST_POLL_PERIOD_S if self._unanswered_polls else _IDLE_POLL_PERIOD_S
            return max(self._heard_s, self._polled_s) + wait_s
        timeout_s = self._round_trip.timeout_s
        backed_off_s = min(timeout_s * 2 ** min(self._unanswered_polls, 8), _LONGEST_POLL_PERIOD_S)
        return max(since_s, self._polled_s) + max(timeout_s, backed_off_s)

    def _data_due_s(self) -> float:
        if self._latest_status < 0 or self._unanswered_polls >= _POLLS_IN_OUTAGE:
            return math.inf
        if self._flight.first_failed():
            return -math.inf
        if not (self._flight.has_room and (ready_bytes := self._outgoing.ready_bytes)):
            return math.inf
        fills_burst = ready_bytes >= self._sizes.capacity_bytes[self._rates.mcs()]
        return -math.inf if fills_burst else self._gathered_s

    def next_burst(self, now_s: float) -> Burst | None:
        """What to send now, if anything."""
        if now_s >= self._give_up_due_s():
            # Only a new session can tell the peer to wait no longer for those bytes.
            self._handshake.leave()
            self._end_session("timed_out", max(now_s - self._give_up_s, self._oldest_queued_s()))
        if self._handshake.owes_offer:
            return self._greeting()
        if now_s >= self._poll_due_s():
            return self._poll(now_s)
        if self._status_is_urgent:
            return self._control(now_s)
        if now_s >= self._data_due_s() and (burst := self._data(now_s)):
            return burst
        return self._control(now_s) if now_s >= self._status_due_s else None

    def _oldest_queued_s(self) -> float:
        return self._outgoing.packets[0].queued_s

    def _addressed(self, header: BurstHeader, burst_type: int, sequence: int) -> BurstHeader:
        return header.replace(
            type=burst_type,
            source=self._address,
            destination=self._peer,
            stream=self._handshake.own % (1 << 16),
            sequence=sequence % SEQUENCE_MODULUS,
        )

    def _greeting(self) -> Burst:
        data = messages.serialize(self._handshake.take_greeting())
        header = self._addressed(self._sizes.header_for(0, len(data)), CONTROL_TYPE, 0)
        self._counts.control_bursts += 1
        return Burst(header, data, self._sizes.duration_s(0, header))

    def _take_status(self) -> Message:
        self._status_due_s, self._status_is_urgent = math.inf, False
        tokens = self._handshake.own, self._handshake.peer
        return Message(Kind.SESSION, *tokens, status=self._reception.status())

    def _poll(self, now_s: float) -> Burst:
        self._polled_s = now_s
        if not self._handshake.peer:
            return self._greeting()
        self._counts.timeouts += bool(self._flight.blocks)
        self._unanswered_polls += 1
        return self._control(now_s, poll=True)

    def _control(self, now_s: float, poll: bool = False) -> Burst:
        data = messages.serialize(replace(self._take_status(), poll=poll))
        mcs = 0 if self._unanswered_polls else self._rates.adapted_mcs(_CONTROL_MARGIN_DB)
        header = self._sizes.header_for(mcs, len(data))
        duration_s = self._sizes.duration_s(mcs, header)
        sequence = self._flight.take_sequence(now_s + duration_s if poll else None)
        self._counts.control_bursts += 1
        return Burst(self._addressed(header, CONTROL_TYPE, sequence), data, duration_s)

    def _data(self, now_s: float) -> Burst | None:
        while block := self._flight.first_failed():
            # An increment repeats an old status, so a new one has to go by itself.
            if now_s >= self._status_due_s:
                return None
            if burst := self._increment(block, now_s):
                return burst
            self._flight.send_afresh(block)
        return self._new_block(now_s) if self._outgoing.ready_bytes else None

    def _new_block(self, now_s: float) -> Burst:
        chosen_mcs = self._rates.mcs()
        short = self._outgoing.ready_bytes < _SHORT_SHARE * self._sizes.capacity_bytes[chosen_mcs]
        mcs = self._rates.mcs(_SHORT_MARGIN_DB * short)
        message = self._take_status()
        room_bytes = self._sizes.capacity_bytes[mcs] - len(messages.serialize(message))
        pieces = self._outgoing.take_pieces(room_bytes)
        data = messages.serialize(replace(message, pieces=pieces))

        header = self._sizes.header_for(mcs, len(data))
        cells, base_graph = self._sizes.cells_and_base_graph(header)
        duration_s = self._sizes.duration_s(mcs, header)
        sequence = self._flight.take_sequence(now_s + duration_s)
        header = self._addressed(header, DATA_TYPES[base_graph], sequence)
        high_rate = MODES[mcs].code_rate > _VERSION_2_RATES[base_graph]
        self._flight.blocks[sequence] = TransportBlock(
            sequence,
            header,
            data,
            pieces,
            mcs,
            forecast_db=self._rates.forecast.snr_db,
            tests_mode=not short and self._fixed_mcs is None,
            versions_left=[2, 3, 1] if high_rate else [3, 2, 1],
            cells=cells,
            ended_s=now_s + duration_s,
            judged_by=sequence,
        )
        self._counts.data_bursts += 1
        return Burst(header, data, duration_s)

    def _increment(self, block: TransportBlock, now_s: float) -> Burst | None:
        """More redundancy, about as much as the message lacks. None if starting again is better."""
        length, failures = len(block.message), 4 - len(block.versions_left)
        lack = max(length - block.carried_bits / 8, 0) + failures * _INCREMENT_SHARE * length
        worth_bytes = min(max(math.ceil(lack), _LEAST_INCREMENT_BYTES), length)
        mcs = min(self._rates.adapted_mcs(_INCREMENT_MARGIN_DB), block.mcs)
        capacity_bytes = self._sizes.capacity_bytes[mcs]
        outdated = worth_bytes > capacity_bytes and self._rates.mcs() < block.mcs
        if outdated or not self._flight.may_add_redundancy(block):
            return None
        sized = self._sizes.header_for(mcs, min(worth_bytes, capacity_bytes))
        block.redundancy_version = block.versions_left.pop(0)
        header = self._addressed(sized, block.header.type, block.sequence).replace(
            message_bytes=length, redundancy_version=block.redundancy_version
        )
        duration_s = self._sizes.duration_s(mcs, header)
        block.cells, _ = self._sizes.cells_and_base_graph(header)
        block.ended_s, block.judged_by = now_s + duration_s, self._flight.next_sequence
        block.failed = False
        self._counts.increments += 1
        self._counts.retransmissions += 1
        return Burst(header, block.message, duration_s)
