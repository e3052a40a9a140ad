"""A WAV file in place of the sound card, which no test may open.

usage: python sound_files.py COMPILED_EXAMPLE.py
"""

import runpy
import sys
from types import SimpleNamespace

import gnuradio
from gnuradio import blocks, gr

FILE = "room.wav"
SPEED_UP = 5


def _paced(rate_hz, before=(), after=()):
    inputs, outputs = (gr.io_signature(len(end), len(end), 4) for end in (after, before))
    block = gr.hier_block2("sound_file", inputs, outputs)
    block.pace = blocks.throttle(4, SPEED_UP * rate_hz)
    block.connect(*before or [block], block.pace, *after or [block])
    return block


def _source(rate_hz, *_):
    return _paced(rate_hz, before=[blocks.wavfile_source(FILE)])


def _sink(rate_hz, *_):
    file = blocks.wavfile_sink(FILE, 1, rate_hz, blocks.FORMAT_WAV, blocks.FORMAT_PCM_16)
    return _paced(rate_hz, after=[file])


def replace_the_card():
    gnuradio.audio = sys.modules["gnuradio.audio"] = SimpleNamespace(source=_source, sink=_sink)


if __name__ == "__main__":
    replace_the_card()
    del sys.argv[0]
    runpy.run_path(sys.argv[0], run_name="__main__")
