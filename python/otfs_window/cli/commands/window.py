"""Design a window, compare windows, or plan a frame for a channel.

Prints each window's sidelobes, main lobe and the error floor that it leaves in the threshold
estimator. With the four channel flags it first plans a frame for that channel.
"""

import argparse
import json
import math
from dataclasses import asdict
from typing import Any

import numpy as np

from ... import _plots, analysis, channels, windows
from ..._checks import require_range
from ..._native import ChannelState, FrameFormat, LinkConfig, Window, kernel
from ...io.link_file import load_link
from ...io.output import check_output
from ...io.window_choice import WINDOW_OF_SETTING, full_window_name
from ..arguments import flag_of, given_flags, seed
from ..frame_planning import Description, add_frame_arguments, chosen_frame
from ..options.link import link_files
from ..window_plots import draw_optimal, draw_windows

EXAMPLE = """otfs window dolph-chebyshev --sidelobe-db -40 --plot window.png
  otfs window --carrier-hz 4e9 --speed-kmh 500 --max-delay-us 2.5 --bandwidth-hz 1.5e6"""

_JSON_VERSION = 1
_CHOICES = (*windows.NAMES, "optimal")
_WINDOW_OF_FLAG = {**WINDOW_OF_SETTING, "snr": "optimal", "seed": "optimal"}


def _name(text: str) -> str:
    name = full_window_name(text)
    if name not in _CHOICES:
        raise argparse.ArgumentTypeError(f"choose from {', '.join(_CHOICES)}; got {text!r}")
    return name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "names",
        nargs="*",
        type=_name,
        metavar="WINDOW",
        help=f"any of {', '.join(windows.NAMES)} (default: all of them); or optimal",
    )
    parser.add_argument("--csv", metavar="FILE", help="your own window: N, M or N × M values")
    parser.add_argument("--plot", metavar="FILE", help="draw them, as .png, .svg or .pdf")
    parser.add_argument("--json", action="store_true", help="print JSON, with the coefficients")

    shape = parser.add_argument_group("window")
    shape.add_argument("--axis", choices=windows.AXES, help="where it tapers (default: time)")
    level = shape.add_mutually_exclusive_group()
    level.add_argument("--sidelobe-db", type=float, metavar="DB", help="dolph-chebyshev (-40)")
    level.add_argument("--mainlobe-bins", type=float, metavar="BINS", help="or its full width")
    shape.add_argument("--beta", type=float, help="kaiser (5.4)")
    shape.add_argument("--half-bandwidth-bins", type=float, metavar="BINS", help="slepian (1.75)")
    shape.add_argument("--snr", type=float, metavar="DB", help="optimal: 1 / N0 (10)")
    shape.add_argument("--seed", type=seed, help="optimal: picks five random paths (0)")

    add_frame_arguments(parser)


def _level(power: float | None) -> str:
    return "-" if power is None else f"{10 * math.log10(power):.1f} dB" if power else "none"


def _measure(frame: FrameFormat, name: str, window: Window, axis: str) -> dict[str, Any]:
    lobes, taper = analysis.lobes(window, axis), analysis.taper(window, axis)
    facts = {"name": name, "axis": axis, **asdict(lobes), "floor": None, "approximate_floor": None}
    if not math.isfinite(lobes.sidelobe_db):
        facts["sidelobe_db"] = None
    if frame.pilot == "impulse":
        facts["floor"] = analysis.estimation_floor(frame, window)
        if axis == "time":
            level_db = None if name == "rectangular" else lobes.sidelobe_db
            facts["approximate_floor"] = analysis.approximate_floor(frame, level_db)
    return facts | {"real": taper.real.tolist(), "imag": taper.imag.tolist()}


def _describe_windows(
    frame: FrameFormat, designs: dict[str, Window], axes: list[str]
) -> Description:
    measured = [_measure(frame, *named, axis) for axis in axes for named in designs.items()]
    width = max(len("window"), *map(len, designs))
    layout = f"{{:{width}}}  {{:9}}  {{:>9}}  {{:>10}}  {{:>12}}  {{:>9}}  {{:>12}}".format
    lines = [
        layout("window", "along", "sidelobe", "main lobe", "null to null", "floor", "paper's form")
    ]
    for one in measured:
        lines.append(
            layout(
                one["name"],
                one["axis"],
                "none" if one["sidelobe_db"] is None else f"{one['sidelobe_db']:.1f} dB",
                f"{one['mainlobe_bins']:.2f} bins",
                f"{one['null_to_null_bins']:.2f} bins",
                _level(one["floor"]),
                _level(one["approximate_floor"]),
            )
        )
    for one in measured if len(designs) == 1 else []:
        taper = np.real_if_close(np.array(one["real"]) + 1j * np.array(one["imag"]))
        values = np.array2string(taper, 80, precision=4, suppress_small=True, threshold=128)
        lines += ["", f"coefficients along {one['axis']}:", values]
    return {"windows": measured}, lines


def _link_windows(link: LinkConfig | None, frame: FrameFormat) -> dict[str, Window]:
    """Those that it sets, unless the flags have changed the grid."""
    if link is None or link.frame.shape != frame.shape:
        return {}
    sides = {"tx_window": "link's TX", "rx_window": "link's RX"}
    return {name: getattr(link, side) for side, name in sides.items() if side in link.to_dict()}


def _fixed_windows(
    frame: FrameFormat, args: argparse.Namespace, link: LinkConfig | None
) -> tuple[Description, Any]:
    shape = given_flags(args, (*_WINDOW_OF_FLAG, "axis"))
    designs = {name: windows.by_name(frame, name, **shape) for name in args.names}
    axes = {"time", "frequency"} if args.axis == "both" else {args.axis or "time"}
    own = _link_windows(link, frame)
    if args.csv is not None:
        axis = None if args.axis == "both" else args.axis
        own[args.csv] = windows.from_csv(frame, args.csv, axis=axis)
    if any(np.any(window.values != window.values[:, :1]) for window in own.values()):
        axes.add("frequency")
    designs |= own
    ordered = sorted(axes, reverse=True)
    return _describe_windows(frame, designs, ordered), args.plot and draw_windows(designs, ordered)


def _optimal_window(frame: FrameFormat, args: argparse.Namespace) -> tuple[Description, Any]:
    if len(args.names) > 1 or args.csv is not None or args.axis is not None:
        raise ValueError("optimal is made for one channel: give no other window and no --axis")
    snr_db = 10.0 if args.snr is None else args.snr
    require_range("--snr", snr_db, -60, 100)
    paths = kernel.FrameChannel(frame, channels.random_paths(), args.seed or 0).paths
    channel = ChannelState.from_paths(frame, paths, 10 ** (-snr_db / 10))
    filling = windows.water_filling(channel)
    facts: dict[str, Any] = {
        "snr_db": snr_db,
        "water_level": filling.water_level,
        "unused_cells": int(np.sum(filling.water == 0)),
        "detection_mse": analysis.detection_mse(channel, filling.window),
        "rectangular_detection_mse": analysis.detection_mse(channel),
        "real": filling.window.values.real.tolist(),
    }
    lines = [
        f"optimal TX window for {len(paths)} random paths at {snr_db:g} dB SNR",
        f"water level    {filling.water_level:.4g}",
        f"unused cells   {facts['unused_cells']} of {frame.cell_count}",
        f"detection MSE  {_level(facts['detection_mse'])}, against "
        f"{_level(facts['rectangular_detection_mse'])} with the rectangular window",
    ]
    return ({"optimal": facts}, lines), args.plot and draw_optimal(filling)


def run(args: argparse.Namespace) -> int:
    if not args.names and args.csv is None:
        args.names = windows.NAMES
    for name in given_flags(args, _WINDOW_OF_FLAG):
        if _WINDOW_OF_FLAG[name] not in args.names:
            raise ValueError(f"{flag_of(name)} is for the {_WINDOW_OF_FLAG[name]} window")
    if args.plot is not None:
        _plots.picture_format(args.plot)
        check_output(args.plot, [args.csv, *link_files(args)])
    link = None if args.link is None else load_link(args.link)
    frame, (frame_facts, frame_lines) = chosen_frame(args, link)
    if "optimal" in args.names:
        (facts, lines), figure = _optimal_window(frame, args)
    else:
        (facts, lines), figure = _fixed_windows(frame, args, link)
    if args.plot is not None:
        _plots.save(figure, args.plot)
    if args.json:
        print(json.dumps({"version": _JSON_VERSION, **frame_facts, **facts}))
    else:
        print(*frame_lines, "", *lines, sep="\n")
    return 0
