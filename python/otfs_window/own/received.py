"""What an own estimator or detector is given."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import ChannelState, FrameFormat, Path, Window, kernel
from ..waveform import pilot_grid, sfft


def channel_fields(channel: ChannelState) -> dict[str, Any]:
    """The fields of a detector's ReceivedFrame that follow from its channel."""
    return {"channel": channel, "noise_variance": channel.noise_variance + channel.error_variance}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ReceivedFrame:
    """One aligned frame at the receiver, as your own estimator or detector is given it.

    Grids have shape (N, M), and the arrays are yours to change.

    - `frame`: The `FrameFormat`.
    - `tf`: The time-frequency grid [n, m], after the RX window.
    - `tx_window`, `rx_window`: The `Window`s that the frame went through.
    - `modulation`: The name of the data's constellation.
    - `noise_variance`: For an estimator it is N0, or None if that is not known. For a detector it
      is the sum of the channel's noise and error variances.
    - `channel`: A detector's `ChannelState`, true or estimated, without the windows. An estimator
      gets None.
    - `prior_bits`: On a detector's turbo passes, it is what the decoder adds to each soft bit, as a
      flat array. Otherwise it is None.
    - `expected_grid`, `expected_variance`: After a `reestimating` estimator's first call, they are
      the mean of the sent grid, pilot included, as detection or decoding left it, and its variance
      averaged over the grid. Otherwise they are None.
    - `true_channel`: The true `ChannelState`, for bounds and error models. Only simulations have
      it.
    - `true_paths`: The true channel's steady rays, as `Path`s. Fading taps are not among them.
    - `seed`, `index`: The simulation's seed, and the frame's number counted from 0.
    """

    frame: FrameFormat
    tf: NDArray[np.complex64]
    tx_window: Window
    rx_window: Window
    modulation: str = "qpsk"
    noise_variance: float | None = None
    channel: ChannelState | None = None
    prior_bits: NDArray[np.float32] | None = None
    expected_grid: NDArray[np.complex64] | None = None
    expected_variance: float | None = None
    true_channel: ChannelState | None = None
    true_paths: Sequence[Path] = ()
    seed: int = 0
    index: int = 0

    def __repr__(self) -> str:
        return f"<ReceivedFrame {self.index}: {self.frame.shape}, {self.modulation}>"

    @cached_property
    def grid(self) -> NDArray[np.complex64]:
        """The delay-Doppler grid y[k, l] after the RX window, of shape (N, M)."""
        return sfft(self.tf, self.frame)

    @cached_property
    def pilot_grid(self) -> NDArray[np.complex64]:
        """The sent (N, M) grid with zeros for the data, which fill `frame.data_mask` by rows."""
        return pilot_grid(self.frame)

    @cached_property
    def constellation(self) -> NDArray[np.complex64]:
        """The points as a flat array. Point i carries the bits of i, most significant first."""
        return kernel.constellation_points(self.modulation)

    @cached_property
    def rng(self) -> np.random.Generator:
        """A NumPy generator that depends on the seed and the frame, and not on the worker."""
        return np.random.default_rng([self.seed, self.index, self.channel is None])

    def matrix(self, **options: Any) -> Any:
        """Return the NM × NM matrix H for which grid.ravel() = H @ sent.ravel() + noise.

        It is `ChannelState.matrix` with this frame's windows, and takes the same options. Only a
        detector can call it.
        """
        if self.channel is None:
            raise ValueError("an estimator is given no channel, and so has no matrix")
        return self.channel.matrix(self.tx_window, self.rx_window, **options)

    def linear_model(
        self, *, sparse: bool = False, floor_db: float = -100.0
    ) -> tuple[NDArray[np.complex64], Any]:
        """Return (y, H) for which y = H @ x + noise, where x holds the data symbols alone.

        y is the flattened grid less the pilot's echo, of shape (NM,), and H has shape (NM,
        `data_cell_count`). The options are those of `ChannelState.matrix`.
        """
        whole = self.matrix(sparse=sparse, floor_db=floor_db)
        y = self.grid.ravel() - whole @ self.pilot_grid.ravel()
        return y, whole[:, np.flatnonzero(self.frame.data_mask)]


class ReceivedBatch(tuple[ReceivedFrame, ...]):
    """A tuple of `ReceivedFrame`s, which also has their attributes.

    The attributes `frame`, `modulation`, `pilot_grid`, `constellation` and `seed` are common to
    all. Other arrays and numbers are stacked along a first axis, as in `batch.grid[b, k, l]`, and
    objects come as lists.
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
        """The frames' numbers, as a flat array. It takes the place of a tuple's method."""
        return np.array([frame.index for frame in self])
