"""Sensing and sounding, from samples to results in physical units."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _plots
from .._checks import require_range
from .._native import ChannelModel, ImpulseResponse, LinkConfig
from .ambiguity import Region
from .detection import Detector
from .echoes import DELAY, TURN, Echoes
from .observation import Observation, aligned, as_samples, observation_of, power_of
from .rebuild import Rebuilt
from .scene import Scene, Target
from .search import Search
from .sounding import knot_spacing, longest_stretch, sounded

LARGEST_DELAY_SPAN = 1 << 14
#: Taps kept on each side of a sounded channel's delays, for the pulse of a fractional one.
_PULSE_TAPS = 8
#: A filter acts alike on the sent samples and on echoes that are shifted by no more than this.
_SMALL_SHIFT_CYCLES = 0.008


def _region(
    link: LinkConfig, search: Search, first: float, last: float, doppler_hz: float
) -> Region:
    """The search's own ranges, or else these."""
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
    return _region(link, search, first, last, frame.subcarrier_spacing_hz / 2)


def _frame_doppler_hz(link: LinkConfig) -> float:
    return (link.frame.max_doppler_bins + 0.5) * link.frame.doppler_bin_hz


def _observe(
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
    if abs(cycles) > min(region.max_cycles / 2, _frame_doppler_hz(link) / link.sample_rate_hz):
        observation = observation.recentred(cycles)
    if rebuilt:
        observation = rebuilt.within(observation, region)
    return observation.heard(region.first_delay, region.last_delay)


def sense(
    link: LinkConfig,
    received: ArrayLike,
    sent: ArrayLike | None = None,
    search: Search | None = None,
    *,
    sent_lead: int = 0,
) -> Scene:
    """The targets and the delay-Doppler map, integrated coherently over all of `received`.

    received: up to 2²⁴ samples at the link's rate.
    sent: any signal. An echo with no delay puts sent[t + sent_lead] in received[t]. If None, it is
        rebuilt from the packets that decode, and delays count from the strongest echo.
    """
    search = search or Search()
    region = sensed_region(link, search)
    observation = _observe(link, received, sent, sent_lead, search, region)
    if region.max_cycles <= _SMALL_SHIFT_CYCLES:
        observation = observation.without_band_edges()
    detector = Detector(observation, region, search)
    echoes = detector.run()

    rate_hz, count = link.sample_rate_hz, len(observation.received)
    order = np.argsort(-abs(echoes.gains))
    origin = echoes.values[order[0], DELAY] if observation.is_relative and len(echoes) else 0.0
    variances = np.zeros((0, 6))
    if len(echoes):
        variances = np.einsum("ijij->ij", detector.fitter.covariance(echoes)) * detector.noise / 2

    def target(index: int) -> Target:
        row, power = echoes.values[index], abs(echoes.gains[index]) ** 2
        delay_s = float(row[DELAY] - origin) / rate_hz
        doppler_hz = (detector.fitter.cycles_of(row) + observation.centre_cycles) * rate_hz
        half_speed = search.wave_speed_m_per_s / 2
        return Target(
            delay_s,
            doppler_hz,
            10 * math.log10(power),
            10 * math.log10(power * detector.energy.total / detector.noise),
            math.sqrt(abs(variances[index, DELAY])) / rate_hz,
            math.sqrt(abs(variances[index, TURN])) * rate_hz / (2 * math.pi * count),
            delay_s * half_speed,
            search.carrier_hz and doppler_hz / search.carrier_hz * half_speed,
        )

    low, high = detector.energy.band
    return Scene(
        targets=tuple(map(target, order)),
        power_db=_restored_map_db(detector, echoes),
        delays_s=(detector.windowed.delays - origin) / rate_hz,
        dopplers_hz=(detector.windowed.cycles + observation.centre_cycles) * rate_hz,
        start_s=observation.start / rate_hz,
        span_s=count / rate_hz,
        delay_bin_s=2 * math.pi / float(high - low) / rate_hz,
        doppler_bin_hz=rate_hz / count,
        threshold_db=10 * math.log10(detector.threshold * detector.noise / detector.energy.total),
        complete=len(echoes) < search.max_targets,
    )


def _restored_map_db(detector: Detector, echoes: Echoes) -> NDArray[np.float32]:
    power, ambiguity = detector.windowed_residual, detector.windowed
    if len(echoes):
        responses = [
            ambiguity.window_response(row[DELAY], detector.fitter.cycles_of(row))
            for row in echoes.values
        ]
        columns = np.array([column for column, _ in responses]).T
        rows = np.array([row for _, row in responses])
        rows *= echoes.gains[:, None]
        for first in range(0, len(power), 1024):
            power[first : first + 1024] += power_of(columns[first : first + 1024] @ rows)
    np.log10(np.maximum(power, 1e-30, out=power), out=power)
    return np.multiply(power, 10, order="C")


@dataclass(frozen=True)
class Sounding:
    """A measured channel."""

    response: ImpulseResponse
    start_s: float  #: of the first snapshot, from the first received sample
    span_s: float
    carrier_offset_hz: float  #: taken out before measuring, and not in the model
    #: The received power that the response does not explain, over all of it. Well above the noise,
    #: it shows that the channel has delays or Dopplers beyond the search's.
    residual_db: float

    @property
    def model(self) -> ChannelModel:
        """Replays the response. `channels.save_impulse_response` stores it."""
        return ChannelModel(impulse_response=self.response)


def sound(
    link: LinkConfig,
    received: ArrayLike,
    sent: ArrayLike | None = None,
    search: Search | None = None,
    *,
    sent_lead: int = 0,
) -> Sounding:
    """The impulse response over the longest unbroken run of bursts. The arguments are `sense`'s.

    It covers the delays and Dopplers that the link's frame is made for, or those in `search`.
    """
    search = search or Search()
    frame = link.frame
    # Delays that count from the strongest path may be negative.
    earliest = frame.prefix_len // 2 if sent is None or search.align else 0
    first, last = -earliest - _PULSE_TAPS, frame.prefix_len + _PULSE_TAPS
    region = _region(link, search, first, last, _frame_doppler_hz(link))
    observation = _observe(link, received, sent, sent_lead, search, region)
    observation = longest_stretch(observation, knot_spacing(region, len(observation.received)))
    response, unexplained = sounded(observation, region, link.sample_rate_hz)
    return Sounding(
        response,
        observation.start / link.sample_rate_hz,
        len(observation.received) / link.sample_rate_hz,
        observation.centre_cycles * link.sample_rate_hz,
        float(_plots.power_db(unexplained)),
    )
