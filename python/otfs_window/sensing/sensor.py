"""Radar sensing, from samples to targets in physical units."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._native import LinkConfig
from .detection import Detector
from .echoes import DELAY, TURN, Echoes
from .observation import power_of
from .preparation import observe, sensed_region
from .scene import Scene, Target
from .search import Search

#: A filter acts alike on the sent samples and on echoes that are shifted by no more than this.
_SMALL_SHIFT_CYCLES = 0.008


def sense(
    link: LinkConfig,
    received: ArrayLike,
    sent: ArrayLike | None = None,
    search: Search | None = None,
    *,
    sent_lead_samples: int = 0,
) -> Scene:
    """Return the `Scene` of the targets in `received`, integrated coherently over all of it.

    - `received`: A flat array of up to 2²⁴ complex samples, at the link's rate.
    - `sent`: The samples that were sent, which may be any signal. If it is None, they are rebuilt
      from the packets that decode, and delays count from the strongest echo.
    - `search`: A `Search`, which says where to look.
    - `sent_lead_samples`: How much earlier `sent` begins. An echo with no delay puts
      sent[t + sent_lead_samples] in received[t].

    Example:

        >>> link = otfs.preset("mobile")
        >>> sent = otfs.kernel.PacketTransmitter(link).burst(bytes(1500))
        >>> echo = otfs.channels.paths([(0.1, 48, 500)])  # 48 samples are 25 µs
        >>> received = otfs.kernel.ChannelEmulator(echo, link.sample_rate_hz, 0, 1e-6).apply(sent)
        >>> target = otfs.sensing.sense(link, received, sent).targets[0]
        >>> round(target.delay_s * 1e6), round(target.doppler_hz), round(target.power_db)
        (25, 500, -20)
    """
    search = search or Search()
    region = sensed_region(link, search)
    observation = observe(link, received, sent, sent_lead_samples, search, region)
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
