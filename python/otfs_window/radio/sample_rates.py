"""Finding a sample rate that a radio has and a link can use."""

import math
from typing import Any

from .._rates import SAME_RATE_TOLERANCE, same_rate
from .drivers import Driver, Range, driver_of

# A driver that takes the nearest rate is asked for this much more each time, until it steps up.
_RATE_GROWTH = 1.03
_MOST_REQUESTS = 32


def next_up(ranges: list[Range], value: float) -> float | None:
    """The least in `ranges` that is at least `value`."""
    found = []
    for lowest, highest, step in ranges:
        least = max(lowest, value)
        if step > 0:
            least = lowest + step * math.ceil((least - lowest) / step - 1e-9)
        if least <= highest:
            found.append(least)
    return min(found, default=None)


def set_sample_rate(driver: Driver, wanted_hz: float, least_hz: float) -> float:
    """Ask for `wanted_hz`, and for more until the radio gives `least_hz`. Returns its rate."""
    # First without regard to its list: a B2xx changes its clock, and so that list, to suit.
    asked_hz, floor_hz = wanted_hz, wanted_hz * (1 - SAME_RATE_TOLERANCE / 2)
    for _ in range(_MOST_REQUESTS):
        rate_hz = driver.try_sample_rate(asked_hz)
        if rate_hz is not None and (rate_hz >= least_hz or same_rate(rate_hz, least_hz)):
            return rate_hz
        ranges = driver.sample_rates()
        highest_hz = max((highest for _, highest, _ in ranges), default=0.0)
        if rate_hz is not None:
            floor_hz = max(floor_hz, min(asked_hz * _RATE_GROWTH, highest_hz))
        next_hz = next_up(ranges, floor_hz)
        if next_hz is None:
            break
        asked_hz, floor_hz = next_hz, next_hz * (1 + SAME_RATE_TOLERANCE)
    raise ValueError(
        f"{driver.noun} has no sample rate from {wanted_hz / 1e6:g} MS/s up, and its highest is "
        f"{highest_hz / 1e6:g}: choose a narrower preset, or on a USRP add "
        f"master_clock_rate={wanted_hz:.0f} or a multiple to the device arguments"
    )


def resampler_rates(driver: Driver, rate_hz: float, link_rate_hz: float) -> tuple[float, float]:
    """The input and output rates of the resampler beside that radio."""
    rate_hz = link_rate_hz if same_rate(rate_hz, link_rate_hz) else rate_hz
    return (rate_hz, link_rate_hz) if driver.receives else (link_rate_hz, rate_hz)


def match_sample_rate(radio: Any, resampler: Any, link_rate_hz: float) -> float:
    """Set a radio to the link's rate or the next one up, and return the radio's rate in Hz.

    Call it before the flowgraph starts.

    - `radio`: A source or sink of gr-uhd or gr-soapy.
    - `resampler`: The `resampler` block after that source or before that sink. It is set to bridge
      the two rates.
    """
    driver = driver_of(radio)
    rate_hz = set_sample_rate(driver, link_rate_hz, link_rate_hz)
    resampler.set_rates(*resampler_rates(driver, rate_hz, link_rate_hz))
    return rate_hz
