"""The threshold estimator's error, beside its analytic floors."""

from typing import Any

from .. import _plots, analysis, windows
from ..simulation import Curve
from .case import Case

_SNR_DB = (0, 10, 20, 30, 40, 50, 60)
_DC_SIDELOBE_DB = -40


def _case(window: str, pilot_db: int, extra_guard: int, color: str) -> Case:
    side = {"rect": "", "dc-tx": "TX, ", "dc-rx": "RX, "}[window]
    settings = {"window": window, "pilot_db": pilot_db, "extra_guard": extra_guard}
    style = {"marker": "x", "linestyle": "none", "markersize": 9} if window == "dc-rx" else {}
    return Case(
        f"{side}pilot {pilot_db} dB, extra guard {extra_guard}",
        _SNR_DB,
        {"estimator": "threshold", "detector": "mmse", **settings},
        {"color": color, **style},
    )


RECTANGULAR_CASES = [
    _case("rect", 10, 0, "C0"),
    _case("rect", 10, 1, "C1"),
    _case("rect", 30, 0, "C2"),
    _case("rect", 30, 1, "C3"),
]
DC_CASES = [
    _case("dc-tx", 10, 1, "C1"),
    _case("dc-rx", 10, 1, "C1"),
    _case("dc-tx", 30, 0, "C2"),
    _case("dc-tx", 30, 1, "C3"),
    _case("dc-rx", 30, 1, "C3"),
]


def _draw(cases: list[Case], curves: dict[str, Curve], title: str) -> Any:
    figure, axes = _plots.new_figure(size_inches=(8.6, 4.4))
    for case in cases:
        case.draw(axes, curves, "channel_mse")
        if case.settings["window"] == "dc-rx":
            continue
        frame, tapered = case.scenario().frame, case.settings["window"] != "rect"
        formula = analysis.approximate_floor(frame, _DC_SIDELOBE_DB if tapered else None)
        exact = analysis.estimation_floor(
            frame, windows.dolph_chebyshev(frame) if tapered else None
        )
        for floor, dashes in ((formula, "--"), (exact, ":")):
            axes.hlines(_plots.power_db(floor), 25, 65, case.style["color"], dashes, linewidth=1.2)
    axes.plot([], [], "k--", label="Floor: the paper's formula")
    axes.plot([], [], "k:", label="Floor: exact expectation")
    axes.set_title(title)
    axes.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def draw_rectangular(curves: dict[str, Curve]) -> Any:
    return _draw(RECTANGULAR_CASES, curves, "Threshold estimator, rectangular window, 20 × 30")


def draw_dc(curves: dict[str, Curve]) -> Any:
    return _draw(DC_CASES, curves, "Threshold estimator, Dolph-Chebyshev window, 20 × 30")
