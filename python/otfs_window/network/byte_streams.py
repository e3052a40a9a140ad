"""Packets as one stream of bytes, which can be cut afresh whenever the mode changes."""

import bisect
from collections import deque
from typing import Any, NamedTuple

from .messages import PIECE_OVERHEAD_BYTES, Piece

#: No byte is sent this far beyond the first that is not acknowledged.
WINDOW_BYTES = 1 << 22
_LENGTH_BYTES = 2
# An honest sender leaves a few dozen at most.
_MOST_GAPS = 1024


class Packet(NamedTuple):
    payload: bytes
    queued_s: float
    label: Any = None  #: the caller's own, returned if the packet is given up

    @property
    def stream_bytes(self) -> int:
        return _LENGTH_BYTES + len(self.payload)


class OutgoingStream:
    """Keeps each packet until it is acknowledged. Offsets count from the start of the session."""

    def __init__(self) -> None:
        self.packets: deque[Packet] = deque()
        self._bytes = bytearray()  # of those packets
        self._start = self._acknowledged = self._sent = 0
        self._lost: list[tuple[int, int]] = []

    @property
    def unsent_bytes(self) -> int:
        return self._start + len(self._bytes) - self._sent

    @property
    def ready_bytes(self) -> int:
        """What `take_pieces` could give now, with each piece's overhead."""
        lengths = [end - first for first, end in [*self._lost, self._new_range()] if end > first]
        return sum(lengths) + PIECE_OVERHEAD_BYTES * len(lengths)

    def _new_range(self) -> tuple[int, int]:
        return self._sent, min(self._sent + self.unsent_bytes, self._acknowledged + WINDOW_BYTES)

    def append(self, packet: Packet) -> None:
        self.packets.append(packet)
        self._bytes += len(packet.payload).to_bytes(_LENGTH_BYTES, "big") + packet.payload

    def take_pieces(self, room_bytes: int) -> tuple[Piece, ...]:
        """Lost bytes first, and then new ones."""
        pieces = []
        while (room_bytes := room_bytes - PIECE_OVERHEAD_BYTES) > 0:
            first, end = self._lost.pop(0) if self._lost else self._new_range()
            cut = min(end, first + room_bytes)
            if cut <= first:
                break
            if cut < end <= self._sent:
                self._lost.insert(0, (cut, end))
            pieces.append(Piece(first, bytes(self._bytes[first - self._start : cut - self._start])))
            self._sent = max(self._sent, cut)
            room_bytes -= cut - first
        return tuple(pieces)

    def send_again(self, pieces: tuple[Piece, ...]) -> None:
        for offset, data in pieces:
            if offset + len(data) > self._acknowledged:
                bisect.insort(self._lost, (max(offset, self._acknowledged), offset + len(data)))

    @property
    def acknowledged(self) -> int:
        return self._acknowledged

    def acknowledge(self, offset: int) -> list[Packet]:
        """Returns the packets that this completes. An offset that was never sent is ignored."""
        if not self._acknowledged < offset <= self._sent:
            return []
        self._acknowledged = offset
        self._lost = [(max(first, offset), end) for first, end in self._lost if end > offset]
        done = []
        while self.packets and self._start + self.packets[0].stream_bytes <= offset:
            done.append(self._pop())
        return done

    def _pop(self) -> Packet:
        packet = self.packets.popleft()
        del self._bytes[: packet.stream_bytes]
        self._start += packet.stream_bytes
        return packet

    def restart(self, queued_by_s: float) -> list[Packet]:
        """For a new session. Removes and returns the packets that were begun, or queued by then."""
        removed = []
        while self.packets and (
            self._start < self._sent or self.packets[0].queued_s <= queued_by_s
        ):
            removed.append(self._pop())
        self._start = self._acknowledged = self._sent = 0
        self._lost = []
        return removed


class IncomingStream:
    """Takes pieces in any order, with any overlap, and gives each packet once and in order."""

    def __init__(self) -> None:
        self.next_offset = 0
        self._bytes = bytearray()  # from the first packet that is not whole
        self._start = 0
        self._ahead: list[tuple[int, int]] = []

    def add(self, offset: int, data: bytes) -> bool:
        """False if the piece was refused, because it lies too far ahead."""
        first, end = max(offset, self.next_offset), offset + len(data)
        if end <= first:
            return True
        crowded = len(self._ahead) >= _MOST_GAPS and first > self.next_offset
        if crowded or end > self.next_offset + WINDOW_BYTES:
            return False
        self._bytes += bytes(max(end - self._start - len(self._bytes), 0))
        self._bytes[first - self._start : end - self._start] = data[first - offset :]
        bisect.insort(self._ahead, (first, end))
        while self._ahead and self._ahead[0][0] <= self.next_offset:
            self.next_offset = max(self.next_offset, self._ahead.pop(0)[1])
        return True

    def take_packets(self) -> list[bytes]:
        packets: list[bytes] = []
        while True:
            end = _LENGTH_BYTES + int.from_bytes(self._bytes[:_LENGTH_BYTES], "big")
            if self._start + end > self.next_offset:
                return packets
            if end > _LENGTH_BYTES:
                packets.append(bytes(self._bytes[_LENGTH_BYTES:end]))
            del self._bytes[:end]
            self._start += end
