"""Fitting echoes to the received samples by least squares, which in white noise is the maximum
likelihood estimate.

The gradient is exact, from the samples. The curvature comes from how the sent energy is spread over
time and over frequency, so it costs little, and an error in it can only slow the steps.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._native import kernel
from .ambiguity import Reals, SentEnergy, block_sums
from .observation import Observation, Samples, power_of

# With u from −½ to ½ over the span, an echo is
# (RE + j·IM) · exp(j(TURN·u + BEND·u²)) · x(t − DELAY − DRIFT·u).
RE, IM, DELAY, TURN, DRIFT, BEND = range(6)
#: The derivative by each of them is the echo, or its derivative by delay, times a power of u.
_BY_DELAY = np.array([0, 0, 1, 0, 1, 0])
_POWER_OF_U = np.array([0, 0, 0, 1, 1, 2])
#: About half a main lobe, within which the echo is nearly linear in each.
_LONGEST_STEP = np.array([np.inf, np.inf, 0.5, 2.0, 1.0, 6.0])
_MOST_STEPS = 12
#: A step that would explain less than this many times the noise in one sample is not taken. It
#: leaves an error of a seventh of the bound's standard deviation.
_LEAST_GAIN = 0.01
_BLOCK_LEN = kernel._echo_block_len


@dataclass(frozen=True, eq=False)
class Echoes:
    """Some echoes, and what is left of the received samples without them."""

    values: Reals  #: [echo, parameter]
    moving: NDArray[np.bool_]  #: whether each one's DRIFT and BEND are fitted
    residual: Samples
    left: float  #: the residual's energy

    def __len__(self) -> int:
        return len(self.values)

    @property
    def gains(self) -> NDArray[np.complex128]:
        return self.values[:, RE] + 1j * self.values[:, IM]

    @property
    def free(self) -> NDArray[np.bool_]:
        """[echo, parameter]"""
        return (np.arange(6) < DRIFT) | self.moving[:, None]


class EchoFitter:
    """The arithmetic of echoes in one observation."""

    def __init__(self, observation: Observation, energy: SentEnergy) -> None:
        self._observation, self._energy = observation, energy
        self.count = len(observation.received)
        self._unknown = np.flatnonzero(~observation.known)
        self._known_count = self.count - len(self._unknown)
        self._block_energy = block_sums(energy.envelope, _BLOCK_LEN)
        middles = np.arange(len(self._block_energy)) * _BLOCK_LEN + (_BLOCK_LEN - 1) / 2
        self._u = middles / self.count - 0.5
        self._u_powers = self._u ** np.arange(5)[:, None]

    def cancelled(
        self, values: Reals, moving: NDArray[np.bool_], samples: Samples | None = None
    ) -> Echoes:
        """These echoes taken from `samples`, or from the received ones. DC is taken out too."""
        residual = (self._observation.received if samples is None else samples).copy()
        for row in values:
            gain = complex(row[RE], row[IM])
            kernel._add_echo(self._observation.sent, self._shape(row), -gain, residual)
        residual[self._unknown] = 0
        residual -= residual.sum() / np.float32(self._known_count)
        residual[self._unknown] = 0
        return Echoes(values, moving, residual, float(power_of(residual).sum(dtype=float)))

    def cycles_of(self, row: Reals) -> float:
        """An echo's Doppler, per sample."""
        return float(row[TURN]) / (2 * np.pi * self.count)

    def time_spread(self) -> float:
        """The sent energy's RMS duration, in samples."""
        total, first, second = self._u_powers[:3] @ self._block_energy
        return self.count * max(second / total - (first / total) ** 2, 0) ** 0.5

    def _shape(self, row: Reals) -> tuple[float, float, float, float, float]:
        count, delay = self.count, row[DELAY] - self._observation.lead
        return count / 2, delay, row[DRIFT] / count, row[TURN] / count, row[BEND] / count**2

    def _matches(self, row: Reals, residual: Samples) -> Samples:
        return kernel._match_echo(self._observation.sent, self._shape(row), residual)

    def near(self, delay: float, cycles: float, reach_cycles: float, residual: Samples) -> Reals:
        """The best echo at this delay, within `reach_cycles` of this Doppler.

        Gaps between bursts give an echo several lobes of nearly one height, which the map's cells
        are too coarse to rank.
        """
        from scipy import fft

        row = np.array([0, 0, delay, 2 * np.pi * cycles * self.count, 0, 0])
        matches = self._matches(row, residual)[0]
        size = fft.next_fast_len(16 * len(matches))
        offsets = fft.fftfreq(size, _BLOCK_LEN)
        best = offsets[(power_of(fft.fft(matches, size)) * (abs(offsets) <= reach_cycles)).argmax()]
        turn = 2 * np.pi * best * self.count
        gain = matches @ np.exp(-1j * turn * self._u) / self._energy.total
        row[[RE, IM, TURN]] = gain.real, gain.imag, row[TURN] + turn
        return row

    @staticmethod
    def _factors(echoes: Echoes) -> NDArray[np.complex128]:
        gains, ones = echoes.gains, np.ones(len(echoes))
        return np.stack([ones, 1j * ones, gains, 1j * gains, gains, 1j * gains], axis=1)

    def gradient(self, echoes: Echoes) -> Reals:
        """Re(Jᴴ · residual), as [echo, parameter]."""
        sums = [self._matches(row, echoes.residual) @ self._u_powers[:3].T for row in echoes.values]
        return (self._factors(echoes).conj() * np.array(sums)[:, _BY_DELAY, _POWER_OF_U]).real

    def curvature(self, echoes: Echoes) -> Reals:
        """Re(JᴴJ), with the axes [echo, parameter] flattened. Twice this over N0 is Fisher's."""
        values, rad = echoes.values, self._energy.frequencies
        in_band = np.exp(-1j * np.outer(values[:, DELAY], rad))
        in_band = np.stack([in_band, -1j * rad * in_band], axis=1).reshape(-1, len(rad))
        over_band = (in_band.conj() * self._energy.spectrum) @ in_band.T
        over_band = over_band.reshape(len(values), 2, len(values), 2)

        phases = values[:, [TURN, BEND]] @ self._u_powers[1:3]
        in_time = np.exp(1j * phases)
        weighted = in_time.conj() * self._block_energy
        over_time = np.array([(weighted * power) @ in_time.T for power in self._u_powers])
        apart = values[:, TURN] - values[:, [TURN]]
        over_time *= np.sinc(apart * _BLOCK_LEN / (2 * np.pi * self.count))

        factors = self._factors(echoes)
        products = (
            over_band[:, _BY_DELAY][..., _BY_DELAY] * factors.conj()[..., None, None] * factors
        )
        products *= over_time[_POWER_OF_U[:, None] + _POWER_OF_U].transpose(2, 0, 3, 1)
        return products.real.reshape(values.size, values.size)

    def covariance(self, echoes: Echoes) -> Reals:
        """The Cramér-Rao bound for N0 = 2, as [echo, parameter, echo, parameter]."""
        inverse = _inverse(self.curvature(echoes), echoes.free.ravel(), 0)
        return inverse.reshape(*echoes.values.shape, *echoes.values.shape)

    def distinct_energies(self, echoes: Echoes) -> Reals:
        """How much more would be left without each echo, if the others' gains made up for it."""
        gains_only = np.tile(np.arange(6) <= IM, len(echoes))
        variances = np.diag(_inverse(self.curvature(echoes), gains_only, 0))[RE::6]
        return abs(echoes.gains) ** 2 / variances

    def refined(self, echoes: Echoes, samples: Samples | None = None) -> Echoes:
        """Levenberg-Marquardt steps on all the echoes together, which came out of `samples`."""
        damping = 0.0
        for _ in range(_MOST_STEPS if len(echoes) else 0):
            gradient, curvature = self.gradient(echoes).ravel(), self.curvature(echoes)
            while True:
                step = _inverse(curvature, echoes.free.ravel(), damping) @ gradient
                if step @ gradient <= _LEAST_GAIN * echoes.left / self._known_count or damping > 10:
                    return echoes
                step = step.reshape(-1, 6)
                step /= np.maximum(abs(step) / _LONGEST_STEP, 1).max(axis=1, keepdims=True)
                trial = self.cancelled(echoes.values + step, echoes.moving, samples)
                if trial.left < echoes.left:
                    break
                damping = max(10 * damping, 0.01)
            echoes, damping = trial, damping / 10
        return echoes


def _inverse(curvature: Reals, free: NDArray[np.bool_], damping: float) -> Reals:
    """Of the free parameters' part, with zeros elsewhere."""
    part = curvature[np.ix_(free, free)]
    scale = 1 / np.sqrt(np.maximum(np.diag(part), 1e-200))
    scales = np.outer(scale, scale)
    inverse = np.zeros_like(curvature)
    ridge = (damping + 1e-9) * np.eye(len(part))
    inverse[np.ix_(free, free)] = np.linalg.inv(part * scales + ridge) * scales
    return inverse
