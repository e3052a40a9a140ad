"""The flags that make a channel's delays change: a satellite pass, and Doppler that stretches."""

import argparse

from ... import channels
from ..._checks import require_range
from ..._native import ChannelModel, SatellitePass
from ..arguments import flag_of, given_flags

_SATELLITE_FLAGS = {
    "elevation_deg": ("DEG", "start as it rises through this (default: anywhere, by the seed)"),
    "pass_start_s": ("S", "or this long after its highest point; before it, if negative"),
    "peak_elevation_deg": ("DEG", "its highest point (default: 90)"),
}
_STRETCH_FLAGS = {
    "common_doppler_hz": ("HZ", "added to every path's Doppler"),
    "swing_period_s": ("S", "paths' own Dopplers swing with this period, so they stay together"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("changing delays")
    group.add_argument(
        "--satellite-km", type=float, metavar="KM", help="the pass of a satellite at this altitude"
    )
    for name, (metavar, meaning) in _SATELLITE_FLAGS.items():
        group.add_argument(flag_of(name), type=float, metavar=metavar, help=meaning)
    group.add_argument(
        "--stretch",
        action="store_true",
        help="each path's Doppler also stretches its time, by Doppler / --carrier-hz",
    )
    for name, (metavar, meaning) in _STRETCH_FLAGS.items():
        group.add_argument(flag_of(name), type=float, metavar=metavar, help=meaning)
    group.add_argument(
        "--wave-speed",
        type=float,
        metavar="M_PER_S",
        help="with --speed-kmh: 1500 in water, 343 in air (default: light's)",
    )


def check_flags(args: argparse.Namespace) -> None:
    """Refuse flags that would have no effect."""
    for names, needed, is_given in (
        (tuple(_SATELLITE_FLAGS), "--satellite-km", args.satellite_km is not None),
        (tuple(_STRETCH_FLAGS), "--stretch", args.stretch),
        (("wave_speed",), "--speed-kmh", args.speed_kmh is not None),
    ):
        for name in () if is_given else given_flags(args, names):
            raise ValueError(f"{flag_of(name)} needs {needed}")
    if args.stretch and args.carrier_hz is None:
        raise ValueError("--stretch needs --carrier-hz")
    if args.elevation_deg is not None and args.pass_start_s is not None:
        raise ValueError("give --elevation-deg or --pass-start-s, not both")
    if args.wave_speed is not None:
        require_range("--wave-speed", args.wave_speed, 1, 3e8)
        if (args.channel or "").upper().startswith("HST"):
            raise ValueError("--wave-speed has no effect on the high-speed train")


def _satellite_carrier_hz(args: argparse.Namespace) -> float:
    return SatellitePass().carrier_hz if args.carrier_hz is None else args.carrier_hz


def local_flags(args: argparse.Namespace) -> argparse.Namespace:
    """The flags as the paths themselves should see them: a carrier only if there is a speed."""
    if args.satellite_km is None and not args.stretch:
        return args
    carrier_hz = None if args.speed_kmh is None else _satellite_carrier_hz(args)
    return argparse.Namespace(**{**vars(args), "carrier_hz": carrier_hz})


def moved(args: argparse.Namespace, model: ChannelModel) -> ChannelModel:
    """The model with the motion that the flags describe."""
    if args.stretch:
        model = channels.stretched(
            model,
            args.carrier_hz,
            common_doppler_hz=args.common_doppler_hz or 0,
            period_s=args.swing_period_s,
        )
    if args.satellite_km is not None:
        model = channels.satellite_pass(
            model,
            altitude_km=args.satellite_km,
            carrier_hz=_satellite_carrier_hz(args),
            start_s=args.pass_start_s,
            **given_flags(args, ("elevation_deg", "peak_elevation_deg")),
        )
    return model
