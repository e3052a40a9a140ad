"""The cross-ambiguity function: the received samples' match to every delay and Doppler.

Short blocks are correlated in delay, and an FFT across the blocks gives Doppler.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import windows
from .._checks import require_range
from .._native import FrameFormat
from .observation import DELAY_REACH, Observation, Samples, cut, power_of
from .search import Search

Reals = NDArray[np.float64]

LARGEST_CELL_COUNT = 1 << 26
_VALUES_AT_ONCE = 1 << 18
_TAPER_LEN = 256


@dataclass(frozen=True)
class Region:
    """Delays in samples, and Doppler either way in cycles per sample."""

    first_delay: int
    last_delay: int
    max_cycles: float


@functools.lru_cache(maxsize=8)
def _taper(name: str, sidelobe_db: float) -> Reals:
    frame = FrameFormat(_TAPER_LEN, 4, pilot="none")
    return windows.by_name(frame, name, sidelobe_db=sidelobe_db).values[:, 0].real.astype(float)


def _taper_at(places: Reals, search: Search, axis: str) -> Reals:
    """The window at places from 0 to 1, and nothing beyond them."""
    if search.window_axis not in (axis, "both") or search.window == "rectangular":
        return np.ones(len(places))
    centres = (np.arange(_TAPER_LEN) + 0.5) / _TAPER_LEN
    values = np.interp(places, centres, _taper(search.window, search.sidelobe_db))
    return values * ((places >= 0) & (places <= 1))


def block_sums(values: NDArray[np.float32], block_len: int) -> Reals:
    return np.add.reduceat(values, np.arange(0, len(values), block_len)).astype(float)


class SentEnergy:
    """How the sent energy that can be heard is spread over time and over frequency."""

    def __init__(self, observation: Observation, region: Region) -> None:
        from scipy import fft

        # Most echoes are near the start of the region, or near delay 0 if that is in it.
        delay = min(max(0, region.first_delay), region.last_delay)
        sent = cut(observation.sent, observation.lead - delay, len(observation.received))
        sent *= observation.known
        self.envelope = power_of(sent)
        self.total = float(self.envelope.sum(dtype=float))

        size = max(512, 1 << (4 * (region.last_delay - region.first_delay)).bit_length())
        pieces = cut(sent, -size // 2, (len(sent) // size + 2) * size)
        window = np.sin(np.pi * (np.arange(size) + 0.5) / size).astype(np.float32)
        spectrum = np.zeros(size)
        for shifted in (pieces, pieces[size // 2 : -size // 2]):
            rows = shifted.reshape(-1, size)
            for some in np.array_split(rows, len(shifted) // _VALUES_AT_ONCE + 1):
                spectrum += power_of(fft.fft(some * window)).sum(axis=0, dtype=float)
        #: In radians per sample, ascending, and each one's share of the energy.
        self.frequencies = 2 * np.pi * fft.fftshift(fft.fftfreq(size))
        self.spectrum = fft.fftshift(spectrum) / max(spectrum.sum(), 1e-300)
        low, high = np.searchsorted(np.cumsum(self.spectrum), [0.003, 0.997]).clip(0, size - 1)
        self.band = self.frequencies[low] - np.pi / size, self.frequencies[high] + np.pi / size

    def rms_bandwidth(self) -> float:
        """In radians per sample, about the mean frequency."""
        mean = self.spectrum @ self.frequencies
        return math.sqrt(self.spectrum @ (self.frequencies - mean) ** 2)


class Ambiguity:
    """Maps of one region, two cells to a sample and to a Doppler bin, scaled as power gains."""

    def __init__(
        self, observation: Observation, region: Region, energy: SentEnergy, search: Search | None
    ) -> None:
        """With no `search` there is no window, and the map is the matched filter's."""
        from scipy import fft

        count = len(observation.received)
        self._observation, self._region, self._energy = observation, region, energy
        # An echo at the edge of the region turns a quarter cycle in a block, and loses 0.9 dB.
        self._block_len = max(1, min(int(0.25 / region.max_cycles), count // 32))
        blocks = -(-count // self._block_len)
        self._doppler_size = fft.next_fast_len(2 * blocks)
        step = 1 / (self._doppler_size * self._block_len)
        most = min(math.ceil(region.max_cycles / step), (self._doppler_size - 1) // 2)
        self._rows = np.arange(-most, most + 1)
        self.cycles = self._rows * step
        self.delays = np.arange(2 * region.first_delay, 2 * region.last_delay + 1) / 2
        require_range(
            "the number of cells in the map",
            len(self.delays) * max(len(self.cycles), blocks - 2),
            1,
            LARGEST_CELL_COUNT,
            "shorten the span, or narrow the delays or the Doppler",
        )
        self._size = fft.next_fast_len(self._block_len + len(self.delays) // 2 + 2 * DELAY_REACH)

        def band_taper(frequencies: Reals) -> Reals:
            places = (frequencies - energy.band[0]) / (energy.band[1] - energy.band[0])
            return _taper_at(places, search, "frequency") if search else np.ones(len(places))

        places = (np.arange(blocks) + 0.5) / blocks
        over_time = _taper_at(places, search, "time") if search else np.ones(blocks)
        block_energy, over_band = (
            block_sums(energy.envelope, self._block_len),
            band_taper(energy.frequencies),
        )
        time_gain = max(float(over_time @ block_energy), 1e-30)
        band_gain = max(float(over_band @ energy.spectrum), 1e-30)
        self._time_taper = (over_time / time_gain).astype(np.float32)
        self._band_taper = (band_taper(2 * np.pi * fft.fftfreq(self._size)) / band_gain).astype(
            np.float32
        )
        self._time_shape = np.asarray(over_time * block_energy / time_gain, np.float64)
        band_shape = over_band * energy.spectrum / band_gain
        in_band = (energy.band[0] < energy.frequencies) & (energy.frequencies < energy.band[1])
        self._flat_band_shape = over_band * in_band
        #: A cell's mean power for noise of power 1.
        self.noise_gain = float((self._time_shape @ over_time) * (band_shape @ over_band)) / (
            time_gain * band_gain
        )

    def of(self, received: Samples) -> NDArray[np.float32]:
        """[Doppler, delay]"""
        from scipy import fft

        matches = self._block_matches(received)
        power = np.empty((len(self.delays), len(self.cycles)), np.float32)
        step = max(_VALUES_AT_ONCE // self._doppler_size, 1)
        for first in range(0, len(self.delays), step):
            spectra = fft.fft(matches[first : first + step], self._doppler_size)
            power[first : first + step] = power_of(spectra[:, self._rows])
        return power.T

    def _block_matches(self, received: Samples) -> Samples:
        """[delay, block]"""
        from scipy import fft

        size, block_len, blocks = self._size, self._block_len, len(self._time_taper)
        before = self._region.last_delay + DELAY_REACH
        sent = cut(
            self._observation.sent, self._observation.lead - before, blocks * block_len + size
        )
        sent_rows = np.lib.stride_tricks.sliding_window_view(sent, size)[::block_len][:blocks]
        received_rows = cut(received, 0, blocks * block_len).reshape(blocks, block_len)
        half_sample = np.exp(1j * np.pi * fft.fftfreq(size)).astype(np.complex64)
        lags = (self.delays[::2].astype(int) - before) % size
        matches = np.empty((len(self.delays), blocks), np.complex64)
        step = max(_VALUES_AT_ONCE // size, 1)
        for first in range(0, blocks, step):
            some = slice(first, first + step)
            product = fft.fft(received_rows[some] * self._time_taper[some, None], size)
            product *= fft.fft(sent_rows[some]).conj()
            product *= self._band_taper
            matches[::2, some] = fft.ifft(product)[:, lags].T
            matches[1::2, some] = fft.ifft(product * half_sample)[:, lags[:-1]].T
        return matches

    def _column(self, weights: Reals, cycles: float) -> Samples:
        from scipy import fft

        times = np.arange(len(weights)) * self._block_len
        middle = (len(self._observation.received) - self._block_len) / 2
        turned = weights / weights.sum() * np.exp(2j * np.pi * cycles * (times - middle))
        return fft.fft(turned, self._doppler_size)[self._rows].astype(np.complex64)

    def doppler_response(self, cycles: float) -> Samples:
        """The column through an echo of gain 1, with the lobes that gaps between bursts add."""
        return self._column(self._time_shape, cycles)

    def window_response(self, delay: float, cycles: float) -> tuple[Samples, Samples]:
        """The column and the row through an echo of gain 1, were the signal even and flat."""
        from scipy import fft

        weights = self._flat_band_shape / self._flat_band_shape.sum()
        turns = np.exp(1j * self._energy.frequencies * (self.delays[0] - delay))
        row = fft.ifft(weights * turns, 2 * len(weights), norm="forward")[: len(self.delays)]
        # The frequencies start at −π, not at 0.
        row *= (-1j) ** (np.arange(len(row)) % 4)
        return self._column(self._time_taper.astype(float), cycles), row.astype(np.complex64)
