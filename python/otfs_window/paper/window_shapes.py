"""The figures that need no simulation."""

from typing import Any

import numpy as np

from .. import _plots, analysis, windows
from .._native import ChannelState, FrameFormat
from ..presets import preset_frame

_FRACTION_BINS = 0.3


def _draw_response(axes: Any, window: Any, doppler_bins: float, scale: Any, **style: Any) -> None:
    """The response between bins as a line, and its samples, which the receiver sees, as marks."""

    def magnitude(bins: Any) -> Any:
        if window is None:
            return scale((np.abs(bins - doppler_bins) <= 0.5).astype(float))
        peak = np.abs(analysis.doppler_response(window, 0))
        return scale(np.abs(analysis.doppler_response(window, bins - doppler_bins)) / peak)

    fine, bins = np.linspace(-10, 10, 2001), np.arange(-10, 11)
    axes.plot(fine, magnitude(fine), color=style["color"], linewidth=0.8, alpha=0.6)
    axes.plot(bins, magnitude(bins), linestyle="none", markersize=5, **style)
    axes.set(xlabel="Doppler bin k", xticks=bins[::2])


def draw_spreading(_curves: object) -> Any:
    frame = preset_frame("paper")
    rectangular = windows.rectangular(frame)
    figure, (left, right) = _plots.new_figure(1, 2)
    for doppler_bins, color, marker in ((0, "C7", "s"), (_FRACTION_BINS, "C0", "o")):
        label = f"Path at k = {doppler_bins}"
        _draw_response(
            left, rectangular, doppler_bins, abs, color=color, marker=marker, label=label
        )
    left.axhline(1 / frame.doppler_bins, color="k", linestyle=":", label="1/N")
    left.set(title="Rectangular window, N = 20", ylabel="|G(k)|")

    def in_db(magnitude: Any) -> Any:
        return _plots.power_db(magnitude**2)

    for label, window, color, marker in (
        ("Rectangular", rectangular, "C0", "o"),
        ("Dolph-Chebyshev, −40 dB", windows.dolph_chebyshev(frame), "C1", "^"),
        ("Ideal (not realisable)", None, "C2", "s"),
    ):
        _draw_response(
            right, window, _FRACTION_BINS, in_db, color=color, marker=marker, label=label
        )
    right.set(title=f"Path at k = {_FRACTION_BINS}", ylabel="|G(k)| under its peak (dB)")
    right.set_ylim(-60, 5)
    for axes in (left, right):
        axes.legend(fontsize="small", loc="upper left")
    return figure


def draw_water_filling(_curves: object) -> Any:
    inverse_gains = np.array([0.6, 1.8, 0.2, 7.5, 1.1, 0.08, 2.7, 0.4, 3.9])
    channel = ChannelState(FrameFormat(3, 3, pulse="ideal"))
    channel.terms[0] = inverse_gains.reshape(3, 3) ** -0.5
    channel.noise_variance = 1
    filling = windows.water_filling(channel)

    figure, axes = _plots.new_figure()
    cells, bottom = np.arange(1, 10), np.zeros(9)
    for label, depths, color in (
        ("1/λ = N0/|H|²", filling.inverse_gains, "tab:brown"),
        ("Mercury", filling.mercury, "silver"),
        ("Water: the window's |U|²", filling.water, "tab:blue"),
    ):
        axes.bar(cells, depths.ravel(), 1, bottom, label=label, color=color, edgecolor="k")
        bottom += depths.ravel()
    axes.axhline(filling.water_level, color="tab:blue", linestyle="--", label="Water level 1/η")
    axes.set(xlabel="Time-frequency cell", ylabel="Level (units of mean |U|²)", xticks=cells)
    axes.set(title="Mercury/water filling, NM = 9", ylim=(0, 1.3 * bottom.max()))
    axes.legend(fontsize="small", ncols=2, loc="upper center")
    return figure
