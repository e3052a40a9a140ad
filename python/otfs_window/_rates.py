"""When a change of sample rate is needed."""

import math

# Some drivers truncate the rate that they report: 1,919,999 for 1.92 MS/s is 0.5 ppm.
SAME_RATE_TOLERANCE = 2e-6


def same_rate(one_hz: float, other_hz: float) -> bool:
    """True if the two differ by less than a radio's clock error."""
    return math.isclose(one_hz, other_hz, rel_tol=SAME_RATE_TOLERANCE)
