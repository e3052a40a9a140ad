"""Blocks that put a link's signal on an audio carrier, and take it off again."""

import math
from typing import Any

import numpy as np
from gnuradio import gr

from .._native import LinkConfig, resampler
from ..io.sound_file import AUDIO_RATE_HZ, SoundWriter, require_audible_band
from ..presets import ACOUSTIC_CARRIER_HZ
from .python_block import PythonBlock


def _port(item_bytes: int) -> Any:
    return gr.io_signature(1, 1, item_bytes)


class sound_modulator(gr.hier_block2):
    """A block that turns a transmitter's complex samples into sound, as floats within ±1.

    - `link`: It gives the input's sample rate and bandwidth.
    - `audio_rate_hz`: The sample rate of the output.
    - `carrier_hz`: The middle of the signal's band in the sound.
    """

    def __init__(
        self,
        link: LinkConfig,
        audio_rate_hz: float = AUDIO_RATE_HZ,
        carrier_hz: float = ACOUSTIC_CARRIER_HZ,
    ) -> None:
        from gnuradio import blocks

        require_audible_band(link, audio_rate_hz, carrier_hz)
        super().__init__("sound_modulator", _port(gr.sizeof_gr_complex), _port(gr.sizeof_float))
        self._resampler = resampler(link.sample_rate_hz, audio_rate_hz)
        mixer = blocks.rotator_cc(math.tau * carrier_hz / audio_rate_hz)
        self.connect(self, self._resampler, mixer, blocks.complex_to_real(), self)

    def check(self) -> None:
        """Raise the error that ended the stream, if one did."""
        self._resampler.check()


class sound_demodulator(gr.hier_block2):
    """A block that turns sound, as floats, into complex samples for a receiver.

    - `link`: It gives the output's sample rate and bandwidth.
    - `audio_rate_hz`: The sample rate of the input.
    - `carrier_hz`: The middle of the signal's band in the sound.
    """

    def __init__(
        self,
        link: LinkConfig,
        audio_rate_hz: float = AUDIO_RATE_HZ,
        carrier_hz: float = ACOUSTIC_CARRIER_HZ,
    ) -> None:
        from gnuradio import blocks

        require_audible_band(link, audio_rate_hz, carrier_hz)
        super().__init__("sound_demodulator", _port(gr.sizeof_float), _port(gr.sizeof_gr_complex))
        self._resampler = resampler(audio_rate_hz, link.sample_rate_hz)
        mixer = blocks.rotator_cc(-math.tau * carrier_hz / audio_rate_hz)
        # The resampler removes the mirror image, and with it half of the amplitude.
        gain = blocks.multiply_const_ff(2)
        self.connect(self, gain, blocks.float_to_complex(), mixer, self._resampler, self)

    def check(self) -> None:
        """Raise the error that ended the stream, if one did."""
        self._resampler.check()


class SoundSink(PythonBlock):
    """Hands sound to a writer, which its owner saves."""

    def __init__(self, writer: SoundWriter) -> None:
        super().__init__("sound_sink", [np.float32], None)
        self._writer = writer

    def forecast(self, output_count: int, port_count: int) -> list[int]:
        return [1]

    def general_work(self, inputs: Any, outputs: Any) -> int:
        self._writer.write(inputs[0])
        self.consume_each(len(inputs[0]))
        return 0
