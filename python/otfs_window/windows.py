"""Time-frequency windows for either side of the link. Each has a mean |U|² of 1.

A taper runs along its `axis`. Along 'time' it narrows each path in Doppler, as in the paper. Along
'frequency' it narrows each in delay, and 'both' is the product of the two.

- `NAMES`: The names that `by_name` takes.
- `AXES`: The values that `axis` may have.

Example:

    >>> window = otfs.windows.dolph_chebyshev(otfs.preset_frame("paper"), -40)
    >>> window.values.shape, round(float(np.mean(abs(window.values) ** 2)), 4)
    ((20, 30), 1.0)
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._checks import require_range
from ._native import ChannelState, FrameFormat, Window, kernel
from .io.text import PathLike
from .io.window_file import read_window

__all__ = [
    "AXES",
    "NAMES",
    "WaterFilling",
    "by_name",
    "chebyshev_mainlobe_bins",
    "chebyshev_sidelobe_db",
    "dolph_chebyshev",
    "from_csv",
    "hann",
    "kaiser",
    "optimal",
    "rectangular",
    "sine",
    "slepian",
    "water_filling",
]

NAMES = ("rectangular", "dolph-chebyshev", "sine", "hann", "kaiser", "slepian")
AXES = ("time", "frequency", "both")

_PAPER_SIDELOBE_DB = -40.0
# These two give sidelobes near the paper's level, so the defaults compare like with like.
_KAISER_BETA = 5.4
_SLEPIAN_HALF_BANDWIDTH_BINS = 1.75
_SIDELOBE_RANGE_DB = (-120.0, -3.0)


def _scipy_windows() -> Any:
    from scipy.signal import windows

    return windows


def _tapered(frame: FrameFormat, axis: str, taper: Callable[[int], NDArray[np.float64]]) -> Window:
    if axis not in AXES:
        raise ValueError(f"axis must be one of {', '.join(AXES)}; got {axis!r}")
    return Window(
        frame,
        time=None if axis == "frequency" else taper(frame.doppler_bins),
        frequency=None if axis == "time" else np.fft.ifftshift(taper(frame.delay_bins)),
    )


def chebyshev_mainlobe_bins(length: int, sidelobe_db: float) -> float:
    """Return the full width of a Dolph-Chebyshev main lobe, in bins, at the sidelobes' level.

    The window has `length` points, and `sidelobe_db` is from −120 to −3.
    """
    require_range("the window's length", length, 2, math.inf)
    require_range("sidelobe_db", sidelobe_db, *_SIDELOBE_RANGE_DB, "relative to the main lobe")
    stretch = math.cosh(math.acosh(10 ** (-sidelobe_db / 20)) / (length - 1))
    return 2 * length / math.pi * math.acos(1 / stretch)


def chebyshev_sidelobe_db(length: int, mainlobe_bins: float) -> float:
    """Return the lowest sidelobe level for this width. It undoes `chebyshev_mainlobe_bins`."""
    lowest_db, highest_db = _SIDELOBE_RANGE_DB
    require_range(
        "mainlobe_bins",
        mainlobe_bins,
        chebyshev_mainlobe_bins(length, highest_db),
        chebyshev_mainlobe_bins(length, lowest_db),
        f"sidelobes from {highest_db:g} to {lowest_db:g} dB",
    )
    stretch = 1 / math.cos(math.pi * mainlobe_bins / (2 * length))
    level_db = -20 * math.log10(math.cosh((length - 1) * math.acosh(stretch)))
    return min(max(level_db, lowest_db), highest_db)


def rectangular(frame: FrameFormat) -> Window:
    """Return the window of all ones, which changes nothing."""
    return Window(frame)


def dolph_chebyshev(
    frame: FrameFormat,
    sidelobe_db: float | None = None,
    *,
    mainlobe_bins: float | None = None,
    axis: str = "time",
) -> Window:
    """Return the window with equal sidelobes and the narrowest main lobe for their level.

    Give `sidelobe_db`, from −120 to −3, or else `mainlobe_bins`, the full width of the main lobe at
    that level. The default is −40 dB.
    """
    if sidelobe_db is not None and mainlobe_bins is not None:
        raise ValueError("give sidelobe_db or mainlobe_bins, not both: each decides the other")
    level_db = _PAPER_SIDELOBE_DB if sidelobe_db is None else sidelobe_db
    require_range("sidelobe_db", level_db, *_SIDELOBE_RANGE_DB, "relative to the main lobe")

    def taper(length: int) -> NDArray[np.float64]:
        level = level_db if mainlobe_bins is None else chebyshev_sidelobe_db(length, mainlobe_bins)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "This window is not suitable for spectral analysis")
            return _scipy_windows().chebwin(length, -level)

    return _tapered(frame, axis, taper)


def sine(frame: FrameFormat, *, axis: str = "time") -> Window:
    """Return the window whose taper of L points is sin(π(n + ½) / L)."""
    return _tapered(frame, axis, _scipy_windows().cosine)


def hann(frame: FrameFormat, *, axis: str = "time") -> Window:
    """Return the window whose taper of L points is sin²(π(n + 1) / (L + 1)).

    Its zeros lie outside the frame, so no symbol is wasted.
    """
    return _tapered(frame, axis, lambda length: _scipy_windows().hann(length + 2)[1:-1])


def kaiser(frame: FrameFormat, beta: float = _KAISER_BETA, *, axis: str = "time") -> Window:
    """Return the Kaiser window. A `beta` of 0 is rectangular, and the largest is 40.

    A larger one lowers the sidelobes and widens the main lobe.
    """
    require_range("beta", beta, 0, 40)
    return _tapered(frame, axis, lambda length: _scipy_windows().kaiser(length, beta))


def slepian(
    frame: FrameFormat,
    half_bandwidth_bins: float | None = None,
    *,
    axis: str = "time",
) -> Window:
    """Return the window whose response has the most energy within ±`half_bandwidth_bins`.

    The default is 1.75 bins, or less if the taper is too short for that.
    """

    def taper(length: int) -> NDArray[np.float64]:
        if length <= 2:
            return np.ones(length)
        widest = (length - 1) / 2
        bins = half_bandwidth_bins
        if bins is None:
            bins = min(_SLEPIAN_HALF_BANDWIDTH_BINS, widest)
        require_range("half_bandwidth_bins", bins, 0.01, widest)
        return _scipy_windows().dpss(length, bins, norm=2)

    return _tapered(frame, axis, taper)


def by_name(
    frame: FrameFormat,
    name: str,
    *,
    sidelobe_db: float | None = None,
    mainlobe_bins: float | None = None,
    beta: float = _KAISER_BETA,
    half_bandwidth_bins: float | None = None,
    axis: str = "time",
) -> Window:
    """Return the window with this name, one of `NAMES`.

    Each ignores the arguments of the others, so that a form can pass them all.
    """
    match name:
        case "rectangular":
            return rectangular(frame)
        case "dolph-chebyshev":
            return dolph_chebyshev(frame, sidelobe_db, mainlobe_bins=mainlobe_bins, axis=axis)
        case "sine":
            return sine(frame, axis=axis)
        case "hann":
            return hann(frame, axis=axis)
        case "kaiser":
            return kaiser(frame, beta, axis=axis)
        case "slepian":
            return slepian(frame, half_bandwidth_bins, axis=axis)
    raise ValueError(f"window must be one of {', '.join(NAMES)}; got {name!r}")


def from_csv(frame: FrameFormat, path: PathLike, *, axis: str | None = None) -> Window:
    """Return your own window, real or complex, from a table of numbers.

    One row or column is a taper, of N values along time or of M from the lowest frequency to the
    highest. If N equals M, it runs along time unless `axis` is 'frequency'. N rows of M values are
    the whole window as in `Window.values`, with the subcarriers in FFT order.
    """
    if axis not in (None, "time", "frequency"):
        raise ValueError(f"axis must be time, frequency or None; got {axis!r}")
    return read_window(frame, path, axis)


@dataclass(frozen=True)
class WaterFilling:
    """The optimal window as mercury and water poured into a vessel for each time-frequency cell.

    Each array has shape (N, M). In the cells that get any power, the three depths add up to
    `water_level`.

    - `window`: The optimal TX `Window`.
    - `inverse_gains`: The height of each vessel's floor, 1/λ = N0 / |H|².
    - `mercury`: The depth of mercury, which takes up room but gives no power.
    - `water`: The depth of water, which is the cell's power |U|².
    - `water_level`: The common level, 1/η.
    """

    window: Window
    inverse_gains: NDArray[np.float32]
    mercury: NDArray[np.float32]
    water: NDArray[np.float32]
    water_level: float


def optimal(channel: ChannelState) -> Window:
    """Return the TX window that minimises the MMSE detector's error on this channel.

    It is designed for the channel's own noise level.
    """
    return kernel.OptimalWindow(channel.frame).design(channel)


def water_filling(channel: ChannelState) -> WaterFilling:
    """Return the `optimal` window with its mercury and water levels, as a `WaterFilling`."""
    designer = kernel.OptimalWindow(channel.frame)
    window = designer.design(channel)
    return WaterFilling(
        window,
        designer.inverse_gains,
        designer.mercury_levels,
        np.abs(window.values) ** 2,
        designer.water_level,
    )
