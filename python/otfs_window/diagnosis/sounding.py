"""The channel as the preambles show it.

The receiver's own spreads come from its estimator, which sees nothing beyond the frame's range.
A preamble that repeats reaches much further: half its period in delay, and half its repetition
rate in Doppler. The period is read off a transmitted burst.
"""

import math
import statistics
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._native import LinkConfig, kernel
from .._ranges import delay_range_s
from .excerpt import Samples
from .levels import decibels
from .reception import Report

_MOST_BURSTS = 200
_LEAST_PERIODS = 3
# Over the median lag, for the mean of three periods: noise passes it at one lag in 10,000.
_PATH_RISE = 5.2
_MEDIAN_OVER_MEAN = 0.89
# The taper's main lobe widens each path by this much on either side.
_LOBE_BINS = 1.5


@dataclass(frozen=True)
class Sounding:
    snr_db: float  #: of the preambles, in the whole sample bandwidth
    delay_span_s: float  #: from the first path to the last that has 3% of the strongest's power
    late_share: float  #: of the power, which no placing of the frame's delay range takes in
    doppler_spread_hz: float  #: RMS
    doppler_error_hz: float  #: how much noise alone may give


def _repeated_part(link: LinkConfig) -> tuple[Samples, int] | None:
    """One period of the start of a burst, and how many times it is sent."""
    preamble = kernel.PacketTransmitter(link).burst(b"\0")[: link.preamble_len]
    tolerance = 1e-3 * np.abs(preamble).max()
    for period in np.flatnonzero(abs(preamble[: len(preamble) // 2] - preamble[0]) < tolerance)[1:]:
        differs = np.append(abs(preamble[period:] - preamble[:-period]) > tolerance, True)
        if (repeats := 1 + int(np.argmax(differs)) // int(period)) > _LEAST_PERIODS:
            return preamble[:period], repeats
    return None


def _responses(
    samples: Samples, starts: list[int], cycles: float, period: Samples, count: int
) -> NDArray[np.complex128]:
    """Impulse responses as [burst, period, lag], from the middle of the repeated part."""
    size = len(period)
    sent = np.fft.fft(np.roll(period, -(size // 2)))
    used = abs(sent) > 0.3 * abs(sent).max()
    edge = abs(np.fft.fftfreq(size, 1.0))[used].max() + 1 / size
    taper = used * np.cos(np.pi / 2 * np.fft.fftfreq(size, 1.0) / edge) ** 2
    steps = np.arange(count * size)
    cut = samples[np.add.outer(starts, steps + size // 2)] * np.exp(-2j * np.pi * cycles * steps)
    bins = np.fft.fft(cut.reshape(len(starts), count, size))
    return np.fft.ifft(bins * taper / np.where(used, sent, 1))


def _delays(paths: NDArray[np.float64], range_len: int) -> tuple[int, float]:
    """The span in samples, and the share that the best window of `range_len` leaves out."""
    strong = np.flatnonzero(paths > 0.03 * paths.max())
    widest_gap = np.diff(strong, append=strong[0] + len(paths)).max()
    windows = np.convolve(np.tile(paths, 2), np.ones(min(range_len, len(paths))), "valid")
    return int(len(paths) - widest_gap), max(0.0, 1 - windows.max() / paths.sum())


def sound_preambles(samples: Samples, bursts: list[Report], link: LinkConfig) -> Sounding | None:
    """None if the link's preamble does not repeat, or no burst's stands out of the noise."""
    if not bursts or (repeated := _repeated_part(link)) is None:
        return None
    period, repeats = repeated
    size, rate_hz = len(period), link.sample_rate_hz
    starts = [round(burst["sample_start"]) for burst in bursts[:_MOST_BURSTS]]
    starts = [start for start in starts if -size // 2 <= start <= len(samples) - repeats * size]
    if not starts:
        return None
    cycles = statistics.median(burst["carrier_offset_hz"] for burst in bursts) / rate_hz
    responses = _responses(samples, starts, cycles, period, repeats - 1)
    profiles = (abs(responses) ** 2).mean(axis=1)
    floors = np.median(profiles, axis=1, keepdims=True)
    is_path = profiles > _PATH_RISE * floors
    paths = (profiles - floors) * is_path
    if not paths.any():
        return None

    lobe_len = 2 * _LOBE_BINS * link.frame.samples_per_delay_bin
    range_len = math.ceil(delay_range_s(link.frame) * rate_hz + lobe_len)
    spans, late = zip(*(_delays(one, range_len) for one in paths if one.any()), strict=True)

    # Over such short times, the gains' correlation falls as exp(-(2π σ lag)² / 2).
    gains = responses * is_path[:, None, :]
    near, far = (
        max(abs((gains[:, n:] * gains[:, :-n].conj()).sum(axis=(0, 2)).mean()) / paths.sum(), 1e-3)
        for n in (1, 2)
    )
    hz_per_radian = rate_hz / size / math.tau
    radians = math.sqrt(max(-2 * math.log(near), -math.log(far) / 2, 0))
    # Noise takes no part in the correlations, so what counts is the error in the floor that is
    # subtracted from the power: a bias, and three standard deviations.
    noise_share = float((floors * is_path).sum() / paths.sum())
    margin = noise_share * (0.5 + 3 / math.sqrt(is_path.sum() / 2))
    occupied = link.frame.samples_per_delay_bin
    return Sounding(
        snr_db=decibels(
            paths.sum() / max(floors.sum() / _MEDIAN_OVER_MEAN * size * occupied, 1e-30)
        ),
        delay_span_s=max(0.0, statistics.median(spans) - lobe_len) / rate_hz,
        late_share=float(np.mean(late)),
        doppler_spread_hz=hz_per_radian * radians,
        doppler_error_hz=hz_per_radian * math.sqrt(2 * margin),
    )
