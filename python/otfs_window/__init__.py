"""An OTFS modem, channel emulator and link simulator for GNU Radio."""

from . import analysis as analysis
from . import channels as channels
from . import design as design
from . import simulation as simulation
from . import windows as windows
from ._files.link_file import load_link as load_link
from ._files.link_file import save_link as save_link
from ._files.recording import Recording as Recording
from ._files.recording_blocks import recording_sink as recording_sink
from ._files.recording_blocks import recording_source as recording_source
from ._files.recording_writer import save_recording as save_recording
from ._files.transfer_blocks import file_receiver as file_receiver
from ._files.transfer_blocks import file_sender as file_sender
from ._installation import VERSION as __version__  # noqa: F401
from ._native import *  # noqa: F403
from ._presets import PRESET_NAMES as PRESET_NAMES
from ._presets import preset as preset
from ._presets import preset_frame as preset_frame
from ._waveform import demodulate as demodulate
from ._waveform import isfft as isfft
from ._waveform import modulate as modulate
from ._waveform import sfft as sfft
