"""What sensing finds."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from .. import _plots

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LARGEST_PICTURE_SIDE = 400


@dataclass(frozen=True)
class Target:
    """One echo, as it is in the middle of the span.

    - `delay_s`: Its delay after the sent signal, or after the strongest echo if the sent signal's
      timing is unknown.
    - `doppler_hz`: Its Doppler shift, which is positive when it approaches. A carrier offset adds
      to it.
    - `power_db`: Its power over that of the sent signal.
    - `snr_db`: Its SNR after integration, which is its whole energy over the noise in one sample.
    - `delay_error_s`, `doppler_error_hz`: One standard deviation of each estimate, by the
      Cramér-Rao bound.
    - `range_m`: Half the length of its path.
    - `speed_m_per_s`: The speed at which that range shrinks, or None if the search has no carrier.
    """

    delay_s: float
    doppler_hz: float
    power_db: float
    snr_db: float
    delay_error_s: float
    doppler_error_hz: float
    range_m: float
    speed_m_per_s: float | None


@dataclass(frozen=True, eq=False)
class Scene:
    """The targets that `sense` found, and the delay-Doppler map.

    - `targets`: A tuple of `Target`s, strongest first.
    - `power_db`: The map, of shape (Dopplers, delays), in the units of `Target.power_db`. It is
      what is left after cancelling the targets, with each put back as the window shows it. There
      are two cells to a bin.
    - `delays_s`, `dopplers_hz`: The delay of each column and the Doppler of each row, as flat
      arrays.
    - `start_s`, `span_s`: The start of the span that was integrated, from the first received
      sample, and its length.
    - `delay_bin_s`: The delay resolution, which is 1 over the signal's bandwidth.
    - `doppler_bin_hz`: The Doppler resolution, which is 1 over the span.
    - `threshold_db`: The weakest `power_db` that would be reported.
    - `complete`: It is False if `max_targets` ended the search, as it may when the channel fades.
    """

    targets: tuple[Target, ...]
    power_db: NDArray[np.float32]
    delays_s: NDArray[np.float64]
    dopplers_hz: NDArray[np.float64]
    start_s: float
    span_s: float
    delay_bin_s: float
    doppler_bin_hz: float
    threshold_db: float
    complete: bool

    def reduced_map(self, largest_side: int = _LARGEST_PICTURE_SIDE) -> NDArray[np.float32]:
        """Return `power_db` with at most `largest_side` cells each way, so that it can be drawn.

        Each cell keeps the peak of those that it covers.
        """
        cells = self.power_db
        for axis, size in enumerate(cells.shape):
            if size > largest_side:
                starts = np.arange(largest_side) * size // largest_side
                cells = np.maximum.reduceat(cells, starts, axis)
        return cells

    def plot(self) -> "Figure":
        """Return a Matplotlib figure of the map, with a ring round each target."""
        figure, axes = _plots.new_figure(size_inches=(8, 5))
        cells = self.reduced_map()
        image = axes.imshow(
            cells,
            origin="lower",
            aspect="auto",
            interpolation="nearest",
            extent=(*self.delays_s[[0, -1]] * 1e6, *self.dopplers_hz[[0, -1]]),
            vmin=self.threshold_db - 10,
            vmax=max(float(cells.max()), self.threshold_db + 10),
        )
        for target in self.targets:
            axes.plot(target.delay_s * 1e6, target.doppler_hz, "wo", fillstyle="none", ms=11)
        axes.grid(False)
        axes.set(xlabel="Delay (µs)", ylabel="Doppler (Hz)")
        figure.colorbar(image, label="Echo over sent power (dB)")
        return figure
