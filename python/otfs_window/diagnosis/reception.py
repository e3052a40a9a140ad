"""Running the receiver on samples in memory, under one guess at how they were captured."""

from dataclasses import dataclass, field
from typing import Any

from .._native import LinkConfig, kernel
from .._rates import same_rate
from ..io.received_file import ReceivedFile
from ..io.tuning import centred
from .excerpt import Samples

Report = dict[str, Any]

_PIECE_LEN = 1 << 18


@dataclass(frozen=True)
class Settings:
    """What `otfs rx` would be told. `preset` and `changes` say how `link` was changed."""

    link: LinkConfig
    #: None if nothing says, so that the link's is assumed
    stated_rate_hz: float | None = None
    offset_hz: float = 0.0
    conjugate: bool = False
    preset: str | None = None
    changes: dict[str, Any] = field(default_factory=dict)

    @property
    def rate_hz(self) -> float:
        return self.stated_rate_hz or self.link.sample_rate_hz

    def at_link_rate(self, samples: Samples) -> Samples:
        """As the receiver would get them."""
        samples = centred(samples, self.offset_hz / self.rate_hz, self.conjugate)
        if same_rate(self.rate_hz, self.link.sample_rate_hz):
            return samples
        return kernel.resample(samples, self.rate_hz, self.link.sample_rate_hz)


@dataclass(frozen=True)
class Reception:
    settings: Settings
    samples: Samples  #: at the link's rate
    bursts: list[Report]  #: from `PacketReceiver.take_reports`
    transfer: Report  #: as from `file_receiver.report`

    @property
    def failed(self) -> list[Report]:
        """But for a last burst that the end of the samples cut short."""
        return [
            burst
            for burst in self.bursts
            if burst["outcome"] != "delivered" and not self.is_cut_by_the_end(burst)
        ]

    def is_cut_by_the_end(self, burst: Report) -> bool:
        if burst is not self.bursts[-1] or burst["outcome"] == "delivered":
            return False
        ends_late = burst["sample_start"] + burst["sample_count"] > len(self.samples)
        return burst["outcome"] == "truncated" or ends_late

    @property
    def delivered(self) -> int:
        return sum(burst["outcome"] == "delivered" for burst in self.bursts)

    @property
    def headers(self) -> int:
        return sum("modulation" in burst for burst in self.bursts)

    @property
    def reads_headers(self) -> bool:
        """Most of them. Now and then one decodes even with the wrong number of symbols."""
        return 2 * self.headers > len(self.bursts)

    @property
    def score(self) -> int:
        """A preamble is weak evidence of the right settings, and a CRC is strong evidence."""
        return len(self.bursts) + 4 * self.headers + 8 * self.delivered

    @property
    def is_good(self) -> bool:
        """Good enough that no other settings need be tried."""
        return self.delivered > 2 * len(self.failed)


def receive(samples: Samples, settings: Settings) -> Reception:
    converted = settings.at_link_rate(samples)
    receiver, file, bursts = kernel.PacketReceiver(settings.link), ReceivedFile(None), []
    # In pieces, so that Ctrl-C is heard.
    for first in range(0, len(converted) + _PIECE_LEN, _PIECE_LEN):
        piece = converted[first : first + _PIECE_LEN]
        for metadata, payload in receiver.process(piece) if len(piece) else receiver.finish():
            file.add(payload, metadata["sequence"], metadata["more"], metadata.get("stream"))
        bursts += receiver.take_reports()
    return Reception(settings, converted, bursts, file.report())
