"""A file as a run of packets: cutting it up, and working out which packets never came."""

import hashlib
import os
import select
import zlib
from collections.abc import Iterator
from typing import Any

from .._tables import SEQUENCE_MODULUS
from .._words import counted
from .source import open_source, size_of
from .text import PathLike

DEFAULT_PACKET_BYTES = 1500

_MOST_LISTED_GAPS = 1000


def packets_of(path: PathLike, packet_bytes: int) -> Iterator[tuple[bytes, bool] | None]:
    """Each payload and whether more follow; None while a pipe is silent."""
    held = b""
    with open_source(path) as file:
        while True:
            if not select.select([file], [], [], 0.1)[0]:
                yield None
            # One byte past the packet shows that it is not the last.
            elif not (piece := file.read(packet_bytes + 1 - len(held))):
                break
            elif len(held := held + piece) > packet_bytes:
                yield held[:packet_bytes], True
                held = held[packet_bytes:]
    if held:
        yield held, False


def stream_of(path: PathLike, packet_bytes: int) -> int:
    """A transfer's 16-bit identity: from a file's content, so that its samples repeat."""
    if size_of(path) is None:
        return int.from_bytes(os.urandom(2), "big")
    crc = packet_bytes
    with open_source(path) as file:
        while piece := file.read(1 << 20):
            crc = zlib.crc32(piece, crc)
    return crc & 0xFFFF


class Tally:
    """Counts packets and losses.

    A transmitter numbers its packets from 0, which reveals lost first ones. All but a file's last
    packet say that more follow, which reveals a lost end. A `stream` number, where the air format
    has one, reveals a change of transmitter even if the packets' numbers happen to follow on.
    """

    def __init__(self) -> None:
        self.packets = 0
        self.payload_bytes = 0
        self.lost_packets = 0
        self.more_expected = False
        self._gaps: list[list[int]] = []
        self._next_sequence = 0
        self._stream: int | None = None
        self._restarted_early = False
        self._digest = hashlib.sha256()

    def add(self, payload: bytes, sequence: int, more: bool, stream: int | None = None) -> None:
        skipped = (sequence - self._next_sequence) % SEQUENCE_MODULUS
        if self.packets and (skipped > SEQUENCE_MODULUS // 2 or stream != self._stream):
            # Going back means that the transmitter has started again.
            self._restarted_early |= self.more_expected
            skipped = sequence
        if skipped:
            self.lost_packets += skipped
            if len(self._gaps) < _MOST_LISTED_GAPS:
                self._gaps.append([(sequence - back) % SEQUENCE_MODULUS for back in (skipped, 1)])
        self._next_sequence = sequence + 1
        self._stream = stream
        self.more_expected = more
        self.payload_bytes += len(payload)
        self._digest.update(payload)
        self.packets += 1

    def report(self) -> dict[str, Any]:
        end_missing = self.more_expected or self._restarted_early
        return {
            "packets": self.packets,
            "payload_bytes": self.payload_bytes,
            "sha256": self._digest.hexdigest(),
            "lost_packets": self.lost_packets + end_missing,
            "missing": list(self._gaps),
            "end_missing": end_missing,
        }


def describe_losses(report: dict[str, Any]) -> str:
    """Such as "at least 5 packets lost: 0-2, 7, the end"."""
    runs = [str(first) if first == last else f"{first}-{last}" for first, last in report["missing"]]
    parts = runs[:10] + ["..."] * (len(runs) > 10) + ["the end"] * report["end_missing"]
    count = counted(report["lost_packets"], "packet")
    return f"{'at least ' * report['end_missing']}{count} lost: {', '.join(parts)}"


def describe_repeats(report: dict[str, Any]) -> str:
    """Words for a report that has `repeated_packets`."""
    words = (
        f"{counted(report['repeated_packets'], 'repeated packet')}, as from a file sent in a loop"
    )
    if not report["in_order"]:
        return f"{words}; they were passed on as they came, since only a file can be sorted"
    if report["copies"] > 1:
        return f"{words}; the output holds {report['copies']} whole copies"
    return f"{words}; each was written once"
