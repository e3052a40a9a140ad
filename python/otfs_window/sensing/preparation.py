"""What sensing and sounding both start with: the region to search, and the samples lined up."""

import math

from numpy.typing import ArrayLike

from .._checks import require_range
from .._native import LinkConfig
from .._ranges import doppler_range_hz
from .ambiguity import Region
from .observation import Observation, aligned, as_samples, observation_of
from .rebuild import Rebuilt
from .search import Search

LARGEST_DELAY_SPAN = 1 << 14


def searched_region(
    link: LinkConfig, search: Search, first: float, last: float, doppler_hz: float
) -> Region:
    """The ranges in `search`, or else these: delays in samples, and a Doppler either way."""
    rate_hz = link.sample_rate_hz
    if search.min_delay_s is not None:
        first, last = search.min_delay_s * rate_hz, last + max(search.min_delay_s * rate_hz, 0)
    if search.max_delay_s is not None:
        last = search.max_delay_s * rate_hz
    require_range("max_delay_s less min_delay_s, in samples,", last - first, 0, LARGEST_DELAY_SPAN)
    if search.max_doppler_hz is not None:
        doppler_hz = search.max_doppler_hz
        require_range("max_doppler_hz", doppler_hz, 0, rate_hz / 8, "an eighth of the sample rate")
    return Region(
        math.floor(first + 1e-6), math.ceil(last - 1e-6), min(doppler_hz / rate_hz, 1 / 8)
    )


def sensed_region(link: LinkConfig, search: Search) -> Region:
    frame = link.frame
    first, last = -max(frame.prefix_len, 2), frame.fft_size
    return searched_region(link, search, first, last, frame.subcarrier_spacing_hz / 2)


def observe(
    link: LinkConfig,
    received: ArrayLike,
    sent: ArrayLike | None,
    lead: int,
    search: Search,
    region: Region,
) -> Observation:
    samples = as_samples("received", received)
    rebuilt, cycles = None, 0.0
    if sent is None:
        observation = observation_of(samples[:0], samples)
        rebuilt = Rebuilt(link, observation.received)
        cycles = rebuilt.offset_hz / link.sample_rate_hz
    else:
        observation = observation_of(as_samples("sent", sent), samples, lead)
        if search.align:
            observation, cycles = aligned(observation)
    # An offset that Doppler cannot explain is the radios', and the search is centred on it.
    if abs(cycles) > min(region.max_cycles / 2, doppler_range_hz(link.frame) / link.sample_rate_hz):
        observation = observation.recentred(cycles)
    if rebuilt:
        observation = rebuilt.within(observation, region)
    return observation.heard(region.first_delay, region.last_delay)
