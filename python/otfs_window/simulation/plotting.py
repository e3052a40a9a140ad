"""Curves against SNR, with their confidence intervals."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np

from .. import _plots
from .packet_points import PacketPoint
from .points import Curve

_TITLES = {
    "fer": "Frame error rate",
    "ber": "Bit error rate",
    "channel_mse": "Channel estimation MSE (dB)",
    "per": "Packet error rate",
    "goodput_bps": "Goodput (Mb/s)",
}
_MARKERS = "osd^v<>p"
_PACKET_QUANTITIES = ("per", "goodput_bps")
_SNR_TITLES = {False: "SNR = 1/N0 (dB)", True: "SNR = burst power / noise (dB)"}


def _of_packets(curve: Curve) -> bool:
    return any(isinstance(point, PacketPoint) for point in curve.points)


def require_drawable(curves: Iterable[Curve], of_packets: bool) -> None:
    """Frames and packets define SNR differently, so they never share an axis."""
    for curve in curves:
        if curve.points and _of_packets(curve) != of_packets:
            its, others = ("frames", "packets") if of_packets else ("packets", "frames")
            raise ValueError(
                f"the curve {curve.label!r} is of {its}, whose SNR is not that of {others}"
            )


def _on_one_axis(curves: list[Curve]) -> list[Curve]:
    """A curve that has only Eb/N0 goes where the last curve that has both has the same Eb/N0."""
    leads_db = [p.ebn0_db - p.snr_db for curve in curves for p in curve.points]
    lead_db = next((lead for lead in reversed(leads_db) if not math.isnan(lead)), None)

    def placed(curve: Curve) -> Curve:
        if not np.isnan(curve.column("snr_db")).any():
            return curve
        if lead_db is None:
            raise ValueError(f"the curve {curve.label!r} has no SNR; draw it with a simulated one")
        points = tuple(replace(point, snr_db=point.ebn0_db - lead_db) for point in curve.points)
        return replace(curve, points=points, label=f"{curve.label} (at equal Eb/N0)")

    return [placed(curve) for curve in curves]


def draw_curve(axes: Any, curve: Curve, quantity: str, **style: Any) -> None:
    """A point with no errors is left out, but for the upper limit of the share lost."""
    order = np.argsort(curve.column("snr_db"))
    snr_db, value, low, high = (
        np.array(curve.column(name), float)[order]
        for name in ("snr_db", quantity, f"{quantity}_low", f"{quantity}_high")
    )
    seen = value > 0
    if quantity == "channel_mse":
        value, low, high = map(_plots.power_db, (value, np.maximum(low, value / 10), high))
    elif quantity == "goodput_bps":
        value, low, high, seen = value / 1e6, low / 1e6, high / 1e6, value >= 0
    else:
        axes.set_yscale("log")
    style = {"label": _plots.literal(curve.label), "marker": "o", "markersize": 4, **style}
    (line,) = axes.plot(snr_db[seen], value[seen], **style)
    margins = [(value - low)[seen], (high - value)[seen]]
    axes.errorbar(
        snr_db[seen], value[seen], margins, fmt="none", ecolor=line.get_color(), alpha=0.5
    )
    if quantity in ("fer", "per"):
        axes.plot(snr_db[~seen], high[~seen], "v", color=line.get_color(), fillstyle="none")
    axes.set(xlabel=_SNR_TITLES[_of_packets(curve)], ylabel=_TITLES[quantity])


def plot(
    curves: Iterable[Curve],
    path: str | os.PathLike[str],
    quantities: Sequence[str] = ("fer", "ber"),
) -> None:
    """Draw curves against SNR into a PNG, SVG or PDF file, with a panel for each quantity.

    Curves of frames have 'fer', 'ber' and 'channel_mse'. Curves of packets have 'per' and
    'goodput_bps', which also stand in for the default. Bars are 95% confidence intervals. Where
    nothing was lost, a hollow triangle marks the upper limit.
    """
    curves = _on_one_axis(list(curves))
    of_packets = any(map(_of_packets, curves))
    require_drawable(curves, of_packets)
    if of_packets and tuple(quantities) == ("fer", "ber"):
        quantities = _PACKET_QUANTITIES
    offered = [name for name in _TITLES if (name in _PACKET_QUANTITIES) == of_packets]
    if not quantities or not set(quantities) <= set(offered):
        raise ValueError(f"quantities must be among {', '.join(offered)}; got {quantities!r}")
    figure, _ = _plots.new_figure(1, len(quantities), sharex=True)
    for curve, marker, index in zip(curves, cycle(_MARKERS), cycle(range(10))):
        for axes, quantity in zip(figure.axes, quantities, strict=True):
            draw_curve(axes, curve, quantity, marker=marker, color=f"C{index}")
    for axes in figure.axes:
        if not any(np.size(line.get_xdata()) for line in axes.lines):
            axes.set_ylim(0.1, 1)
            axes.text(0.5, 0.5, "no errors", ha="center", transform=axes.transAxes)
    figure.axes[0].legend(fontsize="small")
    _plots.save(figure, path)
