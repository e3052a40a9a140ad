"""The flags that go with --channel-file."""

import argparse

from ... import channels
from ..._native import ChannelModel
from ..arguments import flag_of, given_flags

_FLAGS = {
    "snapshot_rate_hz": ("HZ", "snapshots of h each second (default: the file's)"),
    "tap_rate_hz": ("HZ", "1 / the delay between taps (default: the file's)"),
    "channel_floor_db": ("DB", "drop the taps that are this far below the strongest"),
    "channel_start_s": ("S", "where to begin (default: 0; for simulated frames, anywhere)"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("with --channel-file")
    for name, (metavar, meaning) in _FLAGS.items():
        group.add_argument(flag_of(name), type=float, metavar=metavar, help=meaning)


def model_from(args: argparse.Namespace, sample_rate_hz: float) -> ChannelModel | None:
    """The replay that the flags ask for, if any."""
    if args.channel_file is None:
        for name in given_flags(args, _FLAGS):
            raise ValueError(f"{flag_of(name)} needs --channel-file")
        return None
    model = channels.from_impulse_response(
        args.channel_file,
        args.snapshot_rate_hz,
        args.tap_rate_hz,
        start_s=args.channel_start_s,
        floor_db=args.channel_floor_db,
    )
    return model if args.keep_gain else channels.normalized(model, sample_rate_hz)
