"""The GNU Radio blocks that are written in Python."""

from .antenna_channel import antenna_channel
from .frame_block import FrameBlock
from .own_blocks import own_detector, own_estimator, own_tx_window
from .recordings import recording_sink, recording_source
from .sensing import sensor
from .sound import sound_demodulator, sound_modulator
from .transfers import file_receiver, file_sender
from .two_way import transceiver

__all__ = [
    "FrameBlock",
    "antenna_channel",
    "file_receiver",
    "file_sender",
    "own_detector",
    "own_estimator",
    "own_tx_window",
    "recording_sink",
    "recording_source",
    "sensor",
    "sound_demodulator",
    "sound_modulator",
    "transceiver",
]
