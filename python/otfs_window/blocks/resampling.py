"""A change of sample rate, by GNU Radio's polyphase resampler."""

import math
from typing import Any

_LARGEST_RATIO = 64
_PHASES = 32
# As fractions of the lower rate. The radio presets occupy ±0.4, and what aliases lands beyond that.
_CUTOFF = 0.5
_TRANSITION = 0.12
_STOPBAND_DB = 80


def same_rate(one_hz: float, other_hz: float) -> bool:
    """True if the two differ by far less than any radio's clock error."""
    return math.isclose(one_hz, other_hz, rel_tol=1e-7)


def resampler(input_rate_hz: float, output_rate_hz: float) -> tuple[Any, int]:
    """The block, and how many zeros at its input push the last sample out."""
    from gnuradio import filter as filters

    ratio = output_rate_hz / input_rate_hz
    if not 1 / _LARGEST_RATIO <= ratio <= _LARGEST_RATIO:
        raise ValueError(
            f"cannot resample from {input_rate_hz:g} to {output_rate_hz:g} samples/s; "
            f"the rates may differ by a factor of at most {_LARGEST_RATIO}"
        )
    lower = min(ratio, 1)
    taps = filters.firdes.low_pass_2(
        _PHASES, _PHASES, _CUTOFF * lower, _TRANSITION * lower, _STOPBAND_DB
    )
    return filters.pfb_arb_resampler_ccf(ratio, taps, _PHASES), 2 * len(taps) // _PHASES
