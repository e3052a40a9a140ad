"""What an own estimator or detector is given."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import ChannelState, FrameFormat, Path, Window, kernel
from ..waveform import sfft


def pilot_grid(frame: FrameFormat) -> NDArray[np.complex64]:
    return kernel.CellLayout(frame).place(np.zeros(frame.data_cell_count))


def channel_fields(channel: ChannelState) -> dict[str, Any]:
    """The fields of a detector's ReceivedFrame that follow from its channel."""
    return {"channel": channel, "noise_variance": channel.noise_variance + channel.error_variance}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ReceivedFrame:
    """One aligned frame at the receiver. Grids are N × M, and the arrays are yours to change."""

    frame: FrameFormat
    tf: NDArray[np.complex64]  #: the time-frequency grid, after the RX window
    tx_window: Window
    rx_window: Window
    modulation: str = "qpsk"
    #: For an estimator, N0, or None if it is not told. For a detector, the channel's noise and
    #: error variances together.
    noise_variance: float | None = None
    channel: ChannelState | None = None  #: for a detector: true or estimated, without the windows
    #: For a detector, on turbo passes: what the decoder adds to each soft bit.
    prior_bits: NDArray[np.float32] | None = None
    #: For a `reestimating` estimator, after its first call: the mean of the sent grid, pilot
    #: included, as detection or decoding left it, and its variance averaged over the grid.
    expected_grid: NDArray[np.complex64] | None = None
    expected_variance: float | None = None
    true_channel: ChannelState | None = None  #: only in simulations, for bounds and error models
    true_paths: Sequence[Path] = ()  #: its steady rays; fading taps are not among them
    seed: int = 0
    index: int = 0  #: the frame's number, from 0

    def __repr__(self) -> str:
        return f"<ReceivedFrame {self.index}: {self.frame.shape}, {self.modulation}>"

    @cached_property
    def grid(self) -> NDArray[np.complex64]:
        """The delay-Doppler grid y[k, l], after the RX window."""
        return sfft(self.tf, self.frame)

    @cached_property
    def pilot_grid(self) -> NDArray[np.complex64]:
        """The sent grid with zeros for the data, which fill `frame.data_mask` row after row."""
        return pilot_grid(self.frame)

    @cached_property
    def constellation(self) -> NDArray[np.complex64]:
        """Point i carries the bits of i, most significant first."""
        return kernel.constellation_points(self.modulation)

    @cached_property
    def rng(self) -> np.random.Generator:
        """Random numbers that depend only on the seed and the frame, and so not on the worker."""
        return np.random.default_rng([self.seed, self.index, self.channel is None])

    def matrix(self, **options: Any) -> Any:
        """`channel.matrix` with this frame's windows: grid.ravel() = H @ sent.ravel() + noise."""
        if self.channel is None:
            raise ValueError("an estimator is given no channel, and so has no matrix")
        return self.channel.matrix(self.tx_window, self.rx_window, **options)

    def linear_model(
        self, *, sparse: bool = False, floor_db: float = -100.0
    ) -> tuple[NDArray[np.complex64], Any]:
        """(y, H) with y = H @ x + noise, where x holds the data symbols alone.

        y is the flattened grid less the pilot's echo, and H is NM × data_cell_count.
        """
        whole = self.matrix(sparse=sparse, floor_db=floor_db)
        y = self.grid.ravel() - whole @ self.pilot_grid.ravel()
        return y, whole[:, np.flatnonzero(self.frame.data_mask)]


class ReceivedBatch(tuple[ReceivedFrame, ...]):
    """Several ReceivedFrames, with their attributes.

    `frame`, `modulation`, `pilot_grid`, `constellation` and `seed` are common to all. Other arrays
    and numbers are stacked along a first axis, as in `batch.grid[b, k, l]`, and objects are listed.
    """

    _COMMON = ("frame", "modulation", "pilot_grid", "constellation", "seed")

    def __new__(cls, frames: Iterable[ReceivedFrame]) -> "ReceivedBatch":
        return super().__new__(cls, frames)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        first = getattr(self[0], name)
        if callable(first):
            raise AttributeError(f"call {name}() on each frame of the batch")
        if name in self._COMMON or first is None:
            return first
        values = [getattr(frame, name) for frame in self]
        return np.array(values) if isinstance(first, np.ndarray | float | int) else values

    @property
    def index(self) -> NDArray[np.int64]:  # type: ignore[override]
        """The frames' numbers, in place of a tuple's method."""
        return np.array([frame.index for frame in self])
