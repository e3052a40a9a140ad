"""Arithmetic on measured impulse responses, for `channels`."""

import numpy as np
from numpy.typing import NDArray

from ._checks import require_range
from ._native import ImpulseResponse

_VALUES_AT_ONCE = 1 << 20


def delays_s(response: ImpulseResponse) -> NDArray[np.float64]:
    return response.first_delay_s + np.arange(response.h.shape[1]) / response.tap_rate_hz


def with_gains(response: ImpulseResponse, h: NDArray[np.complex64]) -> ImpulseResponse:
    rates = response.snapshot_rate_hz, response.tap_rate_hz
    return ImpulseResponse(h, *rates, response.first_delay_s)


def without_weak_taps(response: ImpulseResponse, floor_db: float) -> ImpulseResponse:
    """Zeros in the taps whose mean power is more than |floor_db| below the strongest's."""
    require_range("floor_db", floor_db, -300, 300)
    powers = response.tap_powers
    return with_gains(response, response.h * (powers >= powers.max() * 10 ** (-abs(floor_db) / 10)))


def power_gain_at(response: ImpulseResponse, sample_rate_hz: float) -> float:
    """The mean power gain for white samples. Taps closer than a sample add coherently."""
    if response.tap_rate_hz <= sample_rate_hz:
        return float(response.tap_powers.sum())
    h = response.h
    size = 2 * h.shape[1]
    rows = max(_VALUES_AT_ONCE // size, 1)
    spectrum = sum(
        (abs(np.fft.fft(h[first : first + rows], size)) ** 2).sum(axis=0)
        for first in range(0, len(h), rows)
    )
    lags = np.fft.fftfreq(size, 1 / size) * sample_rate_hz / response.tap_rate_hz
    return float(np.fft.ifft(spectrum).real @ np.sinc(lags)) / len(h)


def on_whole_samples(response: ImpulseResponse, sample_rate_hz: float) -> ImpulseResponse:
    """Each tap moved to the nearest sample."""
    places = np.floor(delays_s(response) * sample_rate_hz + 0.5)
    count, snapshots = places[-1] - places[0] + 1, len(response.h)
    most = min(ImpulseResponse.largest_tap_count, ImpulseResponse.largest_size // snapshots)
    require_range("the response's length in samples", count, 1, most)
    h = np.zeros((snapshots, int(count)), np.complex64)
    for column, place in enumerate(places - places[0]):
        h[:, int(place)] += response.h[:, column]
    return ImpulseResponse(h, response.snapshot_rate_hz, sample_rate_hz, places[0] / sample_rate_hz)
