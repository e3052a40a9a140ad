"""Counts of packets, and the error rate and goodput that follow from them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .sums import Sums, binomial_interval


@dataclass(frozen=True)
class PacketTally(Sums):
    """Sums over batches of packets."""

    packets: int = 0
    packet_errors: int = 0
    corrupted_packets: int = 0
    bursts: int = 0
    burst_samples: int = 0
    preambles: int = 0
    header_errors: int = 0
    retries: int = 0
    receiver_seconds: float = 0.0
    # These tell how far the losses cluster.
    loss_runs: int = 0
    batches: int = 0
    squared_packets: int = 0
    squared_packet_errors: int = 0
    packets_times_errors: int = 0

    @classmethod
    def of_batch(
        cls,
        arrived: NDArray[np.bool_],
        corrupted_packets: int,
        burst_lengths: Sequence[int],
        counters: Mapping[str, int],
        receiver_seconds: float,
    ) -> "PacketTally":
        """`arrived` has a flag for each packet sent, and `counters` are the receiver's."""
        packets, lost = len(arrived), int(np.sum(~arrived))
        return cls(
            packets=packets,
            packet_errors=lost,
            corrupted_packets=corrupted_packets,
            bursts=len(burst_lengths),
            burst_samples=sum(burst_lengths),
            preambles=counters["preambles"],
            header_errors=counters["header_errors"],
            retries=counters["retries"],
            receiver_seconds=receiver_seconds,
            loss_runs=int(np.sum(~arrived & np.append(True, arrived[:-1]))),
            batches=1,
            squared_packets=packets**2,
            squared_packet_errors=lost**2,
            packets_times_errors=packets * lost,
        )

    @property
    def trials(self) -> int:
        return self.packets

    @property
    def losses(self) -> int:
        return self.packet_errors

    def is_plausible(self) -> bool:
        return (
            super().is_plausible()
            and min(self.packet_errors, 1) <= self.loss_runs <= self.packet_errors
            and 1 <= self.batches <= self.bursts <= self.burst_samples
        )


@dataclass(frozen=True)
class PacketPoint:
    """The result of a `PacketScenario` or `TwoWayScenario` at one SNR.

    - `snr_db`: The mean burst power over the noise in the whole sample bandwidth.
    - `ebn0_db`: All of a burst's energy, for each payload bit, over N0.
    - `packets`, `packet_errors`: How many packets were sent, and how many did not arrive intact,
      whatever the cause.
    - `per`, `per_low`, `per_high`: The packet error rate, and its 95% confidence interval.
    - `goodput_bps`, `goodput_bps_low`, `goodput_bps_high`: The payload bits that arrived intact
      over the air time, and the 95% confidence interval of that.
    - `air_time_s`: The duration of every burst and gap together.
    - `bursts`: How many bursts were sent.
    - `preambles`: How many preambles the receiver found, false ones included.
    - `header_errors`: How many of their headers did not decode.
    - `retries`: The further attempts on frames that did not decode at first.
    - `corrupted_packets`: The packets delivered with a wrong payload that the CRC let through.
    - `receiver_seconds`: The receiver's CPU time for each packet. It differs from run to run.
    """

    snr_db: float
    ebn0_db: float
    packets: int
    packet_errors: int
    per: float
    per_low: float
    per_high: float
    goodput_bps: float
    goodput_bps_low: float
    goodput_bps_high: float
    air_time_s: float
    bursts: int
    preambles: int
    header_errors: int
    retries: int
    corrupted_packets: int
    receiver_seconds: float = field(default=0.0, compare=False)

    @property
    def frames(self) -> int:
        """Another name for `packets`, so that code written for `Point` reads this too."""
        return self.packets

    @property
    def frame_errors(self) -> int:
        """Another name for `packet_errors`, so that code written for `Point` reads this too."""
        return self.packet_errors

    @property
    def fer(self) -> float:
        """Another name for `per`, so that code written for `Point` reads this too."""
        return self.per

    @property
    def fer_low(self) -> float:
        """Another name for `per_low`, so that code written for `Point` reads this too."""
        return self.per_low

    @property
    def fer_high(self) -> float:
        """Another name for `per_high`, so that code written for `Point` reads this too."""
        return self.per_high


def _design_effect(tally: PacketTally) -> float:
    """How many times the variance of the loss count exceeds that of independent packets.

    One fade can take many packets in a row. Of two estimates the larger counts: that from the
    lengths of those runs needs only one batch, and that from the spread between batches, which
    are independent, needs no model.
    """
    lost, per = tally.packet_errors, tally.packet_errors / tally.packets
    if per in (0, 1):
        return 1.0
    # (1 + ρ) / (1 − ρ) for a two-state Markov chain with this loss rate and mean run length.
    from_runs = 2 * lost / tally.loss_runs * (1 - per) - 1
    spread = (
        tally.squared_packet_errors
        - 2 * per * tally.packets_times_errors
        + per**2 * tally.squared_packets
    )
    from_batches = spread * tally.batches / max(tally.batches - 1, 1) / (lost * (1 - per))
    return max(1.0, from_runs, from_batches)


def summarize_packets(
    tally: PacketTally, snr_db: float, packet_bytes: int, gap_samples: int, sample_rate_hz: float
) -> PacketPoint:
    packets, lost, effect = tally.packets, tally.packet_errors, _design_effect(tally)
    per, (per_low, per_high) = lost / packets, binomial_interval(lost / effect, packets / effect)
    bits = 8 * int(packet_bytes) * packets
    air_time_s = (tally.burst_samples + tally.bursts * int(gap_samples)) / sample_rate_hz
    offered_bps = bits / air_time_s
    return PacketPoint(
        snr_db=snr_db,
        ebn0_db=snr_db + 10 * math.log10(tally.burst_samples / bits),
        packets=packets,
        packet_errors=lost,
        per=per,
        per_low=per_low,
        per_high=per_high,
        goodput_bps=offered_bps * (1 - per),
        goodput_bps_low=offered_bps * (1 - per_high),
        goodput_bps_high=offered_bps * (1 - per_low),
        air_time_s=air_time_s,
        bursts=tally.bursts,
        preambles=tally.preambles,
        header_errors=tally.header_errors,
        retries=tally.retries,
        corrupted_packets=tally.corrupted_packets,
        receiver_seconds=tally.receiver_seconds / packets,
    )
