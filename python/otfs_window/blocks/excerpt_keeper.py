"""Keeps the loudest part of a stream that cannot be read again, for a diagnosis."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import gr

from ..diagnosis.excerpt import LoudestStretch, Samples
from .python_block import PythonBlock

# Python is called about this often, whatever the sample rate.
_CALLS_PER_S = 200
_SHORTEST_VECTOR, _LONGEST_VECTOR = 1 << 12, 1 << 17


class _Keeper(PythonBlock):
    def __init__(self, length: int, vector_len: int, is_needed: Callable[[], bool]) -> None:
        super().__init__("excerpt_keeper", [(np.complex64, vector_len)], None)
        self._is_needed = is_needed
        self.stretch = LoudestStretch(length)

    def forecast(self, output_count: int, port_count: int) -> list[int]:
        return [1]

    def general_work(self, inputs: Any, outputs: Any) -> int:
        if self._is_needed():
            self.stretch.add(inputs[0].flatten())
        self.consume_each(len(inputs[0]))
        return 0


class excerpt_keeper(gr.hier_block2):
    """A sink that holds about `length` samples, and takes no more once `is_needed()` is false."""

    def __init__(self, length: int, sample_rate_hz: float, is_needed: Callable[[], bool]) -> None:
        from gnuradio import blocks

        size = gr.sizeof_gr_complex
        super().__init__("excerpt_keeper", gr.io_signature(1, 1, size), gr.io_signature(0, 0, 0))
        vector_len = 1 << max(0, round(math.log2(sample_rate_hz / _CALLS_PER_S)))
        vector_len = min(max(vector_len, _SHORTEST_VECTOR), _LONGEST_VECTOR)
        self._keeper = _Keeper(length, vector_len, is_needed)
        self.connect(self, blocks.stream_to_vector(size, vector_len), self._keeper)

    def samples(self) -> Samples:
        """Call it once the flowgraph has stopped."""
        return self._keeper.stretch.samples()

    def check(self) -> None:
        self._keeper.check()
