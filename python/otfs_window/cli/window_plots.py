"""The pictures of `otfs window`."""

from typing import Any

import numpy as np

from .. import _plots, analysis
from .._native import Window
from ..windows import WaterFilling

_SHOWN_BINS = 12
_DEPTH_BELOW_SIDELOBES_DB = 30


def draw_windows(designs: dict[str, Window], axes: list[str]) -> Any:
    figure, panels = _plots.new_figure(len(axes), 2, squeeze=False)
    for axis, (left, right) in zip(axes, panels, strict=True):
        along_time = axis == "time"
        respond = analysis.doppler_response if along_time else analysis.delay_response
        for name, window in designs.items():
            taper = np.abs(analysis.taper(window, axis))
            index = np.arange(len(taper)) - (0 if along_time else len(taper) // 2)
            left.plot(index, taper, ".-" if len(taper) <= 64 else "-", label=_plots.literal(name))
            reach = min(len(taper) / 2, _SHOWN_BINS)
            offsets = np.linspace(-reach, reach, 1501)
            right.plot(offsets, _plots.power_db(np.abs(respond(window, offsets)) ** 2), linewidth=1)
        lowest_db = min(analysis.lobes(window, axis).sidelobe_db for window in designs.values())
        left.set(xlabel="Symbol n" if along_time else "Subcarrier", ylabel="|U|", ylim=(0, None))
        left.set_title(f"Window along {axis}")
        left.locator_params(axis="x", integer=True)
        right.set(
            title=f"Response along {'Doppler' if along_time else 'delay'}",
            xlabel="Distance from the path (bins)",
            ylabel="Power (dB)",
            ylim=(max(lowest_db, -120) - _DEPTH_BELOW_SIDELOBES_DB, 3),
        )
    panels[0, 0].legend(loc="lower center", fontsize="small")
    return figure


def draw_optimal(filling: WaterFilling) -> Any:
    figure, panels = _plots.new_figure(1, 2)
    rows, columns = filling.water.shape
    lowest = -(columns // 2) - 0.5
    pictures: dict[str, tuple[Any, str]] = {
        "Channel": (-_plots.power_db(filling.inverse_gains), "SNR λ (dB)"),
        "Optimal TX window": (filling.water, "Power |U|²"),
    }
    for panel, (title, (values, unit)) in zip(panels, pictures.items(), strict=True):
        image = panel.imshow(
            np.fft.fftshift(values, axes=1),
            origin="lower",
            aspect="auto",
            interpolation="nearest",
            extent=(lowest, lowest + columns, -0.5, rows - 0.5),
        )
        panel.set(title=title, xlabel="Subcarrier", ylabel="Symbol n")
        panel.locator_params(integer=True)
        panel.grid(False)
        figure.colorbar(image, ax=panel, label=unit)
    return figure
