"""The flag that makes a command's sample file ordinary sound, and what follows from it."""

import argparse
from pathlib import Path
from typing import Any

from ..._native import LinkConfig
from ...io.recording_writer import is_sigmf
from ...io.sound_file import SoundRecording
from ...io.wav import is_wav_file
from ...presets import ACOUSTIC_CARRIER_HZ, preset_frame
from ..arguments import flag_of, given_flags

# What phones and recorders write. Without this they would be read as raw samples.
_COMPRESSED_SUFFIXES = (".m4a", ".mp3", ".aac", ".ogg", ".opus", ".flac", ".amr", ".3gp", ".caf")


def add_sound_option(group: Any) -> None:
    group.add_argument(
        "--sound-carrier-hz",
        type=float,
        metavar="HZ",
        help="the sample file is a WAV of sound, with the signal centred here "
        f"(default: {ACOUSTIC_CARRIER_HZ:g} for the acoustic preset and a WAV file)",
    )


def refuse_sound(args: argparse.Namespace, subject: str) -> None:
    if args.sound_carrier_hz is not None:
        raise ValueError(f"--sound-carrier-hz is for a WAV file, not {subject}")


def _carrier_hz(args: argparse.Namespace, link: LinkConfig) -> float | None:
    if args.sound_carrier_hz is not None:
        return float(args.sound_carrier_hz)
    return ACOUSTIC_CARRIER_HZ if link.frame == preset_frame("acoustic") else None


def _refuse_flags(args: argparse.Namespace, names: tuple[str, ...]) -> None:
    for name in given_flags(args, names):
        raise ValueError(f"{flag_of(name)} has no effect on a WAV file of sound")


def output_carrier_hz(args: argparse.Namespace, link: LinkConfig) -> float | None:
    """None unless OUT is to be sound."""
    if is_sigmf(args.output):
        refuse_sound(args, "SigMF")
    is_named_wav = Path(args.output).suffix.lower() == ".wav" and args.datatype is None
    if not is_named_wav and args.sound_carrier_hz is None:
        return None
    if (carrier_hz := _carrier_hz(args, link)) is not None:
        _refuse_flags(args, ("datatype", "frequency"))
        if link.transmit_antennas > 1:
            raise ValueError("sound is written in mono, so it takes one layer and one antenna")
    return carrier_hz


def may_be_sound(args: argparse.Namespace) -> bool:
    """Such an IN stores no link, so the flags alone choose it."""
    is_compressed = Path(args.input).suffix.lower() in _COMPRESSED_SUFFIXES
    return args.sound_carrier_hz is not None or is_compressed or is_wav_file(args.input)


def sound_recording(args: argparse.Namespace, link: LinkConfig) -> SoundRecording | None:
    """None unless IN, which `may_be_sound`, is sound."""
    if (carrier_hz := _carrier_hz(args, link)) is None:
        return None
    _refuse_flags(args, ("datatype", "sample_rate"))
    return SoundRecording(
        args.input,
        link,
        carrier_hz,
        channel=args.input_channel or 0,
        channel_count=args.input_channels,
    )
