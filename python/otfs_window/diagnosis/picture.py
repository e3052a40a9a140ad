"""A capture's spectrogram, with its bursts marked."""

from typing import Any

import numpy as np

from .. import _plots
from .._ranges import bandwidth_hz
from .examination import Diagnosis
from .spectrum import BIN_COUNT, spectrogram

_MOST_COLUMNS = 1000
_DEEPEST_DB = 60
# From Okabe and Ito's palette, which stays distinct with every common colour blindness.
_COLOURS = {
    "delivered": "#009E73",
    "crc_error": "#D55E00",
    "header_error": "#CC79A7",
    "truncated": "#E69F00",
}


def draw(diagnosis: Diagnosis, title: str) -> Any:
    from matplotlib.patches import Patch, Rectangle

    settings = diagnosis.reception.settings
    samples = np.pad(diagnosis.samples, (0, max(0, BIN_COUNT - len(diagnosis.samples))))
    bin_count = BIN_COUNT if len(samples) > 200 * BIN_COUNT else BIN_COUNT // 4
    powers = spectrogram(samples, bin_count)
    merged = -(-len(powers) // _MOST_COLUMNS)
    columns = powers[: len(powers) // merged * merged].reshape(-1, merged, bin_count).mean(axis=1)
    levels_db = _plots.power_db(columns.T)
    top_db = np.percentile(levels_db, 99.9)
    first_ms = 1e3 * diagnosis.first_sample / settings.rate_hz
    last_ms = first_ms + 1e3 * len(columns) * merged * bin_count / settings.rate_hz
    edge_mhz = settings.rate_hz / 2e6

    figure, (axes, side) = _plots.new_figure(1, 2, (11, 5), sharey=True, width_ratios=(5, 1))
    image = axes.imshow(
        levels_db,
        origin="lower",
        aspect="auto",
        cmap="gray_r",
        extent=(first_ms, last_ms, -edge_mhz, edge_mhz),
        vmin=min(max(np.percentile(levels_db, 10), top_db - _DEEPEST_DB), top_db - 10),
        vmax=top_db + 5,
    )
    width_mhz, ms_per_sample = (
        bandwidth_hz(settings.link.frame) / 1e6,
        1e3 / settings.link.sample_rate_hz,
    )
    for burst in diagnosis.reception.bursts:
        corner = (
            first_ms + burst["sample_start"] * ms_per_sample,
            settings.offset_hz / 1e6 - width_mhz / 2,
        )
        colour, length_ms = (
            _COLOURS.get(burst["outcome"], "C0"),
            burst["sample_count"] * ms_per_sample,
        )
        axes.add_patch(Rectangle(corner, length_ms, width_mhz, fc=f"{colour}22", ec=colour))
    outcomes = [burst["outcome"] for burst in diagnosis.reception.bursts]
    if outcomes:
        keys = [
            Patch(fill=False, ec=colour, label=f"{name.replace('_', ' ')}: {outcomes.count(name)}")
            for name, colour in _COLOURS.items()
            if name in outcomes
        ]
        axes.legend(handles=keys, loc="upper right", ncols=len(keys), fontsize="small")
    axes.set(xlabel="Time (ms)", ylabel="From the centre (MHz)", title=_plots.literal(title))
    axes.grid(False)
    mhz = np.linspace(-edge_mhz, edge_mhz, bin_count, endpoint=False)
    side.plot(_plots.power_db(powers.mean(axis=0)), mhz, color="0.2", linewidth=1)
    side.set(xlabel="Mean (dBFS)", ylim=(-edge_mhz, edge_mhz))
    figure.colorbar(image, ax=side, label="Density × sample rate (dBFS)")
    return figure
