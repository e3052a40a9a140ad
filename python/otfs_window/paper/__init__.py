"""The figures of Wei et al., "Transmitter and Receiver Window Designs for OTFS Modulation"."""

from collections.abc import Callable
from typing import Any

from ..simulation import Curve
from . import detection, estimation, window_shapes
from .case import Case

__all__: list[str] = []

#: For each figure, what must be simulated, and what draws it from the curves by their labels.
FIGURES: dict[str, tuple[list[Case], Callable[[dict[str, Curve]], Any]]] = {
    "spreading": ([], window_shapes.draw_spreading),
    "water-filling": ([], window_shapes.draw_water_filling),
    "mse-rectangular": (estimation.RECTANGULAR_CASES, estimation.draw_rectangular),
    "mse-dc": (estimation.DC_CASES, estimation.draw_dc),
    "fer-mmse": (detection.MMSE_CASES + detection.GENIE_PILOT_CASES, detection.draw_mmse),
    "fer-spa": (detection.SPA_CASES, detection.draw_spa),
}
