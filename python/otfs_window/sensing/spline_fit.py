"""A channel's impulse response, from sent and received samples.

Each tap's gain is a cubic spline in time. All are fitted to the samples at once, by least squares
with a prior on each tap's power that is learnt from the fit. The normal equations are close to a
product of one matrix over time and one over taps, which makes conjugate gradients quick.
"""

import numpy as np
from numpy.typing import NDArray

from .._checks import require_range
from .._native import ImpulseResponse
from .ambiguity import Region
from .observation import Observation, Samples, cut, power_of

#: Knots in a cycle of the fastest Doppler. A spline then follows it to 1 / (5 − 1)⁴, or −48 dB.
_KNOTS_PER_CYCLE = 5
_LARGEST_TAP_COUNT = 2048
_PRIOR_PASSES, _STEPS_PER_PASS = 4, 5
#: The integrals of a cubic B-spline times itself, 3, 2, 1 and 0 knots away.
_SPLINE_OVERLAPS = np.array([1, 120, 1191, 2416]) / 5040


def knot_spacing(region: Region, count: int) -> int:
    return max(min(int(1 / (_KNOTS_PER_CYCLE * region.max_cycles)), count), 1)


def longest_stretch(observation: Observation, longest_gap: int) -> Observation:
    """The longest part in which the channel is never unmeasured for more than `longest_gap`."""
    sent = cut(observation.sent, observation.lead, len(observation.received))
    measured = np.flatnonzero((sent != 0) & observation.known)
    if not len(measured):
        return observation
    breaks = np.flatnonzero(np.diff(measured) > longest_gap)
    firsts, lasts = measured[np.append(0, breaks + 1)], measured[np.append(breaks, -1)]
    best = (lasts - firsts).argmax()
    return observation.part(int(firsts[best]), int(lasts[best]) + 1)


class _SplineChannel:
    """The linear map from spline coefficients [knot, tap] to samples [segment, sample]."""

    def __init__(self, observation: Observation, region: Region, spacing: int) -> None:
        from scipy import fft

        self.taps = taps = region.last_delay - region.first_delay + 1
        self.segments = segments = -(-len(observation.received) // spacing)
        self._size = size = fft.next_fast_len(spacing + taps - 1)
        self._kept = slice(taps - 1, taps - 1 + spacing)
        sent = cut(
            observation.sent, observation.lead - region.last_delay, segments * spacing + size
        )
        rows = np.lib.stride_tricks.sliding_window_view(sent, size)[::spacing][:segments]
        self._spectra = fft.fft(rows)
        #: Between one tap's input and another's, by how far apart they are.
        self.correlation = (
            np.array([np.vdot(sent[: len(sent) - k], sent[k:]) for k in range(taps)]) / segments
        )
        u = np.arange(spacing) / spacing
        pieces = [(1 - u) ** 3, 4 - 6 * u**2 + 3 * u**3, 1 + 3 * (u + u**2 - u**3), u**3]
        self._pieces = (np.array(pieces) / 6).astype(np.float32)
        padding = (0, segments * spacing - len(observation.known))
        self.known = np.pad(observation.known, padding).reshape(segments, spacing)
        self.received = (
            np.pad(observation.received, padding).reshape(segments, spacing) * self.known
        )

    def apply(self, coefficients: Samples) -> Samples:
        from scipy import fft

        filters = fft.fft(coefficients, self._size)
        samples = np.zeros_like(self.received)
        for k, piece in enumerate(self._pieces):
            samples += (
                piece * fft.ifft(filters[k : k + self.segments] * self._spectra)[:, self._kept]
            )
        return samples * self.known

    def adjoint(self, samples: Samples) -> Samples:
        from scipy import fft

        sums = np.zeros((self.segments + 3, self._size), np.complex64)
        padded, conjugates = np.zeros_like(self._spectra), self._spectra.conj()
        for k, piece in enumerate(self._pieces):
            padded[:, self._kept] = samples * piece
            sums[k : k + self.segments] += fft.fft(padded) * conjugates
        return fft.ifft(sums)[:, : self.taps]


def _over_time(coefficients: Samples) -> Samples:
    from scipy import ndimage

    return ndimage.convolve1d(
        coefficients, np.append(_SPLINE_OVERLAPS, _SPLINE_OVERLAPS[-2::-1]), axis=0, mode="constant"
    )


def _solved(channel: _SplineChannel, start: Samples, weights: NDArray[np.float32]) -> Samples:
    """Lessens |residual|² + Σ weights · ∫|gain|², by preconditioned conjugate gradients."""
    from scipy import linalg

    over_taps = linalg.inv(linalg.toeplitz(channel.correlation) + np.diag(weights))
    bands = np.repeat(_SPLINE_OVERLAPS[:, None], len(start), axis=1)
    factor = linalg.cholesky_banded(bands), False

    def preconditioned(values: Samples) -> Samples:
        return linalg.cho_solve_banded(factor, values @ over_taps.T).astype(np.complex64)

    solution = start.copy()
    left = channel.adjoint(channel.received - channel.apply(start)) - weights * _over_time(start)
    direction, before = np.zeros_like(start), 1.0
    for _ in range(_STEPS_PER_PASS):
        steepest = preconditioned(left)
        size = float(np.vdot(left, steepest).real)
        if size < 1e-20:
            break
        direction, before = steepest + size / before * direction, size
        change = channel.adjoint(channel.apply(direction)) + weights * _over_time(direction)
        step = size / float(np.vdot(direction, change).real)
        solution += step * direction
        left -= step * change
    return solution


def fitted_response(
    observation: Observation, region: Region, sample_rate_hz: float
) -> tuple[ImpulseResponse, float]:
    """The response, and the share of the received power that it does not explain."""
    spacing = knot_spacing(region, len(observation.received))
    taps = region.last_delay - region.first_delay + 1
    require_range(
        "the number of taps to sound",
        taps,
        1,
        min(spacing // 2, _LARGEST_TAP_COUNT),
        "half the samples in a snapshot: narrow the delays or the Doppler",
    )
    # Scaled to a power of about 1 each, so that single precision serves at any level.
    scales = [max(float(abs(x).max()), 1e-30) for x in (observation.sent, observation.received)]
    scaled = Observation(
        observation.sent / scales[0],
        observation.received / scales[1],
        observation.known,
        observation.lead,
    )
    channel = _SplineChannel(scaled, region, spacing)
    power = max(float(power_of(channel.received).mean()), 1e-30)
    gain = power * spacing / max(channel.correlation[0].real, 1e-30)

    coefficients: Samples = np.zeros((channel.segments + 3, taps), np.complex64)
    noise, tap_powers = power / 100, np.full(taps, gain / taps)
    for _ in range(_PRIOR_PASSES):
        coefficients = _solved(channel, coefficients, (noise / tap_powers).astype(np.float32))
        h = (coefficients[:-2] + 4 * coefficients[1:-1] + coefficients[2:]) / 6
        left = float(power_of(channel.received - channel.apply(coefficients)).mean())
        noise = max(left, 1e-6 * power)
        tap_powers = np.maximum(power_of(np.asarray(h, np.complex64)).mean(axis=0), 1e-9 * gain)
    response = ImpulseResponse(
        h * (scales[1] / scales[0]),
        sample_rate_hz / spacing,
        sample_rate_hz,
        region.first_delay / sample_rate_hz,
    )
    return response, left / power
