"""The sent samples, made again from the packets that were decoded."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._native import LinkConfig, kernel
from .ambiguity import Ambiguity, Region, SentEnergy
from .observation import NothingSent, Observation, Samples, cut, observation_of

_Packet = tuple[dict[str, Any], bytes]
_DECODED_AT_ONCE = 1 << 18
#: A spacing that is likely in itself is taken if its map matches this well, beside the best one's.
#: A lone echo's map matches itself a sample away by 0.5, at most.
_LIKELY_MATCH = 0.7


class _Burst(NamedTuple):
    start: int  #: where the strongest path put it
    samples: Samples
    offset_hz: float


def burst_samples(
    link: LinkConfig, report: dict[str, Any], packets: list[_Packet]
) -> Samples | None:
    """What was sent, or None unless all of it was decoded. Only this knows the air format."""
    if report["outcome"] != "delivered":
        return None
    if link.air_format == 2:
        return kernel.PacketTransmitter(link).message_burst(report["header"], report["message"])
    ((metadata, payload),) = packets
    as_sent = link.replace(modulation=metadata["modulation"], code_rate=metadata["code_rate"])
    return kernel.PacketTransmitter(as_sent).burst(payload, metadata["sequence"], metadata["more"])


def _decoded_bursts(link: LinkConfig, received: Samples) -> Iterator[_Burst]:
    receiver = kernel.PacketReceiver(link, monitoring=link.air_format == 2)  # for its messages
    waiting = list[_Packet]()
    for first in range(0, len(received) + _DECODED_AT_ONCE, _DECODED_AT_ONCE):
        piece = received[first : first + _DECODED_AT_ONCE]
        waiting += receiver.process(piece) if len(piece) else receiver.finish()
        for report in receiver.take_reports():
            packets, waiting = waiting[: report["packets"]], waiting[report["packets"] :]
            if (samples := burst_samples(link, report, packets)) is not None:
                yield _Burst(report["sample_start"], samples, report["carrier_offset_hz"])


class _Placer:
    """Places bursts as the transmitter spaced them.

    The receiver times each burst by whichever path is strongest in it. Coherent integration needs
    the same path each time, so each burst's own map is matched to those before it.
    """

    def __init__(self, link: LinkConfig, observation: Observation) -> None:
        frame = link.frame
        self._observation = observation
        self._reach = frame.prefix_len + 2
        cycles = (frame.max_doppler_bins + 1) * frame.doppler_bin_hz / link.sample_rate_hz
        self._region = Region(-2 * self._reach, 2 * self._reach, min(2 * cycles, 0.25))
        self._edges = np.linspace(-1, 1, 18)[:-1] * self._region.max_cycles
        self._reference: NDArray[np.float64] | None = None
        self._end, self._gap = 0, 0

    def _profile(self, burst: _Burst) -> NDArray[np.float64]:
        """The power in each of a few bands of Doppler, at each half sample."""
        alone = observation_of(
            burst.samples, cut(self._observation.received, burst.start, len(burst.samples))
        )
        ambiguity = Ambiguity(alone, self._region, SentEnergy(alone, self._region), None)
        power = ambiguity.of(alone.received)
        bands = np.searchsorted(self._edges, ambiguity.cycles, "right").clip(1) - 1
        profile = np.zeros((len(self._edges), power.shape[1]))
        np.add.at(profile, bands, power - np.median(power) / np.log(2))
        profile /= max(float(np.linalg.norm(profile)), 1e-300)
        return profile

    def place(self, burst: _Burst) -> int:
        profile = self._profile(burst)
        if self._reference is None:
            self._reference, shift = profile, 0
        else:
            scores = {
                shift: float(np.vdot(self._reference, np.roll(profile, -2 * shift, axis=1)))
                for shift in range(-self._reach, self._reach + 1)
            }
            shift = max(scores, key=scores.__getitem__)
            for gap in (0, self._gap):
                likely = self._end + gap - burst.start
                if scores.get(likely, -np.inf) >= _LIKELY_MATCH * scores[shift]:
                    shift = likely
                    break
            self._gap = burst.start + shift - self._end
            self._reference += np.roll(profile, -2 * shift, axis=1)
        self._end = burst.start + shift + len(burst.samples)
        return burst.start + shift


class Rebuilt:
    """The bursts that can be decoded in some received samples."""

    def __init__(self, link: LinkConfig, received: Samples) -> None:
        self._link = link
        self._bursts = list(_decoded_bursts(link, received))
        if not self._bursts:
            raise NothingSent(
                "no whole burst could be decoded, so the sent samples must be given (--sent)"
            )
        self.offset_hz = float(np.median([burst.offset_hz for burst in self._bursts]))

    def within(self, observation: Observation, region: Region) -> Observation:
        """The observation with these bursts as its sent samples. Only where they lie is known."""
        placer = _Placer(self._link, observation)
        starts = [placer.place(burst) for burst in self._bursts]
        ends = [
            start + len(burst.samples) for start, burst in zip(starts, self._bursts, strict=True)
        ]
        lead = max(-min(starts), 0)
        sent = np.zeros(lead + max(ends), np.complex64)
        known = np.zeros(len(observation.received), bool)
        for index, (start, end) in enumerate(zip(starts, ends, strict=True)):
            sent[lead + start : lead + end] += self._bursts[index].samples
            # Echoes of a neighbour that was not decoded would reach into this burst.
            follows = index > 0 and start <= ends[index - 1]
            is_followed = index + 1 < len(starts) and starts[index + 1] <= end
            first = start if follows else start + max(region.last_delay, 0)
            last = end if is_followed else end + min(region.first_delay, 0)
            known[max(first, 0) : max(last, 0)] = True
        known &= observation.known
        return Observation(
            sent,
            observation.received,
            known,
            lead,
            observation.start,
            observation.centre_cycles,
            True,
        )
