"""When to change the sample rate, and with what."""

import math
from typing import Any

from .. import _native


def same_rate(one_hz: float, other_hz: float) -> bool:
    """True if the two differ by less than a radio's clock error.

    Some drivers truncate the rate that they report: 1,919,999 for 1.92 MS/s is 0.5 ppm.
    """
    return math.isclose(one_hz, other_hz, rel_tol=2e-6)


def resampler(input_rate_hz: float, output_rate_hz: float) -> tuple[Any, int]:
    """The block, and how many zeros at its input push the last sample out."""
    return _native.resampler(input_rate_hz, output_rate_hz), 0
