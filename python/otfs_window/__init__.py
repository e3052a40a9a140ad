"""An OTFS modem, channel emulator and link simulator for GNU Radio."""

from . import _channel_views as _channel_views
from . import analysis as analysis
from . import channels as channels
from . import design as design
from . import own as own
from . import sensing as sensing
from . import simulation as simulation
from . import windows as windows
from ._installation import VERSION as __version__  # noqa: F401
from ._native import *  # noqa: F403
from .antennas import AntennaChannel as AntennaChannel
from .blocks import antenna_channel as antenna_channel
from .blocks import file_receiver as file_receiver
from .blocks import file_sender as file_sender
from .blocks import own_detector as own_detector
from .blocks import own_estimator as own_estimator
from .blocks import own_tx_window as own_tx_window
from .blocks import recording_sink as recording_sink
from .blocks import recording_source as recording_source
from .blocks import sensor as sensor
from .blocks import sound_demodulator as sound_demodulator
from .blocks import sound_modulator as sound_modulator
from .blocks import transceiver as transceiver
from .io import Recording as Recording
from .io import load_link as load_link
from .io import save_link as save_link
from .io import save_recording as save_recording
from .presets import PRESET_NAMES as PRESET_NAMES
from .presets import preset as preset
from .presets import preset_frame as preset_frame
from .waveform import demodulate as demodulate
from .waveform import isfft as isfft
from .waveform import modulate as modulate
from .waveform import sfft as sfft
