"""Choosing a frame from flags, or planning one for a channel, and describing it."""

import argparse
from typing import Any

from .. import analysis, design
from .._checks import require_range
from .._native import FrameFormat, LinkConfig
from ..presets import PRESET_NAMES, preset_frame
from .arguments import changed_frame, flag_of, given_flags, whole_number

_CHANNEL_FLAGS = ("carrier_hz", "speed_kmh", "max_delay_us", "bandwidth_hz")
_FRAME_FLAGS = ("doppler_bins", "delay_bins", "subcarrier_spacing_hz", "extra_guard", "pilot_db")

#: Facts for JSON, and the same as lines of text.
Description = tuple[dict[str, Any], list[str]]


def add_frame_arguments(parser: argparse.ArgumentParser) -> None:
    frame = parser.add_argument_group("frame")
    base = frame.add_mutually_exclusive_group()
    base.add_argument("--preset", choices=PRESET_NAMES, help="the frame to start from (paper)")
    base.add_argument("--link", metavar="FILE.yaml", help="or a link's frame, with its windows")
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
    for name in given_flags(args, ("preset", "link", "delay_bins")):
        raise ValueError(f"{flag_of(name)} has no effect on a planned frame")
    require_range("--max-delay-us", args.max_delay_us, 0, 1e9)
    given["max_delay_s"] = given.pop("max_delay_us") * 1e-6
    return design.plan_frame(**given, **given_flags(args, _FRAME_FLAGS))


def _adjusted_frame(args: argparse.Namespace, frame: FrameFormat) -> FrameFormat:
    changes = given_flags(args, _FRAME_FLAGS)
    for name in changes.keys() & {"extra_guard", "pilot_db"} if frame.pilot == "lattice" else ():
        raise ValueError(f"{flag_of(name)} is for a pilot with a guard; this frame has a lattice")
    rows = changes.get("doppler_bins", frame.doppler_bins)
    columns = changes.get("delay_bins", frame.delay_bins)
    try:
        return changed_frame(frame, changes)
    except ValueError:
        if (rows, columns) == frame.shape or changes.keys() & {"extra_guard", "pilot_db"}:
            raise
        # The frame's guard does not fit this grid, but a window needs none.
        spacing_hz = changes.get("subcarrier_spacing_hz", frame.subcarrier_spacing_hz)
        return FrameFormat(rows, columns, subcarrier_spacing_hz=spacing_hz)


def _describe_frame(frame: FrameFormat, plan: design.FramePlan | None) -> Description:
    overhead = analysis.pilot_overhead(frame)
    facts: dict[str, Any] = {"frame": frame.to_dict(), "pilot_overhead": overhead}
    lines = [
        f"frame     {frame.doppler_bins} × {frame.delay_bins}, "
        f"subcarriers {frame.subcarrier_spacing_hz / 1e3:g} kHz apart"
    ]
    if frame.pilot != "none":
        lines += [f"channel   k_max {frame.max_doppler_bins}, l_max {frame.max_delay_bins}"]
    if frame.pilot == "lattice":
        lines += [
            f"pilots    {frame.pilot_len} in each symbol, {overhead:.1%} of the cells, "
            f"each {frame.pilot_boost_db:g} dB above a data symbol, with no guard"
        ]
    elif frame.pilot != "none":
        facts |= {"guard_rows": frame.guard_rows, "guard_columns": frame.guard_columns}
        lines += [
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


def chosen_frame(
    args: argparse.Namespace, link: LinkConfig | None
) -> tuple[FrameFormat, Description]:
    """`link` is the one that --link names."""
    if plan := _plan(args):
        return plan.frame, _describe_frame(plan.frame, plan)
    frame = _adjusted_frame(args, link.frame if link else preset_frame(args.preset or "paper"))
    return frame, _describe_frame(frame, None)
