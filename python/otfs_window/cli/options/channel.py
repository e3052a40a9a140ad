"""The flags that describe a channel, for every command that has one."""

import argparse
import cmath
import math
from typing import Any

from ... import channels
from ..._checks import require_range
from ..._native import ChannelModel, Impairments, Tap, channel_emulator, radio_impairments
from ..._profiles import LIGHT_M_PER_S
from ...antennas import at_each_end
from ...presets import RADIO_DOPPLER_HZ, RADIO_PROFILE
from ..arguments import flag_of, given_flags, seed
from . import motion, replay
from .interferers import INTERFERER_FORM, INTERFERER_HELP, interferer_at, parse_interferer

_DEFAULT_CARRIER_HZ = 4e9
_PATH_FORM = "DELAY,DB,HZ[,DEG]"
_MOTION_FLAGS = ("doppler_hz", "speed_kmh", "carrier_hz")
_PROFILE_FLAGS = (*_MOTION_FLAGS, "delay_spread_ns")
_IMPAIRMENT_FLAGS = {
    "carrier_offset_hz": ("HZ", "how far above the centre the signal appears"),
    "clock_offset_ppm": ("PPM", "how much too fast the receiver samples"),
    "phase_noise_hz": ("HZ", "the oscillator's 3 dB linewidth"),
    "iq_gain_db": ("DB", "IQ imbalance: the gain of Q over I"),
    "iq_phase_deg": ("DEG", "IQ imbalance: the error in their right angle"),
    "dc_db": ("DB", "a DC offset, relative to the signal's power"),
    "spur_db": ("DB", "a spurious tone, relative to the signal's power"),
    "spur_hz": ("HZ", "the tone's frequency"),
    "amplifier_backoff_db": (
        "DB",
        "a compressing amplifier: its saturation over the signal's power",
    ),
    "amplifier_smoothness": ("P", "how sharp its knee is (default: 2)"),
    "amplifier_phase_deg": ("DEG", "its phase shift in full saturation (default: 0)"),
}
_RELATIVE_LEVELS = {
    "dc_db": "dc_offset",
    "spur_db": "spur_amplitude",
    "amplifier_backoff_db": "amplifier_saturation",
}


def _path(text: str) -> Tap:
    try:
        delay_samples, power_db, doppler_hz, *rest = (float(part) for part in text.split(","))
        (phase_deg,) = rest or [0]
        gain = cmath.rect(10 ** (power_db / 20), math.radians(phase_deg))
    except (ValueError, OverflowError):
        raise argparse.ArgumentTypeError(
            f"expected {_PATH_FORM}, such as 3,-6,-900; got {text!r}"
        ) from None
    return Tap(gain, delay_samples, doppler_hz)


def add_model_arguments(parser: argparse.ArgumentParser) -> Any:
    """The flags that `model_from` reads. Returns the group of those that exclude one another."""
    group = parser.add_argument_group("channel")
    kind = group.add_mutually_exclusive_group()
    kind.add_argument(
        "--channel", metavar="NAME", help=f"awgn, or one of {', '.join(channels.PROFILE_NAMES)}"
    )
    kind.add_argument(
        "--path",
        type=_path,
        action="append",
        metavar=_PATH_FORM,
        help="a steady path: delay in samples, power, Doppler and phase; repeat for more",
    )
    kind.add_argument("--path-file", metavar="CSV", help="a table of paths")
    kind.add_argument(
        "--channel-file", metavar="H", help="a measured h[snapshot, tap] to replay: .npz or .mat"
    )
    speed = group.add_mutually_exclusive_group()
    speed.add_argument(
        "--doppler-hz",
        type=float,
        metavar="HZ",
        help=f"the largest Doppler of a fading channel (default: {RADIO_DOPPLER_HZ:g})",
    )
    speed.add_argument("--speed-kmh", type=float, metavar="KMH", help="or the speed")
    group.add_argument(
        "--carrier-hz",
        type=float,
        metavar="HZ",
        help="with the speed, a satellite or --stretch (default: 4e9; for a satellite, 2e9)",
    )
    group.add_argument(
        "--delay-spread-ns",
        type=float,
        metavar="NS",
        help="RMS; needed by TDL-A to TDL-E and NTN-TDL",
    )
    group.add_argument(
        "--bulk-delay", type=float, metavar="SAMPLES", help="added to every path; may be fractional"
    )
    group.add_argument("--whole-delays", action="store_true", help="round delays to whole samples")
    group.add_argument(
        "--keep-gain", action="store_true", help="do not scale your paths to a total power of 1"
    )
    replay.add_arguments(parser)
    motion.add_arguments(parser)
    return kind


def channel_files(args: argparse.Namespace) -> list[str]:
    """The files that `model_from` reads."""
    return [name for name in (args.path_file, args.channel_file) if name]


def model_from(
    args: argparse.Namespace, sample_rate_hz: float, default: ChannelModel | None = None
) -> ChannelModel | None:
    """The channel that the flags describe, or with none of them `default`.

    Flags that only set the motion apply to RADIO_PROFILE.
    """
    motion.check_flags(args)
    model = replay.model_from(args, sample_rate_hz)
    if model is not None:
        refuse_profile_flags(args, "--channel-file")
    model = model or _chosen_model(motion.local_flags(args))
    if model is None and args.satellite_km is not None:
        model = channels.awgn()
    model = model or default
    if model is None and (args.whole_delays or args.stretch or args.bulk_delay is not None):
        model = channels.profile(RADIO_PROFILE, RADIO_DOPPLER_HZ)
    if model is not None and args.whole_delays:
        model = channels.whole_delays(model, sample_rate_hz)
    if model is not None and args.bulk_delay is not None:
        model = model.replace(bulk_delay_samples=args.bulk_delay)
    return model and motion.moved(args, model)


def _refuse(args: argparse.Namespace, names: tuple[str, ...], subject: str) -> None:
    for name in given_flags(args, names):
        raise ValueError(f"{flag_of(name)} has no effect on {subject}")


def refuse_profile_flags(args: argparse.Namespace, subject: str) -> None:
    """For a channel that has no use for a speed or a delay spread."""
    _refuse(motion.local_flags(args), _PROFILE_FLAGS, subject)


def _doppler_hz(args: argparse.Namespace) -> float | None:
    if args.speed_kmh is not None:
        carrier_hz = _DEFAULT_CARRIER_HZ if args.carrier_hz is None else args.carrier_hz
        return channels.max_doppler_hz(args.speed_kmh, carrier_hz, args.wave_speed or LIGHT_M_PER_S)
    if args.carrier_hz is not None:
        raise ValueError("--carrier-hz needs --speed-kmh")
    return args.doppler_hz


def _doppler_or_default_hz(args: argparse.Namespace) -> float:
    doppler_hz = _doppler_hz(args)
    return RADIO_DOPPLER_HZ if doppler_hz is None else doppler_hz


def _chosen_model(args: argparse.Namespace) -> ChannelModel | None:
    if args.path:
        refuse_profile_flags(args, "--path")
        model = channels.paths(args.path)
    elif args.path_file is not None:
        _refuse(args, ("delay_spread_ns",), "--path-file")
        model = channels.from_csv(args.path_file, doppler_hz=_doppler_or_default_hz(args))
    elif args.channel is None and all(getattr(args, name) is None for name in _PROFILE_FLAGS):
        return None
    elif (args.channel or "").lower() == "awgn":
        refuse_profile_flags(args, "--channel awgn")
        return channels.awgn()
    else:
        return _profile(args, RADIO_PROFILE if args.channel is None else args.channel)
    return model if args.keep_gain else channels.normalized(model)


def _profile(args: argparse.Namespace, name: str) -> ChannelModel:
    if name.upper().startswith("HST"):
        settings = {flag: getattr(args, flag) for flag in _MOTION_FLAGS}
    else:
        settings = {"doppler_hz": _doppler_or_default_hz(args)}
    if args.delay_spread_ns is not None:
        require_range("--delay-spread-ns", args.delay_spread_ns, 0, 1e6)
        settings["delay_spread_s"] = args.delay_spread_ns * 1e-9
    try:
        return channels.profile(name, **settings)
    except ValueError as error:
        cause = str(error).replace("delay_spread_s", "--delay-spread-ns").replace("300e-9", "300")
        raise ValueError(cause) from None


def add_impairment_arguments(parser: argparse.ArgumentParser) -> None:
    """The flags that `impairments_from` reads."""
    group = parser.add_argument_group("radio impairments")
    for name, (metavar, meaning) in _IMPAIRMENT_FLAGS.items():
        group.add_argument(flag_of(name), type=float, metavar=metavar, help=meaning)
    group.add_argument(
        "--interferer",
        type=parse_interferer,
        action="append",
        metavar=INTERFERER_FORM,
        help=INTERFERER_HELP,
    )


def impairments_from(args: argparse.Namespace, signal_power: float = 1.0) -> Impairments | None:
    """The impairments that the flags describe, or None if there are none."""
    given = given_flags(args, _IMPAIRMENT_FLAGS)
    if ("spur_db" in given) != ("spur_hz" in given):
        raise ValueError("--spur-db and --spur-hz go together")
    if "amplifier_backoff_db" not in given:
        for name in given_flags(args, ("amplifier_smoothness", "amplifier_phase_deg")):
            raise ValueError(f"{flag_of(name)} needs --amplifier-backoff-db")
    if args.interferer:
        given["interferers"] = [interferer_at(each, signal_power) for each in args.interferer]
    for name, field in _RELATIVE_LEVELS.items():
        if name in given:
            require_range(flag_of(name), given[name], -200, 100)
            given[field] = math.sqrt(signal_power) * 10 ** (given.pop(name) / 20)
    return Impairments(**given) if given else None


def add_noise_arguments(parser: argparse.ArgumentParser, snr_db: float = math.inf) -> None:
    """--snr and --seed, which `channel_blocks` reads."""
    parser.add_argument(
        "--snr",
        type=float,
        default=snr_db,
        metavar="DB",
        help="mean burst power over the noise in the full sample bandwidth (default: %(default)g)",
    )
    parser.add_argument(
        "--seed", type=seed, default=0, help="picks the fading and the noise (default: 0)"
    )


def channel_blocks(
    args: argparse.Namespace, model: ChannelModel, sample_rate_hz: float, signal_power: float
) -> list[Any]:
    """The blocks to connect in a row for the model, the noise and the impairments."""
    chain = [channel_emulator(model, sample_rate_hz, args.snr, signal_power, args.seed)]
    amplifier, faults = at_each_end(impairments_from(args, signal_power))
    if amplifier:
        chain.insert(0, radio_impairments(amplifier, sample_rate_hz))
    if faults:
        chain.append(radio_impairments(faults, sample_rate_hz, args.seed))
    return chain
