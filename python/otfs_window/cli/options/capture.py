"""The flags that say how to read a capture, and where in it the signal is."""

import argparse
import math
import sys
from typing import Any

from ..._checks import require_range
from ..._native import LinkConfig
from ...io.recording import RAW, Recording
from ...io.tuning import Tuning
from .link import link_from
from .sound import add_sound_option, may_be_sound, refuse_sound, sound_recording


def add_capture_options(parser: argparse.ArgumentParser) -> None:
    """The command adds --frequency itself, since a radio needs it too."""
    group = parser.add_argument_group("capture")
    add = group.add_argument
    add("--datatype", help="of a raw IN: cf32, ci16, ci8 or cu8 (default: its extension, or cf32)")
    add("--sample-rate", type=float, metavar="HZ", help="of the samples, if not the link's")
    add(
        "--offset-hz",
        type=float,
        metavar="HZ",
        help="how far above the centre the signal lies; or give --frequency, if IN has its centre",
    )
    add("--conjugate", action="store_true", help="undo swapped I and Q, or a mirrored spectrum")
    add("--input-channel", type=int, metavar="K", help="of an IN with several (default: 0)")
    add("--input-channels", type=int, metavar="N", help="how many a raw IN interleaves")
    add_sound_option(group)


def _open(args: argparse.Namespace, channel_count: int | None) -> Recording:
    if may_be_sound(args) and (sound := sound_recording(args, link_from(args))):
        return sound
    return Recording(
        args.input,
        datatype=args.datatype,
        sample_rate_hz=args.sample_rate,
        channel=args.input_channel or 0,
        channel_count=channel_count,
    )


def _note_unread_channels(args: argparse.Namespace, recording: Recording, flags: str) -> None:
    if recording.channel_count > 1 and args.input_channel is None:
        _note(args, f"reading channel 0 of {recording.channel_count}; see {flags}")


def recording_from(args: argparse.Namespace) -> Recording:
    """For a command that reads one channel."""
    recording = _open(args, args.input_channels)
    _note_unread_channels(args, recording, "--input-channel")
    return recording


def recording_and_link_from(args: argparse.Namespace) -> tuple[Recording, LinkConfig]:
    """For a command that reads a channel for each of the link's antennas."""
    recording = _open(args, args.input_channels)
    link = link_from(args, recording)
    if args.input_channel is not None:
        if (args.antennas or 1) > 1:
            raise ValueError("--input-channel picks one channel: leave out --antennas")
        link = link.replace(antennas=1)
    if link.antennas == 1:
        _note_unread_channels(args, recording, "--input-channel and --antennas")
    elif recording.format == RAW and args.input_channels is None:
        recording = _open(args, link.antennas)
    elif recording.channel_count != link.antennas:
        raise ValueError(
            f"{args.input}: {link.antennas} antennas need as many channels, "
            f"and it has {recording.channel_count}"
        )
    return recording, link


def tuning_from(args: argparse.Namespace, recording: Recording) -> Tuning:
    if args.frequency is not None and recording.frequency_hz:
        if args.offset_hz is not None:
            raise ValueError("give --offset-hz or --frequency, not both")
        return Tuning(0.0, args.frequency, args.conjugate)
    if args.frequency is not None and args.offset_hz is None and not getattr(args, "record", None):
        _note(args, f"{args.input} does not give its centre, so use --offset-hz, not --frequency")
    return Tuning(args.offset_hz or 0.0, None, args.conjugate)


def tuning_blocks(args: argparse.Namespace, sample_rate_hz: float) -> list[Any]:
    """The blocks that apply these flags to a radio's samples."""
    from gnuradio import blocks

    if args.input_channel is not None or args.input_channels is not None:
        raise ValueError("--input-channel and --input-channels need a file")
    refuse_sound(args, "a radio")
    chain = []
    if args.offset_hz:
        require_range("--offset-hz", args.offset_hz, -sample_rate_hz / 2, sample_rate_hz / 2)
        chain.append(blocks.rotator_cc(-math.tau * args.offset_hz / sample_rate_hz))
    if args.conjugate:
        chain.append(blocks.conjugate_cc())
    return chain


def _note(args: argparse.Namespace, words: str) -> None:
    print(f"otfs {args.command}: {words}", file=sys.stderr)
