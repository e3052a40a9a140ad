"""The flags that describe a simulated link. One that is not given leaves the link's value."""

import argparse
from dataclasses import fields
from pathlib import Path
from typing import Any

from ... import _tables, channels, simulation, windows
from ..._native import ChannelModel, FrameFormat, LinkConfig, Window
from ...io.link_file import load_link
from ...io.window_choice import full_window_name
from ...presets import PRESET_NAMES, preset, preset_frame
from ...simulation.preset_channels import preset_channel
from ..arguments import changed_frame, flag_of, given_flags, whole_number
from .antennas import add_antenna_arguments, antenna_settings
from .channel import (
    add_impairment_arguments,
    add_model_arguments,
    channel_files,
    impairments_from,
    model_from,
)
from .link import add_expected_snr, add_override, link_files, mode_changes
from .two_way import add_two_way_flag, refuse_own_modulation

_FRAME_FLAGS = (
    *("doppler_bins", "delay_bins"),
    *("pulse", "prefix", "prefix_len", "fft_size", "subcarrier_spacing_hz", "fractional_delay"),
    *("max_doppler_bins", "max_delay_bins", "pilot", "pilot_db", "pilot_len"),
    "pilot_boost_db",
    *("extra_guard", "full_guard"),
)
_RECIPE_FLAGS = {
    "random_paths": "count",
    "path_doppler_bins": "max_doppler_bins",
    "power_decay": "power_decay",
    "consecutive_delays": "consecutive_delays",
}
_WINDOW_FLAGS = ("tx_window", "rx_window")
# With --packet-bytes these change the link. A Scenario's other fields have no meaning there.
_LINK_FLAGS = tuple(name for name in _tables.LINK_OPTIONS if name not in _WINDOW_FLAGS)
_PACKET_ONLY_FLAGS = tuple(
    name for name in _LINK_FLAGS if name not in {f.name for f in fields(simulation.Scenario)}
)
_SWITCH = argparse.BooleanOptionalAction


def _all_of(choices: dict[str, tuple[str, ...]]) -> list[str]:
    return list(dict.fromkeys(name for names in choices.values() for name in names))


def _add_frame_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("frame (default: the preset's or the link's)")
    add, base = group.add_argument, group.add_mutually_exclusive_group().add_argument
    base("--preset", choices=PRESET_NAMES, default="vehicular", help="(default: %(default)s)")
    base("--link", metavar="FILE.yaml", help="a link configuration, with its code rate and windows")
    add("--pulse", choices=_tables.PULSES, help="the paper's model is ideal")
    add("--doppler-bins", type=whole_number, metavar="N")
    add("--delay-bins", type=whole_number, metavar="M")
    add("--prefix", choices=_tables.PREFIXES)
    add("--prefix-len", type=whole_number, metavar="SAMPLES")
    add("--fft-size", type=whole_number, metavar="SAMPLES", help="above M, band edges are empty")
    add("--subcarrier-spacing-hz", type=float, metavar="HZ")
    add("--max-doppler-bins", type=whole_number, metavar="K", help="k_max")
    add("--max-delay-bins", type=whole_number, metavar="L", help="l_max")
    add("--fractional-delay", action=_SWITCH, help="the receiver allows for delays between bins")
    add("--pilot", choices=_tables.PILOTS, help="with --estimator threshold: impulse")
    add("--pilot-db", type=float, metavar="DB", help="its energy over a data symbol's")
    add(
        "--pilot-len",
        type=whole_number,
        metavar="BINS",
        help="spread: its width; lattice: a symbol's",
    )
    add("--pilot-boost-db", type=float, metavar="DB", help="a lattice's pilot over a data symbol")
    add("--extra-guard", type=whole_number, metavar="K", help="implies --no-full-guard")
    add("--full-guard", action=_SWITCH, help="the guard takes every Doppler bin")


def _add_transmitter_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("waveform").add_argument
    add("--waveform", choices=simulation.WAVEFORMS, help="otfs, or another at equal Eb/N0")
    add("--modulation", choices=_tables.MODULATIONS)
    add(
        "--code-rate",
        choices=_tables.CODE_RATES,
        help="LDPC (default: none for a preset's frames)",
    )
    add("--window", choices=simulation.WINDOWS, help="the paper's cases (default: rect)")
    add("--tx-window", metavar="NAME", help=f"{', '.join(windows.NAMES)}, or a CSV file")
    add("--rx-window", metavar="NAME", help="the same, at the receiver")
    add("--sidelobe-db", type=float, metavar="DB", help="of a window named dolph-chebyshev")
    add("--ofdm-symbol-spacing", type=whole_number, metavar="N", help="between OFDM pilots")
    add("--ofdm-subcarrier-spacing", type=whole_number, metavar="N", help="between OFDM pilots")
    add("--ofdm-boost-db", type=float, metavar="DB", help="an OFDM pilot over a data cell")


def _add_receiver_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("receiver").add_argument
    estimators, detectors = _all_of(simulation.ESTIMATORS), _all_of(simulation.DETECTORS)
    add("--estimator", choices=estimators, help="(default: subspace; OFDM with no lattice, wiener)")
    add(
        "--reestimations",
        type=whole_number,
        metavar="N",
        help="subspace: from soft decisions (default: 1)",
    )
    add(
        "--turbo-passes",
        type=whole_number,
        metavar="N",
        help="further attempts on a coded frame that fails, from the decoder's output (default: 0)",
    )
    add("--antennas", type=whole_number, metavar="R", help="that receive, 1 to 4 (default: 1)")
    add("--known-noise", action=_SWITCH, help="the estimator is told N0 (the default), or not")
    add("--threshold", type=float, metavar="T", help="threshold: zero below T·√N0 (default: 3)")
    add(
        "--genie-pilot",
        action="store_const",
        const=True,
        help="threshold: cancel the pilot exactly",
    )
    add(
        "--detector",
        choices=[*detectors, "auto"],
        help="(default: ep; for OFDM, pic; for packets, the link's)",
    )
    add("--iterations", type=whole_number, metavar="N", help="most passes of the detector")
    add("--damping", type=float, metavar="D", help="the weight of a new message")
    add("--taps", type=whole_number, metavar="N", help="spa, mp: the strongest taps kept")
    add("--one-tap", action="store_const", const=True, help="mmse, ep: ignore carrier interference")


def _add_random_path_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "random paths, as in the paper, up to the frame's l_max"
    ).add_argument
    add("--random-paths", type=whole_number, metavar="P", help="draw this many for each frame")
    add("--path-doppler-bins", type=float, metavar="K", help="uniform in ±K (default: k_max + ½)")
    add("--power-decay", type=float, metavar="D", help="power ∝ exp(−D·delay) (default: 0.1)")
    add("--consecutive-delays", action="store_const", const=True, help="path i is at delay bin i")


def _add_packet_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("packets")
    add = group.add_argument
    add(
        "--packet-bytes",
        type=whole_number,
        metavar="B",
        help="send packets of this size through the real transmitter and receiver",
    )
    add("--gap", type=whole_number, metavar="SAMPLES", help="zeros after each burst")
    add_two_way_flag(group)
    for name in _PACKET_ONLY_FLAGS:
        add_override(group, _tables.LINK_OPTIONS[name])
    add_expected_snr(group)


def add_scenario_arguments(parser: argparse.ArgumentParser) -> None:
    _add_packet_arguments(parser)
    _add_frame_arguments(parser)
    _add_transmitter_arguments(parser)
    _add_receiver_arguments(parser)
    add_model_arguments(parser)
    _add_random_path_arguments(parser)
    add_impairment_arguments(parser)
    add_antenna_arguments(parser)


def _frame_from(args: argparse.Namespace, frame: FrameFormat) -> FrameFormat:
    changes = given_flags(args, _FRAME_FLAGS)
    if args.estimator == "threshold" and frame.pilot == "spread":
        changes.setdefault("pilot", "impulse")
    if args.waveform not in (None, "otfs", "ofdm") and frame.pilot != "lattice":
        changes.setdefault("pilot", "none")
    if args.pilot_db is not None and changes.get("pilot", frame.pilot) == "lattice":
        raise ValueError("--pilot-db is for a pilot with a guard; a lattice takes --pilot-boost-db")
    if args.extra_guard is not None:
        changes.setdefault("full_guard", False)
    return changed_frame(frame, changes)


def _channel_from(args: argparse.Namespace, link: LinkConfig, frame: FrameFormat) -> ChannelModel:
    """A link file that has a preset's frame gets that preset's channel."""
    same_frame = (name for name in PRESET_NAMES if preset_frame(name) == link.frame)
    default = preset_channel(next(same_frame, args.preset))
    recipe = {
        _RECIPE_FLAGS[flag]: value for flag, value in given_flags(args, _RECIPE_FLAGS).items()
    }
    if recipe:
        if default.random_paths:
            recipe.setdefault("count", default.random_paths.count)
        default = channels.random_paths(**recipe)
    model = model_from(args, frame.sample_rate_hz, default) or default
    if recipe and model.random_paths is None:
        raise ValueError("the flags of random paths cannot go with those of another channel")
    return model


def _window_from(name: str, frame: FrameFormat, sidelobe_db: float | None) -> Window:
    design = full_window_name(name)
    if design in windows.NAMES or not (Path(name).suffix or Path(name).is_file()):
        return windows.by_name(frame, design, sidelobe_db=sidelobe_db)
    return windows.from_csv(frame, name)


def input_files(args: argparse.Namespace) -> list[str]:
    return [*link_files(args), *channel_files(args)]


def _named_windows(args: argparse.Namespace, frame: FrameFormat) -> dict[str, Window]:
    named = given_flags(args, _WINDOW_FLAGS)
    if args.sidelobe_db is not None and "dolph-chebyshev" not in map(
        full_window_name, named.values()
    ):
        raise ValueError("--sidelobe-db needs --tx-window or --rx-window dolph-chebyshev")
    return {side: _window_from(name, frame, args.sidelobe_db) for side, name in named.items()}


def _link_settings(args: argparse.Namespace, link: LinkConfig) -> dict[str, Any]:
    """What a link file says of its frames, where the flags leave that open."""
    settings: dict[str, Any] = {"modulation": link.mode.modulation}
    if args.link is None:
        return settings
    if link.mcs is not None and args.code_rate is None:
        raise ValueError("the link's mcs needs --packet-bytes; for single frames, give --code-rate")
    settings |= {"code_rate": link.code_rate, "antennas": link.antennas}
    if args.waveform in (None, "otfs"):
        if args.pilot != "none":
            settings["estimator"] = link.estimator
        if link.detector != "auto":
            settings["detector"] = link.detector
        if args.window is None:
            settings |= {s: getattr(link, s) for s in _WINDOW_FLAGS if s in link.to_dict()}
    return settings


def _frame_scenario(
    args: argparse.Namespace, link: LinkConfig, frame: FrameFormat
) -> simulation.Scenario:
    for name in given_flags(
        args, ("gap", "expect_snr", "correlation", "interferer_angle_deg", *_PACKET_ONLY_FLAGS)
    ):
        raise ValueError(f"{flag_of(name)} needs --packet-bytes")
    if args.two_way:
        raise ValueError("--two-way needs --packet-bytes")
    if args.detector == "auto":
        raise ValueError("--detector auto needs --packet-bytes: it works harder when a CRC fails")
    settings = _link_settings(args, link)
    settings |= given_flags(args, [field.name for field in fields(simulation.Scenario)])
    settings |= _named_windows(args, frame)
    settings |= {"channel": _channel_from(args, link, frame), "impairments": impairments_from(args)}
    return simulation.Scenario(frame=frame, **settings)


def _refuse_frame_flags(args: argparse.Namespace) -> None:
    given = given_flags(args, [field.name for field in fields(simulation.Scenario)])
    true_of_the_link: dict[str, list[object]] = {
        "waveform": ["otfs"],
        "window": ["rect", "dc-tx", "dc-rx"],
        "known_noise": [False],
    }
    for name, value in given.items():
        allowed = value in true_of_the_link.get(name, ())
        if not allowed and name not in (*_LINK_FLAGS, *_WINDOW_FLAGS, "channel"):
            words = f"{flag_of(name)} {value}" if name in ("waveform", "window") else flag_of(name)
            raise ValueError(f"{words} is for frames, and cannot go with --packet-bytes")


def _packet_scenario(
    args: argparse.Namespace, link: LinkConfig, frame: FrameFormat
) -> simulation.PacketScenario:
    _refuse_frame_flags(args)
    changes = (
        given_flags(args, _LINK_FLAGS) | mode_changes(args, link) | _named_windows(args, frame)
    )
    if args.window is not None:
        tapered = {"dc-tx": "tx_window", "dc-rx": "rx_window"}.get(args.window)
        if tapered in changes:
            raise ValueError(f"give either --window {args.window} or {flag_of(tapered)}")
        for side in _WINDOW_FLAGS:
            changes.setdefault(side, windows.dolph_chebyshev(frame) if side == tapered else None)
    channel = _channel_from(args, link, frame)
    link = link.replace(frame=frame, **changes)
    if args.two_way:
        refuse_own_modulation(args)
    return (simulation.TwoWayScenario if args.two_way else simulation.PacketScenario)(
        link=link,
        packet_bytes=args.packet_bytes,
        channel=channel,
        impairments=impairments_from(args, link.burst_power),
        gap_samples=args.gap or 0,
        **antenna_settings(args, link.antennas, link.transmit_antennas),
    )


def scenario_from(args: argparse.Namespace) -> simulation.Scenario | simulation.PacketScenario:
    link = preset(args.preset) if args.link is None else load_link(args.link)
    make = _frame_scenario if args.packet_bytes is None else _packet_scenario
    return make(args, link, _frame_from(args, link.frame))
