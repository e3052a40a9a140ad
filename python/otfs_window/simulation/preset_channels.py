"""The channel that each preset is made for."""

import numpy as np

from .. import channels
from .._native import ChannelModel, Tap
from ..presets import RADIO_DOPPLER_HZ, RADIO_PROFILE

_PAPER_PATH_COUNTS = {"paper": 5, "paper-spa": 2}


def _room() -> ChannelModel:
    """The direct sound, and about as much again in the first 38 ms of a reverberation of 0.3 s."""
    echoes = [
        Tap(0.3 * 10 ** (-3 * delay_s / 0.3), doppler_hz=0.2, fading=True, delay_s=delay_s)
        for delay_s in np.arange(1, 26) * 1.5e-3
    ]
    return channels.normalized(ChannelModel([Tap(), *echoes]))


def preset_channel(name: str) -> ChannelModel:
    if name in _PAPER_PATH_COUNTS:
        return channels.random_paths(_PAPER_PATH_COUNTS[name])
    if name == "acoustic":
        return _room()
    return channels.profile(RADIO_PROFILE, RADIO_DOPPLER_HZ)
