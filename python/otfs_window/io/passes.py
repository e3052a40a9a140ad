"""Putting a file together from the passes of a transmitter that sends it in a loop.

A pass is a run of packets with rising numbers from one transmitter run. Two passes are of one file
if they agree wherever both have a packet, and either share a packet or carry the same `stream`.
Two halves that merely fit together are not enough: they may be of different files.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

# About 30 MB of memory, and a file of 200 MB in packets of the default size.
MOST_REMEMBERED_PACKETS = 1 << 17


class Arrival(NamedTuple):
    """A packet, and where its payload lies among all those that have come."""

    sequence: int
    more: bool
    stream: int | None
    fingerprint: bytes
    offset: int
    size_bytes: int


def fingerprint(payload: bytes, more: bool) -> bytes:
    return hashlib.blake2b(payload, digest_size=16, person=bytes([more])).digest()


@dataclass
class _File:
    stream: int | None
    packets: dict[int, Arrival] = field(default_factory=dict)
    whole_passes: int = 0

    def is_whole(self) -> bool:
        last = self.packets.get(len(self.packets) - 1)
        return last is not None and not last.more and max(self.packets) == last.sequence

    def matches(self, other: "_File") -> bool:
        pairs = [
            (self.packets[n], packet) for n, packet in other.packets.items() if n in self.packets
        ]
        related = bool(pairs) or self.stream is not None
        return related and all(ours.fingerprint == theirs.fingerprint for ours, theirs in pairs)


@dataclass(frozen=True)
class Plan:
    """The packets to keep, in order, with how many came again and the most copies of one file."""

    packets: list[Arrival]
    repeated_packets: int
    copies: int


class Passes:
    """Remembers what came, until there is too much of it."""

    def __init__(self) -> None:
        self._files: list[_File] = []
        self._latest: dict[int | None, int] = {}
        self._pass = _File(None)
        self._previous: Arrival | None = None
        self._arrivals = self._remembered = 0

    @property
    def _overflowed(self) -> bool:
        return self._remembered > MOST_REMEMBERED_PACKETS

    def add(self, packet: Arrival) -> None:
        if self._overflowed:
            return
        previous, self._previous = self._previous, packet
        if not previous or packet.stream != previous.stream or packet.sequence <= previous.sequence:
            self._end_pass()
            self._pass = _File(packet.stream)
        self._pass.packets[packet.sequence] = packet
        self._arrivals += 1
        self._remembered += 1
        if self._overflowed:
            self._files, self._latest, self._pass = [], {}, _File(None)

    def _home(self) -> int | None:
        """The earlier file that the present pass belongs to."""
        index = self._latest.get(self._pass.stream)
        return index if index is not None and self._files[index].matches(self._pass) else None

    def _absorb_pass(self, file: _File) -> None:
        file.whole_passes += self._pass.is_whole()
        for sequence, packet in self._pass.packets.items():
            file.packets.setdefault(sequence, packet)

    def _end_pass(self) -> None:
        if not self._pass.packets:
            return
        if (index := self._home()) is None:
            index = self._latest[self._pass.stream] = len(self._files)
            self._files.append(_File(self._pass.stream))
        file = self._files[index]
        self._remembered -= len(file.packets) + len(self._pass.packets)
        self._absorb_pass(file)
        self._remembered += len(file.packets)

    def _all_files(self) -> Iterator[_File]:
        """As if the present pass ended here, though it may yet turn out to be another file."""
        home = self._home()
        for index, file in enumerate([*self._files, *[_File(self._pass.stream)] * (home is None)]):
            if index in (home, len(self._files)):
                joined = replace(file, packets=dict(file.packets))
                self._absorb_pass(joined)
                yield joined
            else:
                yield file

    def has_whole_file(self) -> bool:
        return any(file.is_whole() for file in self._all_files())

    def plan(self, once: bool) -> Plan | None:
        """None if there were too many packets to tell.

        Without a `stream`, nothing tells a loop from a file that was meant to go twice. So unless
        `once` is set, such a file is kept as often as it came whole.
        """
        if self._overflowed:
            return None
        packets: list[Arrival] = []
        distinct = most_copies = 0
        for file in self._all_files():
            copies = 1 if once or file.stream is not None else max(1, file.whole_passes)
            packets += sorted(file.packets.values()) * copies
            distinct += len(file.packets)
            most_copies = max(most_copies, copies)
        return Plan(packets, self._arrivals - distinct, most_copies)
