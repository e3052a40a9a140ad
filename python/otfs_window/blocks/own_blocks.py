"""The callables that the simulator takes, as blocks with the ports of the built-in ones."""

from typing import Any

import numpy as np
import pmt
from numpy.typing import NDArray

from .._checks import require_range
from .._native import ChannelState, FrameFormat, Window, bits_per_symbol, kernel
from ..own import results
from ..own.marks import Algorithm
from ..own.received import ReceivedFrame, channel_fields
from ..own.soft_bits import descramble
from .frame_block import FrameBlock, Port

_BIT_TYPES = {"hard": np.uint8, "soft": np.float32, "fec": np.float32}
_WINDOW_TAGS = ("tx_window", "rx_window")


class _OwnBlock(FrameBlock):
    def __init__(
        self,
        role: str,
        frame: FrameFormat,
        algorithm: Algorithm,
        input_lens: list[int],
        outputs: list[Port],
    ) -> None:
        inputs: list[Port] = [(np.complex64, length) for length in input_lens]
        super().__init__(f"own_{role}", inputs, outputs, optional_outputs=len(outputs) - 1)
        self._role, self._frame = role, frame
        self.set_algorithm(algorithm)

    def set_algorithm(self, algorithm: Algorithm) -> None:
        """Call this algorithm in place of the last, from the next frame."""
        if not callable(algorithm):
            raise ValueError(f"the {self._role} must be callable; got {algorithm!r}")
        self._algorithm = algorithm

    def _call(self, given: Any) -> Any:
        return results.call(self._role, self._algorithm, [given])[0]


class _ReceivingBlock(_OwnBlock):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._symplectic = kernel.SymplecticFft(self._frame)
        self._tagged_windows: dict[str, Window] = {}
        self.set_windows()

    def set_windows(self, tx: Window | None = None, rx: Window | None = None) -> None:
        """Set the TX and RX windows to assume until tags announce others. None is rectangular."""
        windows = [Window(self._frame, given.values if given else None) for given in (tx, rx)]
        self._given_windows = dict(zip(_WINDOW_TAGS, windows, strict=True))

    def _received(self, grid: NDArray[Any], **known: Any) -> ReceivedFrame:
        if self.frame_index == 0:
            self._tagged_windows.clear()
        for _, key, value in self.frame_tags:
            if (name := str(key)) in _WINDOW_TAGS:
                if not pmt.is_c32vector(value):
                    raise ValueError("a window tag must hold a c32vector")
                self._tagged_windows[name] = Window(self._frame, pmt.c32vector_elements(value))
        known |= self._given_windows | self._tagged_windows
        tf = self._symplectic.isfft(grid)
        return ReceivedFrame(frame=self._frame, tf=tf, index=self.frame_index, **known)


class own_estimator(_ReceivingBlock):
    """A block that runs your own channel estimator, in place of `channel_estimator`.

    For each frame it takes a received delay-Doppler grid of `cell_count` complex items, and gives a
    channel of `channel_len` complex items.

    - `estimator`: A callable that takes an `own.ReceivedFrame`. The module `own` says what it
      returns.
    - `noise_variance`: N0, or None if the estimator finds it and sets it in its `ChannelState`.
    - `modulation`: It is only passed on to the estimator.
    """

    def __init__(
        self,
        frame: FrameFormat,
        estimator: Algorithm,
        noise_variance: float | None = None,
        modulation: str = "qpsk",
    ) -> None:
        outputs = [(np.complex64, frame.channel_len)]
        super().__init__("estimator", frame, estimator, [frame.cell_count], outputs)
        bits_per_symbol(modulation)  # refuses an unknown name
        self._modulation = modulation
        self.set_noise_variance(noise_variance)

    def set_noise_variance(self, noise_variance: float | None) -> None:
        """Set the N0 that the estimator is told from the next frame, or None to tell it nothing."""
        require_range("noise_variance", noise_variance or 0, 0, 1e30)
        self._noise_variance = noise_variance

    def process(self, *frames: NDArray[Any]) -> Any:
        """Return the channel, `channel_len` items, for one flat grid. The scheduler calls it."""
        known = {"noise_variance": self._noise_variance, "modulation": self._modulation}
        return self._call(self._received(frames[0], **known)).to_stream()


class own_detector(_ReceivingBlock):
    """A block that runs your own detector, in place of `detector`.

    For each frame, input 0 takes a received delay-Doppler grid of `cell_count` complex items, and
    input 1 a channel of `channel_len`. Output 0 gives the frame's bits, and the optional output 1
    its `data_cell_count` symbols.

    - `detector`: A callable that takes an `own.ReceivedFrame`. The module `own` says what it
      returns.
    - `scramble`: It must match that of `frame_mapper`. The block undoes the scrambling, so your
      detector deals only with symbols.
    - `bit_format`: With 'hard' each bit is a byte, and with 'soft' a float, ln(P(1) / P(0)). With
      'fec' that float is divided by 4 and clipped to ±2, for GNU Radio's FEC decoders.
    """

    def __init__(
        self,
        frame: FrameFormat,
        detector: Algorithm,
        modulation: str = "qpsk",
        scramble: bool = True,
        bit_format: str = "hard",
    ) -> None:
        if bit_format not in _BIT_TYPES:
            choices = ", ".join(_BIT_TYPES)
            raise ValueError(f"bit_format must be one of {choices}; got {bit_format!r}")
        cells = frame.data_cell_count
        bits = cells * bits_per_symbol(modulation)
        outputs = [(_BIT_TYPES[bit_format], bits), (np.complex64, cells)]
        super().__init__(
            "detector", frame, detector, [frame.cell_count, frame.channel_len], outputs
        )
        self._modulation, self._bit_format = modulation, bit_format
        self._signs = descramble(np.ones(bits, np.float32), frame, modulation) if scramble else 1

    def process(self, *frames: NDArray[Any]) -> Any:
        """Return the bits and symbols for one flat grid and its channel. The scheduler calls it."""
        grid, channel = frames
        known = channel_fields(ChannelState.from_stream(self._frame, channel))
        soft_bits, symbols = self._call(self._received(grid, modulation=self._modulation, **known))
        if symbols is None:
            symbols, _ = kernel.expect_symbols(self._modulation, soft_bits)
        soft_bits = soft_bits * self._signs
        if self._bit_format == "fec":
            soft_bits = np.clip(soft_bits / 4, -2, 2)
        return soft_bits > 0 if self._bit_format == "hard" else soft_bits, symbols


class own_tx_window(_OwnBlock):
    """A block that applies a TX window which your own code designs for each frame.

    Input 0 takes a time-frequency grid of `cell_count` complex items, and input 1 a channel of
    `channel_len`. The output is the windowed grid, with a 'tx_window' tag as from `tf_window`.

    - `window`: A callable that takes a `ChannelState`, and returns a `Window` or an array of shape
      (N, M).
    """

    def __init__(self, frame: FrameFormat, window: Algorithm) -> None:
        lens = [frame.cell_count, frame.channel_len]
        super().__init__("window", frame, window, lens, [(np.complex64, frame.cell_count)])

    def process(self, *frames: NDArray[Any]) -> Any:
        """Return the windowed grid for one flat grid and its channel. The scheduler calls it."""
        tf, channel = frames
        tx, rx = self._call(ChannelState.from_stream(self._frame, channel))
        if rx is not None:
            raise ValueError("this block is at the transmitter, and cannot apply an RX window")
        values = (tx or Window(self._frame)).values.ravel()
        announced = pmt.init_c32vector(values.size, values.tolist())
        self.frame_tags.append((0, pmt.intern("tx_window"), announced))
        return tf * values
