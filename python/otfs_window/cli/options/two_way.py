"""The flag that puts a command on the two-way link."""

import argparse
from typing import Any

from ..arguments import flag_of, given_flags


def add_two_way_flag(group: Any) -> None:
    group.add_argument(
        "--two-way",
        action="store_true",
        help="air format 2: with retransmission and rate control, in simulated time",
    )


def refuse_own_modulation(args: argparse.Namespace) -> None:
    for name in given_flags(args, ("modulation", "code_rate")):
        raise ValueError(
            f"a two-way link chooses its modes: in place of {flag_of(name)}, use --mcs"
        )
