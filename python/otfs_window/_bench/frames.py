"""Received frames for the estimators and detectors to work on."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import channels
from .._native import ChannelModel, ChannelState, FrameFormat, kernel

EVA_DOPPLER_HZ = 1853


def fast_eva() -> ChannelModel:
    """EVA at 500 km/h and 4 GHz, with unit power."""
    return channels.normalized(channels.profile("EVA", EVA_DOPPLER_HZ))


class ReceivedFrames:
    """Random QPSK frames, each through a new draw of the channel, as TF grids."""

    def __init__(self, frame: FrameFormat, model: ChannelModel, snr_db: float, count: int) -> None:
        self.frame = frame
        self.bits = np.random.default_rng(0).integers(
            0, 2, (count, 2 * frame.data_cell_count), np.uint8
        )
        self.tf = np.empty((count, frame.doppler_bins, frame.delay_bins), np.complex64)
        self.channels: list[ChannelState] = []
        layout, modulator = kernel.CellLayout(frame), kernel.Modulator(frame)
        multicarrier = kernel.Multicarrier(frame)
        channel = kernel.FrameChannel(frame, model, noise_variance=10 ** (-snr_db / 10))
        for index, bits in enumerate(self.bits):
            channel.draw(0, index)
            sent = modulator.modulate(layout.place(kernel.map_bits("qpsk", bits)))
            self.tf[index] = multicarrier.demodulate(channel.apply(sent))
            self.channels.append(channel.describe())

    def bit_error_rate(self, detect: Callable[[Any, ChannelState], NDArray[Any]]) -> float:
        soft_bits = np.array(list(map(detect, self.tf, self.channels)))
        return float(np.mean((soft_bits > 0) != self.bits))
