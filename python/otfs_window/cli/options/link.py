"""The flags that choose a link."""

import argparse

from ..._checks import require_range
from ..._native import LinkConfig
from ...io.link_file import load_link
from ...io.recording import Recording
from ...io.transfer import DEFAULT_PACKET_BYTES, LARGEST_PACKET_BYTES
from ...presets import PRESET_NAMES, preset
from ..arguments import flag_of, given_flags

_DEFAULT_PRESET = "vehicular"
_RANGES = {"packet_bytes": (1, LARGEST_PACKET_BYTES), "gap": (0, 10**9), "threads": (0, 64)}
_OVERRIDES = ("modulation", "code_rate", "estimator", "detector")


def add_link_options(parser: argparse.ArgumentParser, *, sending: bool, receiving: bool) -> None:
    group = parser.add_argument_group("link")
    choice = group.add_mutually_exclusive_group()
    stored = "" if sending else "the link stored in a SigMF recording, or "
    choice.add_argument(
        "--preset", choices=PRESET_NAMES, help=f"default: {stored}{_DEFAULT_PRESET}"
    )
    choice.add_argument("--link", metavar="FILE.yaml", help="a link configuration")

    def add_override(flag: str, *choices: str) -> None:
        group.add_argument(flag, choices=choices, help="default: the link's")

    if sending:
        add_override("--modulation", "bpsk", "qpsk", "16qam", "64qam")
        add_override("--code-rate", "1/2", "2/3", "3/4", "5/6", "none")
        group.add_argument(
            "--packet-bytes",
            type=int,
            default=DEFAULT_PACKET_BYTES,
            metavar="B",
            help="payload size, 1 to 65535 (default: %(default)s)",
        )
        group.add_argument(
            "--gap", type=int, default=0, metavar="SAMPLES", help="zeros after each burst"
        )
    if receiving:
        add_override("--estimator", "subspace", "threshold")
        add_override("--detector", "auto", "mmse", "ep", "spa", "mp", "mrc")
        group.add_argument(
            "--threads", type=int, default=0, metavar="N", help="that decode (default: by the rate)"
        )


def link_from(args: argparse.Namespace, recording: Recording | None = None) -> LinkConfig:
    """Also checks the group's other flags."""
    for name, (lowest, highest) in _RANGES.items():
        if name in args:
            require_range(flag_of(name), getattr(args, name), lowest, highest)
    if args.link is not None:
        link = load_link(args.link)
    elif args.preset is None and recording is not None and recording.link is not None:
        link = recording.link
    else:
        link = preset(args.preset or _DEFAULT_PRESET)
    return link.replace(**given_flags(args, _OVERRIDES))
