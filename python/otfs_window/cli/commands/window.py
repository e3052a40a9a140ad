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

from ... import _plots, analysis, channels, design, windows
from ..._checks import require_range
from ..._native import ChannelState, FrameFormat, Window, kernel
from ...io.output import check_output
from ...presets import PRESET_NAMES, preset_frame
from ..arguments import changed_frame, flag_of, full_window_name, given_flags, seed, whole_number
from ..window_plots import draw_optimal, draw_windows

EXAMPLE = """otfs window dolph-chebyshev --sidelobe-db -40 --plot window.png
  otfs window --carrier-hz 4e9 --speed-kmh 500 --max-delay-us 2.5 --bandwidth-hz 1.5e6"""

_JSON_VERSION = 1
_CHOICES = (*windows.NAMES, "optimal")
_CHANNEL_FLAGS = ("carrier_hz", "speed_kmh", "max_delay_us", "bandwidth_hz")
_FRAME_FLAGS = ("doppler_bins", "delay_bins", "subcarrier_spacing_hz", "extra_guard", "pilot_db")
_WINDOW_OF_FLAG = {
    "sidelobe_db": "dolph-chebyshev",
    "mainlobe_bins": "dolph-chebyshev",
    "beta": "kaiser",
    "half_bandwidth_bins": "slepian",
    "snr": "optimal",
    "seed": "optimal",
}

_Report = tuple[dict[str, Any], list[str]]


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

    frame = parser.add_argument_group("frame")
    frame.add_argument("--preset", choices=PRESET_NAMES, help="the frame to start from (paper)")
    frame.add_argument(
        "--doppler-bins", type=whole_number, metavar="N", help="the preset's; in a plan 32"
    )
    frame.add_argument("--delay-bins", type=whole_number, metavar="M")
    frame.add_argument("--subcarrier-spacing-hz", type=float, metavar="HZ", help="in a plan 15e3")
    frame.add_argument(
        "--extra-guard", type=whole_number, metavar="K", help="Doppler bins; in a plan 1"
    )
    frame.add_argument("--pilot-db", type=float, metavar="DB", help="over one data symbol")

    channel = parser.add_argument_group("plan a frame for a channel (give all four)")
    channel.add_argument("--carrier-hz", type=float, metavar="HZ")
    channel.add_argument("--speed-kmh", type=float, metavar="KMH")
    channel.add_argument(
        "--max-delay-us", type=float, metavar="US", help="the delay spread, first path to last"
    )
    channel.add_argument("--bandwidth-hz", type=float, metavar="HZ")


def _plan(args: argparse.Namespace) -> design.FramePlan | None:
    given = given_flags(args, _CHANNEL_FLAGS)
    if not given:
        return None
    if missing := [flag_of(name) for name in _CHANNEL_FLAGS if name not in given]:
        raise ValueError(f"planning a frame also needs {', '.join(missing)}")
    for name in given_flags(args, ("preset", "delay_bins")):
        raise ValueError(f"{flag_of(name)} has no effect on a planned frame")
    require_range("--max-delay-us", args.max_delay_us, 0, 1e9)
    given["max_delay_s"] = given.pop("max_delay_us") * 1e-6
    return design.plan_frame(**given, **given_flags(args, _FRAME_FLAGS))


def _preset_frame(args: argparse.Namespace) -> FrameFormat:
    frame, changes = preset_frame(args.preset or "paper"), given_flags(args, _FRAME_FLAGS)
    rows = changes.get("doppler_bins", frame.doppler_bins)
    columns = changes.get("delay_bins", frame.delay_bins)
    try:
        return changed_frame(frame, changes)
    except ValueError:
        if (rows, columns) == frame.shape or changes.keys() & {"extra_guard", "pilot_db"}:
            raise
        # The preset's guard does not fit this grid, but a window needs none.
        spacing_hz = changes.get("subcarrier_spacing_hz", frame.subcarrier_spacing_hz)
        return FrameFormat(rows, columns, subcarrier_spacing_hz=spacing_hz)


def _describe_frame(frame: FrameFormat, plan: design.FramePlan | None) -> _Report:
    overhead = analysis.pilot_overhead(frame)
    facts: dict[str, Any] = {"frame": frame.to_dict(), "pilot_overhead": overhead}
    lines = [
        f"frame     {frame.doppler_bins} × {frame.delay_bins}, "
        f"subcarriers {frame.subcarrier_spacing_hz / 1e3:g} kHz apart"
    ]
    if frame.pilot != "none":
        facts |= {"guard_rows": frame.guard_rows, "guard_columns": frame.guard_columns}
        lines += [
            f"channel   k_max {frame.max_doppler_bins}, l_max {frame.max_delay_bins}",
            f"guard     {frame.guard_rows} × {frame.guard_columns}, {overhead:.1%} of the cells, "
            f"around a pilot of {frame.pilot_db:g} dB",
        ]
    if plan is not None:
        fields = ("max_doppler_hz", "speed_resolution_kmh", "latency_s", "prefix_overhead")
        facts |= {name: getattr(plan, name) for name in fields}
        lines += [
            f"prefix    {frame.prefix_len} samples, {plan.prefix_overhead:.1%} of the time",
            f"Doppler   up to {plan.max_doppler_hz:.0f} Hz; one bin is "
            f"{frame.doppler_bin_hz:.4g} Hz or {plan.speed_resolution_kmh:.4g} km/h",
            f"latency   {plan.latency_s * 1e3:.4g} ms a frame",
        ]
    return facts, lines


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


def _describe_windows(frame: FrameFormat, designs: dict[str, Window], axes: list[str]) -> _Report:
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


def _fixed_windows(frame: FrameFormat, args: argparse.Namespace) -> tuple[_Report, Any]:
    shape = given_flags(args, (*_WINDOW_OF_FLAG, "axis"))
    designs = {name: windows.by_name(frame, name, **shape) for name in args.names}
    axes = {"time", "frequency"} if args.axis == "both" else {args.axis or "time"}
    if args.csv is not None:
        own = windows.from_csv(frame, args.csv, axis=None if args.axis == "both" else args.axis)
        designs[args.csv] = own
        if np.any(own.values != own.values[:, :1]):
            axes.add("frequency")
    ordered = sorted(axes, reverse=True)
    return _describe_windows(frame, designs, ordered), args.plot and draw_windows(designs, ordered)


def _optimal_window(frame: FrameFormat, args: argparse.Namespace) -> tuple[_Report, Any]:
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
        check_output(args.plot, [args.csv])
    plan = _plan(args)
    frame = _preset_frame(args) if plan is None else plan.frame
    frame_facts, frame_lines = _describe_frame(frame, plan)
    designer = _optimal_window if "optimal" in args.names else _fixed_windows
    (facts, lines), figure = designer(frame, args)
    if args.plot is not None:
        _plots.save(figure, args.plot)
    if args.json:
        print(json.dumps({"version": _JSON_VERSION, **frame_facts, **facts}))
    else:
        print(*frame_lines, "", *lines, sep="\n")
    return 0
