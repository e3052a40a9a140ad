"""Choosing a direction's mode from its receiver's reports, corrected by the acknowledgements."""

import math
from collections import deque

import numpy as np

from .._native import MODES, mcs_for_snr

_SNRS_DB = [-30.0, *(mode.least_snr_db for mode in MODES)]
_BITS_PER_CELL = [0.0, *(mode.bits_per_cell for mode in MODES)]

# Reports on about this many bursts are still on their way when a mode is chosen.
_REPORT_LAG = 2
_MEAN_WEIGHT, _MOMENT_WEIGHT = 0.1, 0.05
# A report further from the mean than this many deviations, and decibels, is a step.
_STEP_DEVIATIONS, _STEP_DB = 3.0, 3.0

# The share of first transmissions that may fail, as is usual in cellular links.
_TARGET_FAILURE_RATE = 0.1
# The correction after a failure. It starts large, to find an unknown channel's offset quickly.
_FIRST_CORRECTION_DB, _LAST_CORRECTION_DB, _SETTLING_BURSTS = 2.0, 0.25, 15
_OFFSET_LIMITS_DB = -15.0, 8.0
# A failure in a fade this much deeper than was foreseen says nothing about the ladder.
_UNFORESEEN_FADE_DB = 2.0


class SnrForecast:
    """A first-order linear predictor: the latest report in slow fading, and the mean in fast."""

    def __init__(self) -> None:
        self._latest: deque[float] = deque(maxlen=_REPORT_LAG)
        self._mean_db = self._variance = self._covariance = 0.0

    def add(self, snr_db: float) -> None:
        step_db = _STEP_DEVIATIONS * math.sqrt(self._variance) + _STEP_DB
        if not self._latest or abs(snr_db - self._mean_db) > step_db:
            self._variance += _MOMENT_WEIGHT * _STEP_DB**2 * bool(self._latest)
            self._mean_db = snr_db
            self._latest.extend([snr_db] * _REPORT_LAG)
        now, before = snr_db - self._mean_db, self._latest[0] - self._mean_db
        self._variance += _MOMENT_WEIGHT * (now * now - self._variance)
        self._covariance += _MOMENT_WEIGHT * (now * before - self._covariance)
        self._mean_db += _MEAN_WEIGHT * now
        self._latest.append(snr_db)

    @property
    def snr_db(self) -> float:
        if not self._latest:
            return _SNRS_DB[0]
        correlation = min(max(self._covariance / (self._variance + 1e-9), 0), 1)
        return self._mean_db + correlation * (self._latest[-1] - self._mean_db)


class RateControl:
    """Outer-loop link adaptation: an offset on the SNR falls with each failure and creeps up."""

    def __init__(self, fixed_mcs: int | None) -> None:
        self.forecast = SnrForecast()
        self._fixed_mcs = fixed_mcs
        self._offset_db = 0.0
        self._outcomes = 0

    def mcs(self, margin_db: float = 0.0) -> int:
        """For data."""
        return self.adapted_mcs(margin_db) if self._fixed_mcs is None else self._fixed_mcs

    def adapted_mcs(self, margin_db: float) -> int:
        snr_db = self.forecast.snr_db + self._offset_db - margin_db
        return mcs_for_snr(min(max(snr_db, -100), 100))

    def bits_per_cell(self, snr_db: float) -> float:
        """What a burst that was reported at this SNR could have carried."""
        return float(np.interp(snr_db + self._offset_db, _SNRS_DB, _BITS_PER_CELL))

    def note_success(self, mcs: int) -> None:
        if mcs < len(MODES) - 1:
            self._correct(_TARGET_FAILURE_RATE / (1 - _TARGET_FAILURE_RATE))

    def note_failure(self, mcs: int, fade_db: float) -> None:
        """fade_db: how far the burst's SNR was below the forecast."""
        if mcs > 0 and fade_db < _UNFORESEEN_FADE_DB:
            self._correct(-1)

    def _correct(self, steps: float) -> None:
        size_db = _FIRST_CORRECTION_DB / (1 + self._outcomes / _SETTLING_BURSTS)
        self._outcomes += 1
        lowest_db, highest_db = _OFFSET_LIMITS_DB
        offset_db = self._offset_db + steps * max(size_db, _LAST_CORRECTION_DB)
        self._offset_db = min(max(offset_db, lowest_db), highest_db)
