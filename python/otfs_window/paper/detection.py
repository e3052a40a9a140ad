"""Frame error rates of the MMSE and sum-product detectors, under the paper's legend labels."""

from typing import Any

from .. import _plots
from ..simulation import Curve
from .case import Case

_WINDOWS = {
    "rect": ("Rectangular", "C0", "o"),
    "dc-tx": ("DC TX", "C1", "s"),
    "dc-rx": ("DC RX", "C2", "x"),
    "optimal": ("Optimized TX", "C3", "d"),
}
_MMSE_SNR_DB = (10, 15, 17.5, 20, 22.5, 25, 30, 40)
_SPA_SNR_DB = (0, 5, 10, 15, 20, 25, 30, 40)


def _case(detector: str, estimator: str, window: str, genie_pilot: bool = False) -> Case:
    name, color, marker = _WINDOWS[window]
    known = "CSIT & CSIR" if window == "optimal" else "CSIR"
    csi = (
        "Pilot cancelled," if genie_pilot else "Estimated CSIR" if estimator != "perfect" else known
    )
    return Case(
        f"{csi} {name}",
        _SPA_SNR_DB if detector == "spa" else _MMSE_SNR_DB,
        {
            "detector": detector,
            "estimator": estimator,
            "window": window,
            "genie_pilot": genie_pilot,
        },
        {"color": color, "marker": marker, "linestyle": "-" if estimator == "perfect" else "--"},
        "paper-spa" if detector == "spa" else "paper",
    )


def _reference(label: str, detector: str, style: dict[str, Any]) -> Case:
    settings = {"detector": detector, "estimator": "perfect"}
    return Case(label, _SPA_SNR_DB, settings, style, "paper-spa")


_FIXED_WINDOWS = ("rect", "dc-tx", "dc-rx")
MMSE_CASES = [_case("mmse", "perfect", window) for window in _WINDOWS]
MMSE_CASES += [_case("mmse", "threshold", window) for window in _FIXED_WINDOWS]
GENIE_PILOT_CASES = [_case("mmse", "threshold", window, True) for window in _FIXED_WINDOWS]

# Exact detection on every tap is out of reach. It lies between these two references.
SPA_CASES = [
    *(
        _case("spa", csi, window)
        for csi in ("perfect", "threshold")
        for window in ("rect", "dc-tx")
    ),
    _reference("CSIR Genie-aided (matched-filter bound)", "bound", {"color": "k", "marker": "*"}),
    _reference("CSIR Rectangular, EP on all taps", "ep", {"color": "C4", "linestyle": ":"}),
]


def _draw_panel(axes: Any, cases: list[Case], curves: dict[str, Curve], title: str) -> None:
    for case in cases:
        case.draw(axes, curves, "fer")
    axes.set_title(title)
    axes.legend(fontsize="small", loc="lower left")


def draw_mmse(curves: dict[str, Curve]) -> Any:
    figure, (left, right) = _plots.new_figure(1, 2, sharey=True)
    _draw_panel(left, MMSE_CASES, curves, "MMSE detector, QPSK, 20 × 30")
    _draw_panel(right, GENIE_PILOT_CASES, curves, "Estimated CSIR, if a genie cancels the pilot")
    return figure


def draw_spa(curves: dict[str, Curve]) -> Any:
    figure, axes = _plots.new_figure(size_inches=(8.6, 4.4))
    _draw_panel(axes, SPA_CASES, curves, "Sum-product detector on 6 taps, BPSK, 16 × 8")
    axes.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    return figure
