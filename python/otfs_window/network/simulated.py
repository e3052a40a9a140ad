"""Two ends of a link with their real transmitters and receivers, in simulated time."""

import time
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import channels
from .._native import ChannelModel, Impairments, LinkConfig, kernel
from .._stages import Stages
from .link_layer import DEFAULT_GIVE_UP_S, LinkLayer

#: Each way, for the computers and the radios. Stepping adds up to STEP_S.
LATENCY_S = 0.006
STEP_S = 0.002

_Samples = NDArray[np.complex64]


class AirPath:
    """One direction's channel and noise, and the faults of its two radios."""

    def __init__(
        self,
        link: LinkConfig,
        channel: ChannelModel,
        impairments: Impairments | None,
        seed: int,
        stream: int,
        **antenna_settings: Any,
    ) -> None:
        model = channels.drawn_paths(link.frame, channel, seed)
        self._stages = Stages(link, model, impairments, **antenna_settings)
        self._stages.restart(seed, stream)

    def set_snr_db(self, snr_db: float) -> None:
        self._stages.set_snr_db(snr_db)

    def carry(self, samples: _Samples) -> _Samples:
        return self._stages.process(samples)


class SimulatedEnd:
    def __init__(self, link: LinkConfig, path: AirPath, seed: int) -> None:
        self.layer, self.path = LinkLayer(link, seed=seed), path
        self.receiver = kernel.PacketReceiver(link, threads=1)
        self.receiver_seconds = 0.0
        self._transmitter = kernel.PacketTransmitter(link)
        self._rate_hz = link.sample_rate_hz
        self._latency_len = round(LATENCY_S * self._rate_hz)
        self._waiting: _Samples = np.zeros(self._latency_len, np.complex64)

    def transmit(self, count: int, now_s: float) -> _Samples:
        """The next samples as the other end receives them."""
        while (lack := self._latency_len + count - len(self._waiting)) > 0:
            if burst := self.layer.next_burst(now_s + (count - lack) / self._rate_hz):
                more = self._transmitter.message_burst(burst.header, burst.message)
            else:
                more = np.zeros(lack, np.complex64)
            self._waiting = np.concatenate([self._waiting, more])
        sent, self._waiting = self._waiting[:count], self._waiting[count:]
        return self.path.carry(sent)

    def receive(self, samples: _Samples, now_s: float) -> None:
        start = time.thread_time()
        self.receiver.process(samples)
        self.receiver_seconds += time.thread_time() - start
        for report in self.receiver.take_reports():
            self.layer.hear(report, now_s)


class SimulatedLink:
    """Each direction fades on its own, as on two frequencies. The seed and stream fix a run.

    antenna_settings: AntennaChannel's, for a link with several.
    """

    def __init__(
        self,
        link: LinkConfig,
        channel: ChannelModel,
        snr_db: float,
        impairments: Impairments | None = None,
        seed: int = 0,
        stream: int = 0,
        **antenna_settings: Any,
    ) -> None:
        self.near, self.far = (
            SimulatedEnd(
                link,
                AirPath(link, channel, impairments, seed, 2 * stream + side, **antenna_settings),
                side,
            )
            for side in (0, 1)
        )
        self._rate_hz = link.sample_rate_hz
        self._step_len = max(round(STEP_S * self._rate_hz), 1)
        self.elapsed_samples = 0
        self.set_snr_db(snr_db)

    @property
    def now_s(self) -> float:
        return self.elapsed_samples / self._rate_hz

    def set_snr_db(self, snr_db: float) -> None:
        for end in (self.near, self.far):
            end.path.set_snr_db(snr_db)

    def step(self) -> None:
        to_far, to_near = (e.transmit(self._step_len, self.now_s) for e in (self.near, self.far))
        self.elapsed_samples += self._step_len
        self.far.receive(to_far, self.now_s)
        self.near.receive(to_near, self.now_s)

    def connect(self) -> bool:
        """Runs until the near end may send. False if that takes as long as a packet would wait."""
        end_s = self.now_s + DEFAULT_GIVE_UP_S
        while not self.near.layer.counters(self.now_s)["connected"]:
            if self.now_s >= end_s:
                return False
            self.step()
        return True

    def transfer(self, payloads: Iterable[bytes]) -> Iterator[list[bytes]]:
        """Sends a backlog from the near end, and gives what the far end delivers in each step.

        It ends once all is delivered, or when the near end gives up.
        """
        backlog, layer = iter(payloads), self.near.layer
        payload, under_way = next(backlog, None), 0
        while (payload is not None or under_way) and not layer.take_given_up():
            while payload is not None and layer.send(payload, self.now_s):
                payload, under_way = next(backlog, None), under_way + 1
            self.step()
            delivered = self.far.layer.take_delivered()
            under_way -= len(delivered)
            yield delivered
