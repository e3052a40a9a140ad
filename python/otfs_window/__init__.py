"""An OTFS modem, channel emulator and link simulator for GNU Radio.

Names in lower case, such as `transmitter`, are mostly blocks. `kernel` does the same work on
arrays. A grid has shape (N, M), where N is a frame's `doppler_bins` and M its `delay_bins`. The
examples assume `import numpy as np` and `from gnuradio import otfs_window as otfs`.

- `MODES`: The ladder of modulation and coding schemes of air format 2, as a tuple of `Mode`s from
  the most robust to the fastest. A link's `mcs` is an index into it.
- `PRESET_NAMES`: The names that `preset` and `preset_frame` take.

Example:

    >>> link = otfs.preset("mobile")
    >>> burst = otfs.kernel.PacketTransmitter(link).burst(b"hello")
    >>> receiver = otfs.kernel.PacketReceiver(link)
    >>> [payload for _, payload in receiver.process(burst) + receiver.finish()]
    [b'hello']
"""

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
