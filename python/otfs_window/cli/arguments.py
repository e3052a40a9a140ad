"""Kinds of value, and ways to read flags, that several commands share."""

import argparse
from collections.abc import Iterable
from typing import Any

from .._native import FrameFormat

_LARGEST_INT = 2**31 - 1


def whole_number(text: str) -> int:
    """One that a kernel's int holds, so that the kernel can name the valid range."""
    try:
        value = int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a whole number; got {text!r}") from None
    if abs(value) > _LARGEST_INT:
        raise argparse.ArgumentTypeError(f"{text} is far too large")
    return value


def seed(text: str) -> int:
    if not (text.isdecimal() and int(text) < 2**64):
        raise argparse.ArgumentTypeError(f"expected a whole number below 2^64; got {text!r}")
    return int(text)


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def given_flags(args: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}


def changed_frame(frame: FrameFormat, changes: dict[str, Any]) -> FrameFormat:
    """With other delay bins, the same share of the band stays empty."""
    if "delay_bins" in changes:
        fft_size = round(changes["delay_bins"] * frame.samples_per_delay_bin)
        changes = {"fft_size": max(0, min(fft_size, _LARGEST_INT)), **changes}
    return frame.replace(**changes)
