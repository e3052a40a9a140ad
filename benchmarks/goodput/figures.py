"""The figures of docs/goodput.md, from the stored results."""

from pathlib import Path
from typing import Any

import cases
import numpy as np
import stored
import tables
from gnuradio.otfs_window import _plots

_STYLES = {
    "format-2": {"color": "C0", "marker": "o", "linewidth": 2.2, "zorder": 3},
    "format-2-ofdm": {"color": "C9", "marker": "s", "linestyle": "--"},
    "frame-ofdm": {"color": "C2", "marker": "^", "linestyle": "--"},
    "format-1": {"color": "C4", "marker": "d"},
    "nr": {"color": "C3", "marker": "x"},
}


def _draw_curves(axes: Any, channel: str) -> None:
    fine_db = np.linspace(cases.SNRS_DB[0], cases.SNRS_DB[-1], 26)
    capacity = [cases.Case(channel, snr_db).capacity_bps / 1e6 for snr_db in fine_db]
    axes.plot(fine_db, capacity, ":", color="black", label="ergodic capacity")
    for link, style in _STYLES.items():
        results = stored.load(link)
        if found := [(c.snr_db, results[c.key]) for c in cases.curve(channel) if c.key in results]:
            rates = np.array([(one.goodput_bps, one.low_bps, one.high_bps) for _, one in found]).T
            axes.errorbar(
                [snr_db for snr_db, _ in found],
                rates[0] / 1e6,
                np.abs(rates[1:] - rates[0]) / 1e6,
                label=stored.LINKS[link],
                markersize=4,
                elinewidth=1,
                capsize=2,
                **style,
            )
    axes.set(title=channel, xlabel="SNR (dB)", ylabel="Goodput (Mb/s)", ylim=(0, None))


def _draw_map(figure: Any, axes: Any) -> None:
    ours, theirs = stored.load("format-2"), stored.load("nr")
    spreads_ns, dopplers_hz = cases.MAP_SPREADS_NS, cases.MAP_DOPPLERS_HZ
    octaves = np.zeros((len(spreads_ns), len(dopplers_hz)))
    for row, column in np.ndindex(octaves.shape):
        key = cases.map_case(spreads_ns[row], dopplers_hz[column]).key
        mine, nr = ours[key], theirs[key]
        octaves[row, column] = np.log2(max(mine.goodput_bps, 1) / max(nr.goodput_bps, 1))
        verdict = tables.lead(mine, nr) + ("" if tables.is_clear(mine, nr) else " (level)")
        rates = f"{mine.goodput_bps / 1e6:.2f} against {nr.goodput_bps / 1e6:.2f}"
        color = "white" if abs(octaves[row, column]) > 0.9 else "black"
        axes.text(column, row, f"{verdict}\n{rates}", ha="center", va="center", color=color)
    image = axes.imshow(octaves, cmap="RdBu", vmin=-1.5, vmax=1.5, origin="lower", aspect="auto")
    axes.grid(False)
    axes.set_xticks(range(len(dopplers_hz)), [f"{hz:,}" for hz in dopplers_hz])
    axes.set_yticks(range(len(spreads_ns)), [f"{ns:,}" for ns in spreads_ns])
    axes.set(
        title=f"Format 2 against 5G NR, in Mb/s: TDL-C at {cases.MAP_SNR_DB} dB",
        xlabel="Largest Doppler (Hz)",
        ylabel="RMS delay spread (ns)",
    )
    bar = figure.colorbar(image, ticks=[-1, 0, 1], extend="both")
    bar.set_ticklabels(["NR carries\ntwice as much", "level", "format 2 carries\ntwice as much"])


def draw(directory: Path) -> None:
    figure, axes = _plots.new_figure(size_inches=(7.5, 5))
    _draw_curves(axes, cases.FAST_EVA)
    axes.legend()
    _plots.save(figure, directory / "goodput.png")

    figure, _ = _plots.new_figure(2, 2, (10, 7.5), sharey=True)
    for axes, channel in zip(figure.axes, cases.OTHER_CHANNELS, strict=True):
        _draw_curves(axes, channel)
    figure.axes[0].set_ylim(0, 13)
    figure.axes[0].legend()
    _plots.save(figure, directory / "goodput-channels.png")

    figure, axes = _plots.new_figure(size_inches=(9.5, 4.2))
    _draw_map(figure, axes)
    _plots.save(figure, directory / "goodput-map.png")
