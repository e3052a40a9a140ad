"""The two-way link as a scenario: retransmission and rate control, in simulated time."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..network.link_layer import LinkLayer
from ..network.simulated import SimulatedLink
from .packet_points import PacketPoint, PacketTally
from .packets import PacketScenario

# From 1.5 s of `mobile` at its fastest, so that the start of a run costs a few percent.
_BATCH_BYTES_PER_HZ, _MOST_BATCH_PACKETS = 0.78, 2**15
# A batch is timed in this many spans, whose spread gives the goodput's interval.
_SPANS = 8


@dataclass(frozen=True)
class TwoWayTally(PacketTally):
    """`burst_samples` is the whole time taken, idle or not."""

    spans: int = 0
    squared_span_packets: int = 0
    squared_span_samples: int = 0
    span_packets_times_samples: int = 0


@dataclass(frozen=True, kw_only=True)
class TwoWayScenario(PacketScenario):
    """A backlog of packets sent one way over the two-way link, with acknowledgements coming back.

    It has the fields of `PacketScenario`, but allows no `gap_samples` and no `thorough` receiver.
    The mode adapts, unless the link has an `mcs`. Each batch is a new session, timed from its first
    packet to its last delivery. If the sender gives up, the rest of that batch is lost.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.gap_samples or self.thorough:
            raise ValueError("a two-way link has no gap between bursts and no thorough receiver")
        LinkLayer(self.link)

    @property
    def label(self) -> str:
        """A few words that name the scenario in a legend."""
        if self.link.mcs is None:
            return f"{self.packet_bytes:,}-byte packets, two-way"
        return f"{super().label}, two-way"

    def describe(self) -> dict[str, Any]:
        """Return the settings as a dictionary that suits JSON."""
        return {**super().describe(), "two_way": True}

    def _simulator(self) -> Any:
        return _TwoWaySimulator(self)

    def _batch_frames(self) -> int:
        batch_bytes = _BATCH_BYTES_PER_HZ * self.link.sample_rate_hz
        return min(math.ceil(batch_bytes / self.packet_bytes), _MOST_BATCH_PACKETS)

    def _new_tally(self, **sums: Any) -> TwoWayTally:
        return TwoWayTally(**sums)

    def _summarize(self, simulator: Any, tally: Any, snr_db: float) -> PacketPoint:
        from scipy.special import stdtrit

        point = super()._summarize(simulator, tally, snr_db)
        arrived = tally.packets - tally.packet_errors
        share = 1.0
        if arrived and tally.spans > 1:
            # The method of batch means, for a ratio of two sums.
            rate = arrived / tally.burst_samples
            spread = tally.squared_span_packets - 2 * rate * tally.span_packets_times_samples
            spread += rate**2 * tally.squared_span_samples
            deviation = math.sqrt(max(spread, 0) * tally.spans / (tally.spans - 1)) / arrived
            share = float(stdtrit(tally.spans - 1, 0.975)) * deviation
        low, high = (point.goodput_bps * max(1 + sign * share, 0) for sign in (-1, 1))
        return replace(point, goodput_bps_low=low, goodput_bps_high=high)


class _TwoWaySimulator:
    def __init__(self, scenario: TwoWayScenario) -> None:
        self._scenario = scenario

    def run(self, snr_db: float, seed: int, first_packet: int, packets: int) -> dict[str, Any]:
        """The fields of a TwoWayTally."""
        scenario, random = self._scenario, np.random.default_rng([seed, first_packet])
        sent = [random.bytes(scenario.packet_bytes) for _ in range(packets)]
        air = SimulatedLink(
            scenario.link,
            scenario.channel,
            snr_db,
            scenario.impairments,
            seed,
            first_packet,
            correlation=scenario.correlation,
            interferer_angle_deg=scenario.interferer_angle_deg,
        )
        start = air.elapsed_samples if (connected := air.connect()) else 0
        delivered: list[bytes] = []
        marks = [(0, start)]
        for fresh in air.transfer(sent) if connected else ():
            delivered += fresh
            if fresh and len(marks) * packets / _SPANS <= len(delivered) < packets:
                marks.append((len(delivered), air.elapsed_samples))
        counts, lengths = np.diff([*marks, (len(delivered), air.elapsed_samples)], axis=0).T

        arrived = np.zeros(packets, bool)
        arrived[: len(delivered)] = [a == b for a, b in zip(delivered, sent, strict=False)]
        tally = PacketTally.of_batch(
            arrived,
            len(delivered) - int(arrived.sum()),
            [air.elapsed_samples - start],
            air.far.receiver.counters(),
            air.far.receiver_seconds,
        )
        near = air.near.layer.counters(air.now_s)
        return vars(tally) | {
            "bursts": near["data_bursts"] + near["control_bursts"] + near["increments"],
            "spans": len(counts),
            "squared_span_packets": int(counts @ counts),
            "squared_span_samples": int(lengths @ lengths),
            "span_packets_times_samples": int(counts @ lengths),
        }
