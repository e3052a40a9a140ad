"""Draws the figures of docs/introduction.md, and the guard of docs/conventions.md.

Every grid in them has passed through the module's own modulator, channel emulator and demodulator.
"""

from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import _plots
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch, Rectangle
from numpy.typing import NDArray

FIGURES = Path(__file__).resolve().parents[1] / "docs" / "figures"
FRAME = otfs.FrameFormat(doppler_bins=20, delay_bins=30, prefix="cp", prefix_len=8)
# Gain, delay bins and Doppler bins.
WHOLE_PATHS = [(1, 0, 1), (0.6j, 2, -2), (-0.4, 4, 3)]
FRACTIONAL_PATHS = [(1, 0, 1), (0.6j, 4, -2.5)]
CELL = 10, 8
ROLES = {"Data": "#9ecae1", "Guard": "#ffffff", "Pilot": "#d62728"}

Grid = NDArray[Any]


def lone_symbol() -> Grid:
    grid = np.zeros(FRAME.shape, complex)
    grid[CELL] = 1
    return grid


def in_hertz(frame: otfs.FrameFormat, paths: list[Any]) -> list[Any]:
    return [(gain, delay, bins * frame.doppler_bin_hz) for gain, delay, bins in paths]


def received(frame: otfs.FrameFormat, grid: Grid, paths: list[Any]) -> Grid:
    model = otfs.channels.paths(in_hertz(frame, paths))
    samples = otfs.kernel.ChannelEmulator(model, frame.sample_rate_hz).apply(
        otfs.modulate(grid, frame)
    )
    return otfs.demodulate(samples[: frame.frame_len], frame)


def show(axes: Any, values: Grid, title: str, time_frequency: bool = False, **style: Any) -> Any:
    """Time runs to the right on a time-frequency grid, and delay on a delay-Doppler one."""
    labels = ("Delay bin, l", "Doppler bin, k")
    if time_frequency:
        values, labels = np.fft.fftshift(values, axes=1).T, ("OFDM symbol, n", "Subcarrier")
    axes.set(title=title, xlabel=labels[0], ylabel=labels[1])
    axes.locator_params(integer=True, nbins=6)
    axes.grid(False)
    return axes.imshow(values, origin="lower", aspect="auto", interpolation="nearest", **style)


def show_db(axes: Any, grid: Grid, title: str, range_db: tuple[int, int], **options: Any) -> Any:
    power_db = _plots.power_db(np.abs(grid) ** 2)
    return show(axes, power_db, title, vmin=range_db[0], vmax=range_db[1], **options)


def show_roles(axes: Any, roles: Grid, title: str, **options: Any) -> None:
    show(axes, roles, title, cmap=ListedColormap(list(ROLES.values())), vmin=0, vmax=2, **options)


def roles_of(frame: otfs.FrameFormat) -> Grid:
    """Each cell's index in ROLES."""
    pilots = otfs.kernel.CellLayout(frame).place(np.zeros(frame.data_cell_count))
    return np.where(pilots != 0, 2, np.where(frame.data_mask, 0, 1))


def add_key(figure: Any) -> None:
    patches = [Patch(facecolor=c, edgecolor="grey", label=name) for name, c in ROLES.items()]
    figure.axes[0].legend(handles=patches, loc="lower left", fontsize="small", framealpha=1)


def grid_figure() -> Any:
    figure, (left, middle, right) = _plots.new_figure(1, 3, (10, 3))
    grid = np.zeros(FRAME.shape, complex)
    grid[2, 3] = 1
    show(left, np.abs(grid), "One symbol in delay-Doppler")
    tf = otfs.isfft(grid, FRAME).real
    show(middle, tf, "In time-frequency (real part)", time_frequency=True, cmap="RdBu_r")
    right.plot(otfs.modulate(grid, FRAME).real, linewidth=1)
    right.set(title="As samples (real part)", xlabel="Sample", yticks=[0])
    return figure


def paths_figure() -> Any:
    figure, (left, middle, right) = _plots.new_figure(1, 3, (10, 3))
    response = otfs.ChannelState.from_paths(FRAME, in_hertz(FRAME, WHOLE_PATHS)).terms[0]
    show_db(left, response, "OFDM: each cell's gain", (-24, 6), time_frequency=True)
    show_db(middle, lone_symbol(), "OTFS: one symbol sent", (-24, 6))
    image = show_db(right, received(FRAME, lone_symbol(), WHOLE_PATHS), "Received", (-24, 6))
    for _, delay, doppler in WHOLE_PATHS:
        row, column = CELL[0] + doppler, CELL[1] + delay
        label = f"delay {delay}, Doppler {doppler:+}".replace("-", "−")
        right.text(column + 1, row, label, color="white", va="center", fontsize="small")
    figure.colorbar(image, label="dB")
    return figure


def pilot_figure() -> Any:
    figure, (left, middle, right) = _plots.new_figure(1, 3, (10, 3))
    frame = otfs.preset_frame("paper").replace(pilot_db=20)
    bits = np.random.default_rng(0).integers(0, 2, 2 * frame.data_cell_count)
    sent = otfs.kernel.CellLayout(frame).place(otfs.kernel.map_bits("qpsk", bits))
    show_roles(left, roles_of(frame), "A pilot inside its guard")
    image = show_db(middle, received(frame, sent, WHOLE_PATHS), "Received", (-15, 20))
    figure.colorbar(image, label="dB")
    mobile = otfs.preset_frame("mobile")
    pilots = otfs.kernel.CellLayout(mobile).place(np.zeros(mobile.data_cell_count))
    is_pilot = np.abs(otfs.isfft(pilots, mobile)) > 0.5
    show_roles(right, 2 * is_pilot, "Lattice pilots, on mobile", time_frequency=True)
    add_key(figure)
    return figure


def window_figure() -> Any:
    figure, (left, middle, right) = _plots.new_figure(1, 3, (10, 3))
    plain = received(FRAME, lone_symbol(), FRACTIONAL_PATHS)
    window = otfs.windows.dolph_chebyshev(FRAME)
    tapered = otfs.sfft(window.values * otfs.isfft(plain, FRAME), FRAME)
    show_db(left, plain, "No window", (-40, 0))
    figure.colorbar(show_db(middle, tapered, "Dolph-Chebyshev window", (-40, 0)), label="dB")
    for grid, label in ((plain, "No window"), (tapered, "With the window")):
        column = grid[:, CELL[1] + FRACTIONAL_PATHS[1][1]]
        right.plot(_plots.power_db(np.abs(column) ** 2), "o-", markersize=3, label=label)
    right.set(title="The second path's column", xlabel="Doppler bin, k")
    right.yaxis.set_major_formatter("{x:.0f} dB")
    right.set(ylim=(-70, 12), xticks=range(0, FRAME.doppler_bins, 5))
    right.legend(fontsize="small", loc="upper right")
    return figure


def guard_figure() -> Any:
    figure, axes = _plots.new_figure(1, 1, (6.4, 4))
    frame = otfs.preset_frame("paper")
    roles = roles_of(frame)
    k_max, l_max = frame.max_doppler_bins, frame.max_delay_bins
    show_roles(axes, roles, f"paper: k_max = {k_max}, l_max = {l_max}, extra_guard = 1")
    rows, columns = np.nonzero(roles)
    low, high = np.array([[columns.min(), rows.min()], [columns.max() + 1, rows.max() + 1]]) - 0.5
    width, height = high - low
    arrow = {"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", (low[0], low[1] + 1), (high[0], low[1] + 1), arrowprops=arrow)
    axes.text(low[0] + width / 2, low[1] + 1.4, f"{width:.0f} columns", ha="center")
    axes.annotate("", (low[0] + 1.5, low[1]), (low[0] + 1.5, high[1]), arrowprops=arrow)
    axes.text(low[0] + 1.9, low[1] + height / 2, f"{height:.0f} rows", va="center", rotation=90)
    corner = frame.pilot_column - 0.5, frame.pilot_row - k_max - 0.5
    axes.add_patch(Rectangle(corner, l_max + 1, 2 * k_max + 1, fill=False, linestyle="--"))
    axes.text(
        high[0] + 0.4, frame.pilot_row, "The pilot's echoes\nfall in the\ndashed box", va="center"
    )
    add_key(figure)
    return figure


if __name__ == "__main__":
    for name, draw in {
        "introduction-grid": grid_figure,
        "introduction-paths": paths_figure,
        "introduction-pilot": pilot_figure,
        "introduction-window": window_figure,
        "guard": guard_figure,
    }.items():
        _plots.save(draw(), FIGURES / f"{name}.png")
