"""The order in which a signal meets the amplifier, the channel and the receiver's faults."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._native import ChannelModel, Impairments, LinkConfig, kernel
from .antennas import AntennaChannel, at_each_end


class Stages:
    """All that lies between a link's transmitter and its receiver.

    antenna_settings: AntennaChannel's, for a link with several antennas.
    """

    def __init__(
        self,
        link: LinkConfig,
        model: ChannelModel,
        impairments: Impairments | None,
        **antenna_settings: Any,
    ) -> None:
        rate_hz, self._burst_power = link.sample_rate_hz, link.burst_power
        self._channel: Any
        if (counts := (link.antennas, link.transmit_antennas)) == (1, 1):
            self._channel = kernel.ChannelEmulator(model, rate_hz)
            amplifier, faults = (
                part and kernel.ImpairmentEmulator(part, rate_hz)
                for part in at_each_end(impairments)
            )
            self._all = [stage for stage in (amplifier, self._channel, faults) if stage]
        else:
            self._channel = AntennaChannel(
                model, rate_hz, *counts, impairments=impairments, **antenna_settings
            )
            self._all = [self._channel]

    def restart(self, seed: int, stream: int) -> None:
        for stage in self._all:
            stage.restart(seed, stream)

    def set_model(self, model: ChannelModel) -> None:
        self._channel.set_model(model)

    def set_snr_db(self, snr_db: float) -> None:
        self._channel.set_noise_variance(self._burst_power * 10 ** (-snr_db / 10))

    def process(self, samples: NDArray[np.complex64], last: bool = False) -> NDArray[np.complex64]:
        for stage in self._all:
            samples = stage.process(samples, last)
        return samples
