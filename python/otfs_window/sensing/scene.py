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
    """One echo, as it is in the middle of the span."""

    delay_s: float
    doppler_hz: float  #: positive when it approaches; a carrier offset adds to it
    power_db: float  #: of the echo over the sent signal
    snr_db: float  #: after integration: the echo's whole energy over the noise in one sample
    delay_error_s: float  #: one standard deviation, by the Cramér-Rao bound
    doppler_error_hz: float
    range_m: float  #: half the path's length
    speed_m_per_s: float | None  #: at which the range shrinks; None without a carrier


@dataclass(frozen=True, eq=False)
class Scene:
    """The targets, strongest first, and the delay-Doppler map."""

    targets: tuple[Target, ...]
    #: [Doppler, delay], in the units of `Target.power_db`: what is left after cancelling the
    #: targets, with each put back as the window shows it. There are two cells to a bin.
    power_db: NDArray[np.float32]
    delays_s: NDArray[np.float64]
    dopplers_hz: NDArray[np.float64]
    start_s: float  #: of the span that was integrated, from the first received sample
    span_s: float
    delay_bin_s: float  #: 1 / the signal's bandwidth
    doppler_bin_hz: float  #: 1 / the span
    threshold_db: float  #: the weakest `power_db` that would be reported
    #: False if `max_targets` ended the search, as it may when the channel fades.
    complete: bool

    def reduced_map(self, largest_side: int = _LARGEST_PICTURE_SIDE) -> NDArray[np.float32]:
        """The map at a size that can be drawn. Each cell keeps the peak of those that it covers."""
        cells = self.power_db
        for axis, size in enumerate(cells.shape):
            if size > largest_side:
                starts = np.arange(largest_side) * size // largest_side
                cells = np.maximum.reduceat(cells, starts, axis)
        return cells

    def plot(self) -> "Figure":
        """The map, with a ring round each target."""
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
