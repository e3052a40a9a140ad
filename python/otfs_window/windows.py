"""Time-frequency windows for either side of the link. Each has mean |U|² = 1.

A taper runs along `axis`: "time" narrows each path in Doppler, as in the paper; "frequency" narrows
it in delay; "both" is their product.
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
    """The full width of a Dolph-Chebyshev main lobe, in bins, at the level of the sidelobes."""
    require_range("the window's length", length, 2, math.inf)
    require_range("sidelobe_db", sidelobe_db, *_SIDELOBE_RANGE_DB, "relative to the main lobe")
    stretch = math.cosh(math.acosh(10 ** (-sidelobe_db / 20)) / (length - 1))
    return 2 * length / math.pi * math.acos(1 / stretch)


def chebyshev_sidelobe_db(length: int, mainlobe_bins: float) -> float:
    """The lowest sidelobe level for that width: the inverse of `chebyshev_mainlobe_bins`."""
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
    """All ones: no window."""
    return Window(frame)


def dolph_chebyshev(
    frame: FrameFormat,
    sidelobe_db: float | None = None,
    *,
    mainlobe_bins: float | None = None,
    axis: str = "time",
) -> Window:
    """Equal sidelobes under the narrowest main lobe. Give one of the two; the default is −40 dB."""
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
    """sin(π(n + ½) / N)."""
    return _tapered(frame, axis, _scipy_windows().cosine)


def hann(frame: FrameFormat, *, axis: str = "time") -> Window:
    """sin²(π(n + 1) / (N + 1)): its zeros lie outside the frame, so no symbol is wasted."""
    return _tapered(frame, axis, lambda length: _scipy_windows().hann(length + 2)[1:-1])


def kaiser(frame: FrameFormat, beta: float = _KAISER_BETA, *, axis: str = "time") -> Window:
    """A larger beta lowers the sidelobes and widens the main lobe; 0 is rectangular."""
    require_range("beta", beta, 0, 40)
    return _tapered(frame, axis, lambda length: _scipy_windows().kaiser(length, beta))


def slepian(
    frame: FrameFormat,
    half_bandwidth_bins: float | None = None,
    *,
    axis: str = "time",
) -> Window:
    """The window whose response has the most energy within ±half_bandwidth_bins (1.75)."""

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
    """One of NAMES. A window ignores the arguments of the others, so a form can pass them all."""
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
    """Your own window, real or complex, from a table of numbers.

    One row or column is a taper: N values along time, or M from the lowest frequency to the
    highest. If N equals M it runs along time unless `axis` is "frequency". N rows of M values are
    the whole window as in `Window.values`, with subcarriers in FFT order.
    """
    if axis not in (None, "time", "frequency"):
        raise ValueError(f"axis must be time, frequency or None; got {axis!r}")
    return read_window(frame, path, axis)


@dataclass(frozen=True)
class WaterFilling:
    """The optimal window's vessels, N × M of each depth. In the cells that get any power,
    inverse_gains + mercury + water = water_level."""

    window: Window
    inverse_gains: NDArray[np.float32]  #: 1/λ = N0 / |H|²
    mercury: NDArray[np.float32]
    water: NDArray[np.float32]  #: |U|²
    water_level: float  #: 1/η


def optimal(channel: ChannelState) -> Window:
    """The TX window that minimises the MMSE detector's error on this channel at its noise level."""
    return kernel.OptimalWindow(channel.frame).design(channel)


def water_filling(channel: ChannelState) -> WaterFilling:
    """The `optimal` window with its mercury and water levels."""
    designer = kernel.OptimalWindow(channel.frame)
    window = designer.design(channel)
    return WaterFilling(
        window,
        designer.inverse_gains,
        designer.mercury_levels,
        np.abs(window.values) ** 2,
        designer.water_level,
    )
