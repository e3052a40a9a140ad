"""Keeps the loudest part of a stream that cannot be read again, for a diagnosis."""

from typing import Any

import numpy as np
from gnuradio import gr

from ..diagnosis.excerpt import LoudestStretch, Samples
from .python_block import PythonBlock

# Python is called once for this many samples: 1,200 times a second at 19.2 MS/s.
_VECTOR_LEN = 1 << 14


class _Keeper(PythonBlock):
    def __init__(self, length: int) -> None:
        super().__init__("excerpt_keeper", [(np.complex64, _VECTOR_LEN)], None)
        self.stretch = LoudestStretch(length)

    def forecast(self, output_count: int, port_count: int) -> list[int]:
        return [1]

    def general_work(self, inputs: Any, outputs: Any) -> int:
        self.stretch.add(inputs[0].flatten())
        self.consume_each(len(inputs[0]))
        return 0


class excerpt_keeper(gr.hier_block2):
    """A sink that holds about `length` samples."""

    def __init__(self, length: int) -> None:
        from gnuradio import blocks

        size = gr.sizeof_gr_complex
        super().__init__("excerpt_keeper", gr.io_signature(1, 1, size), gr.io_signature(0, 0, 0))
        self._keeper = _Keeper(length)
        self.connect(self, blocks.stream_to_vector(size, _VECTOR_LEN), self._keeper)

    def samples(self) -> Samples:
        """Call it once the flowgraph has stopped."""
        return self._keeper.stretch.samples()

    def check(self) -> None:
        self._keeper.check()
