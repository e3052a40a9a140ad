"""The packet test pattern: payloads that follow from their numbers, and a count of the errors."""

import hashlib
import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import BurstHeader, LinkConfig, kernel
from .._tables import SEQUENCE_MODULUS

_SEED = b"otfs test pattern 1"
_HEADER_FIELDS = (
    *("symbols", "message_bytes", "modulation", "coded", "length_class"),
    *("redundancy_version", "stream", "sequence"),
)


def pattern_payload(sequence: int, size_bytes: int) -> bytes:
    """The payload of the packet with this sequence number."""
    number = (sequence % SEQUENCE_MODULUS).to_bytes(4, "big")
    return hashlib.shake_128(_SEED + number).digest(size_bytes)


def _pattern_message(header: BurstHeader) -> bytes:
    """One whole packet that says `more`, as docs/air-format-2.md frames it."""
    piece_bytes = max(header.message_bytes - 5, 4)
    payload = pattern_payload(header.sequence, piece_bytes - 4)
    identity = header.stream.to_bytes(2, "big") + (header.sequence | 1 << 23).to_bytes(3, "big")
    table = (1).to_bytes(2, "big") + (7 << 21 | piece_bytes).to_bytes(3, "big")
    crc = zlib.crc32(identity + payload).to_bytes(4, "big")
    return (table + payload + crc)[: header.message_bytes]


@dataclass
class Mean:
    """The mean of the finite values that it is given."""

    total: float = 0.0
    count: int = 0

    def add(self, value: float | None) -> None:
        if value is not None and math.isfinite(value):
            self.total += value
            self.count += 1

    def __add__(self, other: "Mean") -> "Mean":
        return Mean(self.total + other.total, self.count + other.count)

    def rounded(self, digits: int) -> float | None:
        return round(self.total / self.count, digits) if self.count else None


@dataclass
class PatternCounts:
    """Sums over some bursts."""

    packets: int = 0
    lost_packets: int = 0
    bits: int = 0
    bit_errors: int = 0
    snr_db: Mean = field(default_factory=Mean)
    level_db: Mean = field(default_factory=Mean)
    carrier_offset_hz: Mean = field(default_factory=Mean)

    def __add__(self, other: "PatternCounts") -> "PatternCounts":
        return PatternCounts(
            *(getattr(self, f.name) + getattr(other, f.name) for f in fields(self))
        )

    def figures(self) -> dict[str, Any]:
        """The columns of a row. A rate or a mean of nothing is None."""
        sent = self.packets + self.lost_packets
        return {
            "packets": self.packets,
            "lost_packets": self.lost_packets,
            "packet_loss": self.lost_packets / sent if sent else None,
            "bits": self.bits,
            "bit_errors": self.bit_errors,
            "raw_ber": self.bit_errors / self.bits if self.bits else None,
            "snr_db": self.snr_db.rounded(2),
            "level_db": self.level_db.rounded(2),
            "carrier_offset_hz": self.carrier_offset_hz.rounded(1),
        }


class PatternTally:
    """Turns the receiver's reports into a row of figures for each interval of the signal."""

    def __init__(
        self, link: LinkConfig, interval_s: float, take_row: Callable[[dict[str, Any]], None]
    ) -> None:
        self._link = link
        self._interval_s = interval_s
        self._take_row = take_row
        self._rows = 0
        self._present, self._earlier = PatternCounts(), PatternCounts()
        self._last_numbered: dict[str, Any] | None = None
        self._unnumbered = 0
        self._transmitters: dict[tuple[str, str], Any] = {}
        self._transmitter = kernel.PacketTransmitter(link)

    def total(self) -> PatternCounts:
        return self._earlier + self._present

    def advance(self, sample: int) -> None:
        """Complete the rows that end at or before this sample."""
        while (end_s := (self._rows + 1) * self._interval_s) * self._link.sample_rate_hz <= sample:
            self._complete_row(end_s)

    def finish(self, sample_count: int) -> None:
        """Complete every row of a signal of this length. The last may be short."""
        self.advance(sample_count - 1)
        self._complete_row(sample_count / self._link.sample_rate_hz)

    def _complete_row(self, end_s: float) -> None:
        row = {"time_s": round(end_s, 6), **self._present.figures()}
        self._earlier, self._present = self.total(), PatternCounts()
        self._rows += 1
        self._take_row(row)

    def add(self, report: dict[str, Any], hard_bits: NDArray[np.uint8] | None) -> None:
        """One burst. Without `hard_bits` it counts for everything but the raw BER."""
        self.advance(report["sample_start"])
        counts = self._present
        for name in ("snr_db", "level_db", "carrier_offset_hz"):
            getattr(counts, name).add(report.get(name))
        counts.packets += report["packets"]
        counts.lost_packets += report["outcome"] != "delivered"
        if "sequence" not in report:
            self._unnumbered += 1
            return
        counts.lost_packets += max(self._skipped_before(report) - self._unnumbered, 0)
        self._last_numbered, self._unnumbered = report, 0
        # A burst that was cut short ends in whatever followed it, which says nothing of the link.
        if hard_bits is not None and len(hard_bits) and report["outcome"] != "truncated":
            sent = self._coded_bits(report)[: len(hard_bits)]
            counts.bits += len(sent)
            counts.bit_errors += int(np.count_nonzero(sent != hard_bits))

    def _skipped_before(self, report: dict[str, Any]) -> int:
        """Numbers skip when packets are lost, and also when the sender starts again from 0."""
        if (last := self._last_numbered) is None:
            return 0
        skipped = (report["sequence"] - last["sequence"] - 1) % SEQUENCE_MODULUS
        had_time_for = (report["sample_start"] - last["sample_start"]) // report["sample_count"]
        backwards = skipped >= SEQUENCE_MODULUS // 2
        restarted = skipped > had_time_for and (backwards or report["sequence"] <= had_time_for)
        return 0 if restarted else int(skipped)

    def _coded_bits_of_message(self, report: dict[str, Any]) -> NDArray[np.uint8]:
        header = BurstHeader(**{name: report[name] for name in _HEADER_FIELDS})
        self._transmitter.message_burst(header, _pattern_message(header))
        return np.asarray(self._transmitter.coded_bits())

    def _coded_bits(self, report: dict[str, Any]) -> NDArray[np.uint8]:
        if self._link.air_format == 2:
            return self._coded_bits_of_message(report)
        mode = report["modulation"], report["code_rate"]
        if mode not in self._transmitters:
            link = self._link.replace(modulation=mode[0], code_rate=mode[1])
            self._transmitters[mode] = kernel.PacketTransmitter(link)
        transmitter, sequence = self._transmitters[mode], report["sequence"]
        transmitter.burst(pattern_payload(sequence, report["payload_bytes"]), sequence, more=True)
        return np.asarray(transmitter.coded_bits())
