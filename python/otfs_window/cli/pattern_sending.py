"""`otfs tx --test-pattern`."""

import argparse
import itertools
import os
from typing import Any

from .._checks import require_range
from ..blocks.transfers import file_sender
from .pattern import pattern_payload

_PACKETS_IN_A_FILE = 1000


def add_pattern_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("measuring a link")
    group.add_argument(
        "--test-pattern",
        action="store_true",
        help="send packets that `otfs rx --test-pattern` knows, in place of FILE",
    )
    group.add_argument(
        "--packets",
        type=int,
        metavar="N",
        help=f"of the pattern (default: {_PACKETS_IN_A_FILE:,} to OUT; to a radio, until Ctrl-C)",
    )


def settle_paths(args: argparse.Namespace) -> None:
    """The pattern takes the place of FILE, so a lone path is then OUT."""
    if not args.test_pattern:
        if args.file is None:
            raise ValueError("give the FILE to send, or --test-pattern")
        if args.packets is not None:
            raise ValueError("--packets needs --test-pattern")
        return
    if args.output is not None:
        raise ValueError("--test-pattern takes the place of FILE: give only OUT, or a radio")
    args.file, args.output = None, args.file


class _PatternSender(file_sender):
    def __init__(self, count: int | None, packet_bytes: int, **options: Any) -> None:
        super().__init__(os.devnull, packet_bytes, **options)
        self.size_bytes = count and count * packet_bytes
        numbers = itertools.count() if count is None else range(count)
        # The CRC covers the `more` flag, so every packet sets it and the receiver can know it.
        self._packets = ((pattern_payload(number, packet_bytes), True) for number in numbers)
        self._stream = 0

    def _ends_burst(self, more: bool) -> bool:
        """With a burst to itself, a packet's bits follow from the header even if it is lost."""
        return True


def sender_from(args: argparse.Namespace, **options: Any) -> file_sender:
    """The block that sends FILE or the pattern. The options are file_sender's."""
    if not args.test_pattern:
        return file_sender(args.file, args.packet_bytes, **options)
    if args.packets is not None:
        require_range("--packets", args.packets, 1, 1e12)
    link = args.chosen_link
    if link.air_format == 2:
        longest = link.payload_capacity(2**20)
        require_range(
            "--packet-bytes", args.packet_bytes, 1, longest, "to fit one burst of this mode"
        )
    count = args.packets or (None if args.output is None else _PACKETS_IN_A_FILE)
    return _PatternSender(count, args.packet_bytes, **options)
