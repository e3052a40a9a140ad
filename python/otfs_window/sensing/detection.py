"""Finding echoes: take the map's strongest peaks, fit and cancel them, and look again.

Random data give every echo a floor of sidelobes, about as far down as there are samples, which no
window lowers. Cancelling the echo in the samples takes its floor away.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .ambiguity import Ambiguity, Reals, Region, SentEnergy
from .echoes import BEND, DELAY, DRIFT, IM, RE, Echoes, EchoFitter
from .observation import NothingSent, Observation
from .search import Search

_PEAKS_AT_ONCE = 8
#: A peak between the map's cells, at the edge of its Doppler, shows 2.3 dB below its height.
_CELL_LOSS = 0.55
#: Up to 0.9 dB of that is from the delay alone.
_DELAY_LOSS = 0.8
#: Filters differ a little from a pure delay, so an echo leaves a residue at its own Doppler. The
#: emulator's interpolator, good to −58 dB, is one. Nothing this far below is reported there.
_RESIDUE = 10**-5.5
#: Nor this far below the strongest anywhere: the pilots carry its residue elsewhere at −88 dB.
_DYNAMIC_RANGE = 1e-8
#: Beyond this many radians per sample, no practical interpolator is a pure delay.
_INTERPOLATED_BAND = 2 * np.pi * 0.41
#: An echo's drift and acceleration are fitted if they explain this many times N0. Noise alone does
#: so once in 160,000 echoes.
_MOTION_EVIDENCE = 12


def peak_threshold(false_alarm_rate: float, delay_extent: float, doppler_extent: float) -> float:
    """The power, over the mean, that the highest peak of noise exceeds with this probability.

    Each extent is the region's side times the RMS spread of the conjugate variable, in radians.
    The expected number of peaks is the Euler characteristic of a χ² field with two degrees of
    freedom: K. J. Worsley, "Local maxima and the expected Euler characteristic of excursion sets
    of χ², F and t fields", Advances in Applied Probability 26 (1994).
    """
    peaks, level = -math.log1p(-false_alarm_rate), 10.0
    for _ in range(20):
        inside = delay_extent * doppler_extent * (2 * level - 1) / (2 * math.pi)
        on_edges = (delay_extent + doppler_extent) * math.sqrt(level / math.pi)
        level = max(math.log((inside + on_edges + 1) / peaks), 1)
    return level


class Detector:
    """After `run`, `noise` is N0 and `windowed_residual` the map of what is left."""

    def __init__(self, observation: Observation, region: Region, search: Search) -> None:
        self.energy = energy = SentEnergy(observation, region)
        if energy.total == 0:
            raise NothingSent("nothing was sent during this span")
        self.windowed = Ambiguity(observation, region, energy, search)
        self._matched = Ambiguity(observation, region, energy, None)
        self.fitter = EchoFitter(observation, energy)
        self._region, self._most = region, search.max_targets
        self._cycles = self._matched.cycles
        self.threshold = peak_threshold(
            search.false_alarm_rate,
            (region.last_delay - region.first_delay) * energy.rms_bandwidth(),
            4 * np.pi * self._cycles[-1] * self.fitter.time_spread(),
        )
        self._outside_band = energy.spectrum[abs(energy.frequencies) > _INTERPOLATED_BAND].sum()
        self.noise = 0.0
        self.windowed_residual: NDArray[np.float32] = np.empty((0, 0), np.float32)

    def run(self) -> Echoes:
        """The window keeps each round's peaks apart. The last look has none, and so no loss."""
        echoes = self.fitter.cancelled(np.empty((0, 6)), np.empty(0, bool))
        while True:
            self.windowed_residual = self.windowed.of(echoes.residual)
            better = self._improved(echoes, self.windowed, self.windowed_residual, 1)
            if better is None:
                power = self._matched.of(echoes.residual)
                better = self._improved(echoes, self._matched, power, _CELL_LOSS)
            if better is None:
                return echoes
            echoes = better

    def _improved(
        self, echoes: Echoes, ambiguity: Ambiguity, power: NDArray[np.float32], share: float
    ) -> Echoes | None:
        """More echoes or better ones, or None if the map holds nothing more."""
        # The median of an exponential distribution is ln 2 of its mean, and targets hardly move it.
        some = power[:: len(power) // 2000 + 1]
        self.noise = max(float(np.median(some)) / math.log(2) / ambiguity.noise_gain, 1e-60)
        floors = self._floors(echoes)
        level = self.threshold * self.noise * ambiguity.noise_gain
        peaks = self._peaks(power, share * np.maximum(floors, level))
        if not peaks:
            return None
        better = self._with_motion(echoes, power[peaks[0]] * self.energy.total)
        if better is None:
            better = self._with_peaks(echoes, power, peaks, floors, ambiguity.noise_gain)
        if better is None:
            return None
        better = self._pruned(self.fitter.refined(better))
        # A round must explain something, or a peak that is fitted and pruned would come for ever.
        least = max(
            self.threshold * self.noise / 2, 1e-3 * float(power[peaks[-1]]) * self.energy.total
        )
        return better if echoes.left - better.left > least else None

    def _floors(self, echoes: Echoes) -> Reals:
        """For each row, the power below which a peak may be a stronger echo's residue."""
        from scipy import ndimage

        powers = abs(echoes.gains) ** 2
        floors = np.full(len(self._cycles), _DYNAMIC_RANGE * powers.max(initial=0))
        for row, power in zip(echoes.values, powers, strict=True):
            residue = max(_RESIDUE, (self._outside_band * math.sin(math.pi * row[DELAY])) ** 2)
            if power * residue * self.energy.total > self.noise:
                column = abs(self._matched.doppler_response(self.fitter.cycles_of(row))) ** 2
                floors = np.maximum(floors, power * residue * ndimage.maximum_filter1d(column, 5))
        return floors

    @staticmethod
    def _peaks(power: NDArray[np.float32], levels: Reals) -> list[tuple[int, int]]:
        """The strongest rows' highest cells, where those are local maxima above the row's level."""
        best = power.max(axis=1)
        padded = np.pad(best, 1)
        rows = np.flatnonzero((best > levels) & (best >= padded[:-2]) & (best >= padded[2:]))
        rows = rows[np.argsort(-best[rows])][:_PEAKS_AT_ONCE]
        return [(int(row), int(power[row].argmax())) for row in rows]

    def _with_motion(self, echoes: Echoes, peak_energy: float) -> Echoes | None:
        """Frees the drift and acceleration of the echoes whose motion explains the highest peak."""
        if echoes.moving.all():
            return None
        gradients = self.fitter.gradient(echoes)
        gains = np.zeros(len(echoes))
        for index in np.flatnonzero(~echoes.moving):
            alone = replace(echoes, values=echoes.values[[index]], moving=np.ones(1, bool))
            gains[index] = (
                gradients[index] @ self.fitter.covariance(alone)[0, :, 0] @ gradients[index]
            )
        chosen = gains > max(peak_energy, _MOTION_EVIDENCE * self.noise)
        return replace(echoes, moving=echoes.moving | chosen) if chosen.any() else None

    def _with_peaks(
        self,
        echoes: Echoes,
        power: NDArray[np.float32],
        peaks: list[tuple[int, int]],
        floors: Reals,
        noise_gain: float,
    ) -> Echoes | None:
        """Adds each peak that is still there once the stronger ones are cancelled."""
        fitter, found = self.fitter, echoes
        for row, column in peaks:
            if len(found) >= self._most:
                break
            noise = self.noise
            # A tone that is not ours raises a whole row, through the pilots that repeat.
            if power.shape[1] >= 64:
                row_noise = float(np.median(power[row])) / math.log(2) / noise_gain
                noise = row_noise if row_noise > 3 * noise else noise
            least = max(self.threshold * noise, floors[row] * self.energy.total)

            cycles = self._cycles[row]
            reach = min(self._cycles[-1] - abs(cycles), 1 / 256) + 0.5 / fitter.count
            start = fitter.near(self._matched.delays[column], cycles, reach, found.residual)
            height = start[RE] ** 2 + start[IM] ** 2
            if height < max(power[row, column] / 4, _DELAY_LOSS * least / self.energy.total):
                continue
            one = fitter.cancelled(start[None], np.zeros(1, bool), found.residual)
            one = fitter.refined(one, found.residual)
            if found.left - one.left > least and self._is_inside(one.values[0]):
                values = np.concatenate([found.values, one.values])
                found = replace(one, values=values, moving=np.append(found.moving, False))
        return None if found is echoes else found

    def _is_inside(self, row: Reals) -> bool:
        return bool(self._region.first_delay - 1 <= row[DELAY] <= self._region.last_delay + 1)

    def _pruned(self, echoes: Echoes) -> Echoes:
        """Without the echoes and motions that the others have made needless."""
        while len(echoes):
            covariance = self.fitter.covariance(echoes)
            values, moving = echoes.values.copy(), echoes.moving.copy()
            needless = self.fitter.distinct_energies(echoes) / (self.threshold * self.noise / 2)
            if needless.min() < 1:
                kept = np.arange(len(echoes)) != needless.argmin()
                values, moving = values[kept], moving[kept]
            else:
                for i in np.flatnonzero(moving):
                    motion, spread = values[i, DRIFT:], covariance[i, DRIFT:, i, DRIFT:]
                    if motion @ np.linalg.solve(spread, motion) < _MOTION_EVIDENCE * self.noise / 2:
                        values[i, [DRIFT, BEND]], moving[i] = 0, False
                if np.array_equal(moving, echoes.moving):
                    break
            echoes = self.fitter.refined(self.fitter.cancelled(values, moving))
        return echoes
