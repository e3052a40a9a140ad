"""A part of a recording, tuned and at another sample rate."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from .._checks import require_range
from .._native import kernel
from .recording import Recording, chosen_channel
from .tuning import Tuning, tuned_chunks

_LARGEST_STORED_COUNT = 1 << 27
#: More than the resampler's filter reaches, in samples at the lower rate.
_FILTER_REACH = 128


def read_span(
    recording: Recording,
    stored_rate_hz: float,
    rate_hz: float,
    first: int,
    count: int,
    tuning: Tuning | None = None,
) -> NDArray[np.complex64]:
    """Up to `count` samples at `rate_hz`, from the `first` at that rate."""
    tuning = tuning or Tuning()
    tuning.check(recording, stored_rate_hz)
    ratio = Fraction(stored_rate_hz) / Fraction(rate_hz)
    reach = 0 if ratio == 1 else math.ceil(_FILTER_REACH / min(ratio, Fraction(1)))
    # Reading starts where the two rates have a sample in common, so that times stay exact.
    begin = max(first - reach, 0) // ratio.denominator * ratio.denominator
    stored_first, stored_end = int(begin * ratio), math.ceil((first + count + reach) * ratio)
    stored_count = min(stored_end, recording.sample_count or stored_end) - stored_first
    require_range(
        f"{recording.path}: the number of samples to read",
        max(stored_count, 0),
        0,
        _LARGEST_STORED_COUNT,
        "shorten the span",
    )

    pieces: list[NDArray[np.complex64]] = [np.empty(0, np.complex64)]
    channel, position = chosen_channel(recording), 0
    for _, chunk in tuned_chunks(
        recording, tuning, stored_rate_hz, slice(channel, channel + 1), 1 << 18
    ):
        if position + chunk.shape[1] > stored_first:
            pieces.append(chunk[0, max(stored_first - position, 0) : stored_end - position])
        position += chunk.shape[1]
        if position >= stored_end:
            break
    samples = np.concatenate(pieces)
    if ratio != 1:
        samples = kernel.resample(samples, stored_rate_hz, rate_hz)
    return samples[first - begin :][:count]
