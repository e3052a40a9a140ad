"""The packet link as a scenario: the real transmitter and receiver, with acquisition."""

import hashlib
import json
import operator
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import channels
from .._checks import require_range
from .._native import ChannelModel, Impairments, LinkConfig, kernel
from .._ranges import warn_if_out_of_range
from .._stages import Stages
from .._tables import LARGEST_PAYLOAD_BYTES
from ..presets import preset
from .packet_points import PacketPoint, PacketTally, summarize_packets
from .preset_channels import preset_channel

LARGEST_GAP_SAMPLES = 10**7

# Enough bursts that making a receiver, and one last burst that is not full, hardly count.
_BATCH_BURSTS = 50
# Long bursts come in smaller batches, so that Ctrl-C and the checkpoint never wait long.
_BATCH_SAMPLES, _FEWEST_BATCH_BURSTS = 2**22, 8
# The most packets in a batch.
_LONG_BACKLOG = 2**15

_ANTENNA_FIELDS = ("correlation", "interferer_angle_deg")

_Samples = NDArray[np.complex64]
_Backlog = deque[tuple[int, bytes]]  # sequence number and payload


def _next_burst(transmitter: Any, backlog: _Backlog) -> _Samples:
    """Takes from the front of the backlog as much as one burst carries."""
    while backlog and transmitter.has_room():
        sequence, payload = backlog.popleft()
        transmitter.enqueue(payload, sequence)
    burst: _Samples = transmitter.next_burst()
    return burst


@dataclass(frozen=True, kw_only=True)
class PacketScenario:
    """A backlog of packets of one size, sent in bursts that the receiver must find for itself.

    A sweep's SNR is then the link's `burst_power` over the noise in the sample bandwidth, and its
    `frames` and `errors` count packets. Fading runs on through a batch of bursts, and each batch
    meets a fresh draw of it. Random paths are drawn for each burst.

    - `link`: The `LinkConfig` of both ends.
    - `packet_bytes`: The size of each payload, from 1 to 65,535.
    - `channel`: The `ChannelModel`.
    - `impairments`: The radios' faults, which the receiver must correct, or None. The amplifier
      comes before the channel, and the others after it.
    - `gap_samples`: The silence after each burst, which counts as air time.
    - `thorough`: Whether the receiver takes no short cuts, as in `kernel.PacketReceiver`.
    - `correlation`, `interferer_angle_deg`: They are as for `AntennaChannel`, and apply only to a
      link with several antennas.

    Example:

        >>> scenario = otfs.simulation.PacketScenario.from_preset("mobile", 200)
        >>> point = otfs.simulation.simulate(scenario, 25, frames=10).points[0]
        >>> point.packets, point.per
        (10, 0.0)
    """

    link: LinkConfig
    packet_bytes: int
    channel: ChannelModel
    impairments: Impairments | None = None
    gap_samples: int = 0
    thorough: bool = False
    correlation: str = "low"
    interferer_angle_deg: float = 30.0

    def __post_init__(self) -> None:
        require_range("packet_bytes", operator.index(self.packet_bytes), 1, LARGEST_PAYLOAD_BYTES)
        require_range("gap_samples", operator.index(self.gap_samples), 0, LARGEST_GAP_SAMPLES)
        warn_if_out_of_range(self.link.frame, self.channel, synchronized=True)
        for name in () if self._has_antennas else _ANTENNA_FIELDS:
            if getattr(self, name) != getattr(PacketScenario, name):
                raise ValueError(f"{name} applies only to a link with several antennas")

    @property
    def _has_antennas(self) -> bool:
        return self.link.antennas > 1 or self.link.transmit_antennas > 1

    @classmethod
    def from_preset(cls, name: str, packet_bytes: int, **changes: Any) -> "PacketScenario":
        """Return the scenario of a preset's link, on the channel that the preset is made for.

        `changes` may name this class's fields and the arguments of `LinkConfig`, such as
        `code_rate='3/4'`.
        """
        settings = {f.name: changes.pop(f.name) for f in fields(cls) if f.name in changes}
        link = (settings.pop("link", None) or preset(name)).replace(**changes)
        channel = settings.pop("channel", None) or preset_channel(name)
        return cls(link=link, packet_bytes=packet_bytes, channel=channel, **settings)

    @property
    def label(self) -> str:
        """A few words that name the scenario in a legend."""
        link = self.link
        rate = "" if link.code_rate == "none" else f" {link.code_rate}"
        if link.mcs is not None:
            rate = f" {link.mode.code_rate:.2f}"
        waveform = "" if link.spreading else ", OFDM"
        if self._has_antennas:
            waveform += f", {link.transmit_antennas} × {link.antennas}"
            waveform += ", two layers" * (link.layers > 1)
        return f"{self.packet_bytes:,}-byte packets, {link.mode.modulation.upper()}{rate}{waveform}"

    def describe(self) -> dict[str, Any]:
        """Return the settings as a dictionary that suits JSON. A window is given by its digest."""
        link = self.link.to_dict()
        for side in link.keys() & {"tx_window", "rx_window"}:
            link[side] = hashlib.sha256(json.dumps(link[side]).encode()).hexdigest()[:32]
        optional = {
            "impairments": self.impairments and repr(self.impairments),
            "gap_samples": int(self.gap_samples),
            "thorough": bool(self.thorough),
        }
        return {
            "link": link,
            "packet_bytes": int(self.packet_bytes),
            "channel": repr(self.channel),
            **{name: getattr(self, name) for name in _ANTENNA_FIELDS if self._has_antennas},
            **{name: value for name, value in optional.items() if value},
        }

    def _simulator(self) -> "_PacketSimulator":
        return _PacketSimulator(self)

    def _batch_frames(self) -> int:
        """The packets that fill a whole number of bursts."""
        backlog = deque(enumerate([bytes(self.packet_bytes)] * _LONG_BACKLOG))
        transmitter = kernel.PacketTransmitter(self.link)
        samples = bursts = 0
        while backlog and bursts < _BATCH_BURSTS:
            samples += _next_burst(transmitter, backlog).shape[-1] + self.gap_samples
            bursts += 1
            if bursts >= _FEWEST_BATCH_BURSTS and samples + samples // bursts > _BATCH_SAMPLES:
                break
        return max(_LONG_BACKLOG - len(backlog) - transmitter.queued(), 1)

    def _new_tally(self, **sums: Any) -> PacketTally:
        return PacketTally(**sums)

    def _summarize(self, simulator: Any, tally: Any, snr_db: float) -> PacketPoint:
        rate_hz = self.link.sample_rate_hz
        return summarize_packets(tally, snr_db, self.packet_bytes, self.gap_samples, rate_hz)


class _PacketSimulator:
    """Runs batches. Each depends only on the seed and its first packet's index."""

    def __init__(self, scenario: PacketScenario) -> None:
        self._scenario, self._link = scenario, scenario.link
        self._transmitter = kernel.PacketTransmitter(self._link)
        settings = {name: getattr(scenario, name) for name in _ANTENNA_FIELDS}
        self._stages = Stages(self._link, self._drawn_channel(0), scenario.impairments, **settings)
        # Making one refuses, before any work, a link that cannot be received.
        self._new_receiver()

    def run(self, snr_db: float, seed: int, first_packet: int, packets: int) -> dict[str, Any]:
        """The fields of a PacketTally."""
        random = np.random.default_rng([seed, first_packet])
        sent = [random.bytes(self._scenario.packet_bytes) for _ in range(packets)]
        self._stages.set_model(self._drawn_channel(int(random.integers(2**63))))
        self._stages.set_snr_db(snr_db)
        self._stages.restart(seed, first_packet)

        receiver, burst_lengths = self._new_receiver(), list[int]()
        arrived, corrupted, receiver_seconds = np.zeros(packets, bool), 0, 0.0
        for samples in self._received(deque(enumerate(sent)), random, burst_lengths):
            start = time.thread_time()
            delivered = receiver.finish() if samples is None else receiver.process(samples)
            receiver_seconds += time.thread_time() - start
            for metadata, payload in delivered:
                sequence = metadata["sequence"]
                if sequence < packets and payload == sent[sequence]:
                    arrived[sequence] = True
                else:
                    corrupted += 1
        return vars(
            PacketTally.of_batch(
                arrived, corrupted, burst_lengths, receiver.counters(), receiver_seconds
            )
        )

    def _new_receiver(self) -> Any:
        """One for each batch, since a receiver remembers such things as a spur."""
        return kernel.PacketReceiver(self._link, threads=1, thorough=self._scenario.thorough)

    def _drawn_channel(self, seed: int) -> ChannelModel:
        return channels.drawn_paths(self._link.frame, self._scenario.channel, seed)

    def _received(
        self, backlog: _Backlog, random: np.random.Generator, burst_lengths: list[int]
    ) -> Iterator[_Samples | None]:
        """The stream at the receiver, and then None. Notes the length of each burst sent."""
        # Noise alone comes first, so the receiver cannot know where the first burst begins.
        lead_len = self._link.preamble_len + random.integers(self._link.frame.frame_len)
        rows = () if self._link.transmit_antennas == 1 else (self._link.transmit_antennas,)
        yield self._stages.process(np.zeros((*rows, lead_len), np.complex64))
        gap = np.zeros((*rows, self._scenario.gap_samples), np.complex64)
        while backlog or self._transmitter.queued():
            burst = _next_burst(self._transmitter, backlog)
            burst_lengths.append(burst.shape[-1])
            last = not (backlog or self._transmitter.queued())
            yield self._stages.process(np.concatenate([burst, gap], axis=-1), last)
            if not last and self._scenario.channel.random_paths:
                self._stages.set_model(self._drawn_channel(int(random.integers(2**63))))
        yield None
