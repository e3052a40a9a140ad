"""The base of Python blocks that see whole frames; lib/blocks/frame_block.h is its C++ twin."""

import operator
from collections.abc import Sequence
from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import DTypeLike, NDArray

from .._checks import require_range
from .python_block import PythonBlock

Port = tuple[DTypeLike, int]

_LARGEST_FRAME_LEN = 2**28
# Where branches rejoin, the slower may need part of the next frame to finish this one.
_FRAMES_HELD = 2


class _Input:
    def __init__(self, dtype: DTypeLike, length: int) -> None:
        self.length, self.filled = length, 0
        self._items = np.empty(_FRAMES_HELD * length, dtype)

    def gather(self, items: NDArray[Any]) -> int:
        count = min(len(items), len(self._items) - self.filled)
        self._items[self.filled : self.filled + count] = items[:count]
        self.filled += count
        return count

    def pop_frame(self) -> NDArray[Any]:
        frame = self._items[: self.length].copy()
        self.filled -= self.length
        self._items[: self.filled] = self._items[self.length : self.length + self.filled]
        return frame


class FrameBlock(PythonBlock):
    """The base of a Python block that works on whole frames: derive from it and write `process`.

    No buffer size needs setting. Tags on input 0 keep their relative place in the frame, and a
    partial frame at the end is dropped. An exception ends the block, and `check` raises it.

    - `name`: The block's name in logs.
    - `inputs`, `outputs`: For each port, a pair of its NumPy type and its items in one frame. There
      is at least one port of each kind.
    - `optional_outputs`: How many of the last outputs may be left unconnected.

    These attributes describe the frame that `process` is working on:

    - `frame_index`: Its number, counted from 0.
    - `frame_tags`: The tags of input 0, as a list of (offset in the frame, key, value) whose last
      two are PMTs. Whatever the list holds afterwards goes to every output.

    Example:

        >>> class FramePower(otfs.blocks.FrameBlock):
        ...     def __init__(self, cells):
        ...         super().__init__("frame_power", [(np.complex64, cells)], [(np.float32, 1)])
        ...     def process(self, grid):
        ...         return np.mean(abs(grid) ** 2)
        >>> float(FramePower(4).process(np.full(4, 2j)))
        4.0
    """

    def __init__(
        self, name: str, inputs: Sequence[Port], outputs: Sequence[Port], optional_outputs: int = 0
    ) -> None:
        if not inputs or not outputs:
            raise ValueError("a FrameBlock needs at least one input and one output")
        require_range("optional_outputs", optional_outputs, 0, len(outputs) - 1)
        for _, length in (*inputs, *outputs):
            require_range("the items in a frame", operator.index(length), 1, _LARGEST_FRAME_LEN)
        types = [dtype for dtype, _ in outputs]
        signature = gr.gateway.py_io_signature(len(types) - optional_outputs, len(types), types)
        super().__init__(name, [dtype for dtype, _ in inputs], signature)
        self._inputs = [_Input(*port) for port in inputs]
        self._output_lens = [length for _, length in outputs]
        self.set_tag_propagation_policy(gr.TPP_DONT)
        # Stock blocks that join two of our branches have no room of their own for a frame.
        for port, length in enumerate(self._output_lens):
            self.set_min_output_buffer(port, _FRAMES_HELD * length + 1)
        self._begin_stream()

    def process(self, *frames: NDArray[Any]) -> Any:
        """Take one frame of each input as a flat array, and return one frame of each output.

        Return an array, or with several outputs a tuple of them. Each has its port's number of
        items, in any shape.
        """
        raise NotImplementedError(f"{type(self).__name__} must define process()")

    def _begin_stream(self) -> None:
        self.frame_index = 0
        self.frame_tags: list[tuple[int, Any, Any]] = []
        self._tags: list[tuple[int, Any, Any]] = []  # from the start of what input 0 holds
        self._unsent: list[NDArray[Any]] = []
        for held in self._inputs:
            held.filled = 0

    def start(self) -> bool:
        # unlock() comes here too, having emptied every buffer.
        self._begin_stream()
        return True

    def forecast(self, output_count: int, port_count: int) -> list[int]:
        """One item of the first input that lacks any. The others are read as they come."""
        required = [0] * port_count
        lacking = [port for port, held in enumerate(self._inputs) if held.filled < held.length]
        if lacking and not any(map(len, self._unsent)):
            required[lacking[0]] = 1
        return required

    def general_work(self, inputs: list[NDArray[Any]], outputs: list[NDArray[Any]]) -> int:
        for port, (held, items) in enumerate(zip(self._inputs, inputs, strict=True)):
            place, first = held.filled, self.nitems_read(port)
            count = held.gather(items)
            if port == 0 and count:
                for tag in self.get_tags_in_range(0, first, first + count):
                    self._tags.append((tag.offset - first + place, tag.key, tag.value))
            self.consume(port, count)
        complete = all(held.filled >= held.length for held in self._inputs)
        if complete and not any(map(len, self._unsent)):
            self._run_frame(len(outputs))
        self._send(outputs)
        return int(gr.WORK_CALLED_PRODUCE)

    def _run_frame(self, connected_outputs: int) -> None:
        length = self._inputs[0].length
        self.frame_tags = [tag for tag in self._tags if tag[0] < length]
        self._tags = [(at - length, key, value) for at, key, value in self._tags if at >= length]
        result = self.process(*(held.pop_frame() for held in self._inputs))
        frames = [np.ravel(items) for items in (result if isinstance(result, tuple) else [result])]
        if result is None or (lens := [*map(len, frames)]) != self._output_lens:
            got = None if result is None else lens
            raise ValueError(f"process() must give arrays of sizes {self._output_lens}; got {got}")
        self._unsent = [*frames[:connected_outputs]]
        for port, items in enumerate(self._unsent):
            for at, key, value in self.frame_tags:
                # The end of a burst must stay on the last item.
                place = len(items) - 1 if 0 < at == length - 1 else at * len(items) // length
                self.add_item_tag(port, self.nitems_written(port) + place, key, value)
        self.frame_index += 1

    def _send(self, outputs: list[NDArray[Any]]) -> None:
        """A reader that has had all it wants ends this block, so ports finish a frame together."""
        space = len(outputs[0])
        all_fit = all(len(items) <= space for items in self._unsent)
        for port, items in enumerate(self._unsent):
            count = len(items) if all_fit else min(len(items) - 1, space)
            outputs[port][:count] = items[:count]
            self._unsent[port] = items[count:]
            self.produce(port, count)
