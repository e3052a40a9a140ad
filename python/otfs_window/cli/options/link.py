"""The flags that choose a link."""

import argparse
import math
from typing import Any

from ..._checks import require_range
from ..._native import LinkConfig, Window, mcs_for_snr
from ..._tables import LARGEST_PAYLOAD_BYTES, LINK_OPTIONS, LINK_WINDOWS, LinkOption
from ...io.link_file import load_link, window_files_of
from ...io.recording import Recording
from ...io.transfer import DEFAULT_PACKET_BYTES
from ...io.window_choice import chosen_window, window_file
from ...presets import PRESET_NAMES, preset
from ..arguments import flag_of, given_flags, whole_number
from ..memory import require_room_for_receiver

_RELEASED_DEFAULT_PRESET = "vehicular"
_RANGES = {"packet_bytes": (1, LARGEST_PAYLOAD_BYTES), "gap": (0, 10**9), "threads": (0, 64)}


def add_override(group: Any, option: LinkOption) -> None:
    kinds: dict[type, dict[str, Any]] = {
        bool: {"action": argparse.BooleanOptionalAction},
        int: {"type": whole_number, "metavar": "N"},
        float: {"type": float, "metavar": option.name.rpartition("_")[2].upper()},
        str: {"choices": option.choices},
        Window: {"metavar": "NAME|FILE.csv"},
    }
    limits = f"; {option.lowest:g} to {option.highest:g}" if math.isfinite(option.highest) else ""
    words = f"{option.help}{limits} (default: the link's)".replace("%", "%%")
    group.add_argument(flag_of(option.name), help=words, **kinds[option.kind])


def add_expected_snr(group: Any) -> None:
    group.add_argument(
        "--expect-snr",
        type=float,
        metavar="DB",
        help="air format 2: the mode with most goodput at this SNR in fast EVA, in place of --mcs",
    )


def mode_changes(args: argparse.Namespace, link: LinkConfig) -> dict[str, Any]:
    """What to replace so that a flag's choice of mode overrides the link's other kind of choice."""
    expected_snr_db = getattr(args, "expect_snr", None)
    given = given_flags(args, ("mcs", "modulation", "code_rate"))
    if expected_snr_db is not None:
        if given:
            raise ValueError(
                f"--expect-snr chooses the mode: leave out {flag_of(next(iter(given)))}"
            )
        given = {"mcs": mcs_for_snr(expected_snr_db)}
    if "mcs" in given:
        if len(given) > 1:
            raise ValueError("--mcs takes the place of --modulation and --code-rate")
        default = LinkConfig(link.frame)
        return {**given, "modulation": default.modulation, "code_rate": default.code_rate}
    return {"mcs": None} if given else {}


def add_link_options(
    parser: argparse.ArgumentParser,
    *,
    sending: bool,
    receiving: bool,
    default_preset: str = _RELEASED_DEFAULT_PRESET,
    packets: bool = True,
) -> None:
    """packets: whether a sending command cuts its own."""
    parser.set_defaults(default_preset=default_preset)
    group = parser.add_argument_group("link")
    choice = group.add_mutually_exclusive_group()
    stored = "" if sending else "the link stored in a SigMF recording, or "
    choice.add_argument("--preset", choices=PRESET_NAMES, help=f"default: {stored}{default_preset}")
    choice.add_argument("--link", metavar="FILE.yaml", help="a link configuration")

    wanted = {"transmitter": sending, "receiver": receiving, "both": sending or receiving}
    for option in LINK_OPTIONS.values():
        if wanted[option.needed_by]:
            add_override(group, option)
    if sending:
        add_expected_snr(group)
    if sending and packets:
        group.add_argument(
            "--packet-bytes",
            type=int,
            default=DEFAULT_PACKET_BYTES,
            metavar="B",
            help=f"payload size, 1 to {LARGEST_PAYLOAD_BYTES} (default: %(default)s)",
        )
        group.add_argument(
            "--gap", type=int, default=0, metavar="SAMPLES", help="zeros after each burst"
        )
    if receiving:
        group.add_argument(
            "--threads", type=int, default=0, metavar="N", help="that decode (default: by the link)"
        )


def _default_preset(args: argparse.Namespace) -> str:
    """A command's own, unless its flags name a method that only air format 1 has."""
    methods = given_flags(args, ("estimator", "detector"))
    name = getattr(args, "default_preset", _RELEASED_DEFAULT_PRESET)
    try:
        preset(name).replace(**methods)
    except ValueError:
        return _RELEASED_DEFAULT_PRESET
    return name


def describe_mode(link: LinkConfig) -> str:
    """Such as "16qam, code rate 3/4"."""
    if link.mcs is None:
        return f"{link.modulation}, code rate {link.code_rate}"
    return f"MCS {link.mcs}: {link.mode.modulation}, code rate {link.mode.code_rate:.2f}"


def link_from(args: argparse.Namespace, recording: Recording | None = None) -> LinkConfig:
    """Also checks the group's other flags, and keeps the result as `args.chosen_link`."""
    for name, (lowest, highest) in _RANGES.items():
        if name in args:
            require_range(flag_of(name), getattr(args, name), lowest, highest)
    if args.link is not None:
        link = load_link(args.link)
    elif args.preset is None and recording is not None and recording.link is not None:
        link = recording.link
    else:
        link = preset(args.preset or _default_preset(args))
    changes = given_flags(args, LINK_OPTIONS) | mode_changes(args, link)
    for name, text in given_flags(args, LINK_WINDOWS).items():
        changes[name] = chosen_window(link.frame, text)
    args.chosen_link = link = link.replace(**changes)
    if "threads" in args:
        require_room_for_receiver(link, args.threads)
    return link


def link_files(args: argparse.Namespace) -> list[str]:
    """The files that `link_from` reads, which no output may replace."""
    files = [
        path for text in given_flags(args, LINK_WINDOWS).values() if (path := window_file(text))
    ]
    return files if args.link is None else [args.link, *window_files_of(args.link), *files]
