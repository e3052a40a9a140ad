"""One curve of a figure."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..simulation import Curve, Scenario, Sweep
from ..simulation.plotting import draw_curve


@dataclass(frozen=True)
class Case:
    label: str
    snr_db: Sequence[float]
    settings: dict[str, Any]  #: changes to the preset
    style: dict[str, Any]
    preset: str = "paper"

    def scenario(self) -> Scenario:
        return Scenario.from_preset(self.preset, **{"pulse": "ideal", **self.settings})

    def sweep(self, frames: int, seed: int) -> Sweep:
        return Sweep(self.scenario(), self.snr_db, frames, seed=seed, label=self.label)

    def draw(self, axes: Any, curves: dict[str, Curve], quantity: str) -> None:
        if self.label not in curves:
            raise ValueError(f"the stored results have no curve {self.label!r}")
        # Stored curves keep the paper's labels, whose "DC" could be read as zero frequency.
        legend = self.label.replace("DC ", "Chebyshev ")
        draw_curve(axes, curves[self.label], quantity, label=legend, **self.style)
