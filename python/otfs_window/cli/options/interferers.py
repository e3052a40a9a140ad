"""The text of --interferer."""

import argparse
import math

from ..._checks import require_range
from ..._native import Interferer

INTERFERER_FORM = "KIND,DB[,NAME=VALUE...]"
_NAMES = ("frequency_hz", "bandwidth_hz", "period_s", "duty")
INTERFERER_HELP = (
    "another transmitter: fsk, sweep or noise, its power over the signal's while it is on, and "
    f"any of {', '.join(_NAMES)}; repeat for more"
)
_EXAMPLE = "fsk,10,frequency_hz=200e3,bandwidth_hz=20e3"


def parse_interferer(text: str) -> Interferer:
    """The interferer beside a signal of unit power."""
    try:
        kind, level, *rest = text.split(",")
        level_db = float(level)
        fields = {name: float(value) for name, value in (item.split("=") for item in rest)}
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"expected {INTERFERER_FORM}, such as {_EXAMPLE}; got {text!r}"
        ) from None
    try:
        for name in fields.keys() - _NAMES:
            raise ValueError(f"NAME must be one of {', '.join(_NAMES)}; got {name!r}")
        require_range("DB", level_db, -200, 100)
        return Interferer(kind, 10 ** (level_db / 20), **fields)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def interferer_at(interferer: Interferer, signal_power: float) -> Interferer:
    """What `parse_interferer` gave, beside a signal of this power."""
    return interferer.replace(amplitude=interferer.amplitude * math.sqrt(signal_power))
