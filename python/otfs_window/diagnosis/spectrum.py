"""Where in a capture's spectrum there are signals. Frequencies are in cycles per sample."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .excerpt import Samples

BIN_COUNT = 512

_MOST_BANDS = 3
# Narrower than this is a tone, or a signal that could not be resampled to the link's rate anyway.
_NARROWEST_BINS = 6
_LEAST_RISE_DB = 2.0


@dataclass(frozen=True)
class Band:
    centre: float
    width: float
    rise_db: float  #: of its density over the floor


def spectrogram(samples: Samples, bin_count: int = BIN_COUNT) -> NDArray[np.float32]:
    """Power as [time, frequency], lowest frequency first. A row's mean is its samples' power."""
    from scipy import fft

    taper = np.hanning(bin_count + 2)[1:-1].astype(np.float32)
    rows = samples[: len(samples) // bin_count * bin_count].reshape(-1, bin_count)
    bins = fft.fft(rows * (taper / np.linalg.norm(taper)))
    return np.fft.fftshift(bins.real**2 + bins.imag**2, axes=1)


def frequencies(bin_count: int = BIN_COUNT) -> NDArray[np.float64]:
    """Of a spectrogram's columns."""
    return np.fft.fftshift(np.fft.fftfreq(bin_count, 1.0))


def _runs(above: NDArray[np.bool_]) -> list[NDArray[np.intp]]:
    """The bins of each run, counting on past the last bin where a run wraps around."""
    if above.all():
        return []
    first = int(np.argmin(above))
    bins = first + np.flatnonzero(np.roll(above, -first))
    return np.split(bins, np.flatnonzero(np.diff(bins) > 1) + 1)


def occupied_bands(samples: Samples) -> list[Band]:
    """The plateaus of the spectrum, the most powerful first. Edges are at half a plateau's rise."""
    from scipy import ndimage

    powers = spectrogram(samples)
    if not powers.any():
        return []
    density = powers.mean(axis=0, dtype=float)
    density = ndimage.median_filter(density, _NARROWEST_BINS + 1, mode="wrap")
    floor = max(np.percentile(density, 5), density.max() * 1e-12)
    bands: list[Band] = []
    threshold = density.max()
    while (threshold := threshold / 2) > floor * 10 ** (_LEAST_RISE_DB / 10) / 2:
        for run in _runs(density > max(threshold, floor * 10 ** (_LEAST_RISE_DB / 10))):
            if len(run) < _NARROWEST_BINS:
                continue
            inside = density[run % BIN_COUNT]
            plateau = np.median(inside)
            # A threshold well up the sides cuts through a faded plateau instead of bounding it.
            if threshold > floor + 0.5 * (plateau - floor):
                continue
            low, high = run[inside > floor + 0.3 * (plateau - floor)][[0, -1]]
            centre = ((low + high) / 2 / BIN_COUNT) % 1 - 0.5
            band = Band(centre, (high - low + 1) / BIN_COUNT, 10 * np.log10(plateau / floor))
            if not any(_alike(band, known) for known in bands):
                bands.append(band)
    return sorted(bands, key=lambda band: -band.width * 10 ** (band.rise_db / 10))[:_MOST_BANDS]


def _alike(one: Band, other: Band) -> bool:
    return max(abs(one.centre - other.centre), abs(one.width - other.width) / 2) < one.width / 20


def repetition_lag(samples: Samples, near: float, tolerance: float) -> float:
    """The lag, within that share of `near`, at which the samples best repeat.

    A cyclic prefix repeats one FFT length later, whatever the carrier offset.
    """
    from scipy import fft

    # Padding the spectrum interpolates between whole lags.
    fineness, size = 8, 1 << int(np.ceil(np.log2(8 * near)))
    rows = samples[: len(samples) // size * size].reshape(-1, size)
    density = np.fft.fftshift((np.abs(fft.fft(rows)) ** 2).sum(axis=0))
    likeness = np.abs(fft.ifft(density, fineness * size))
    low, high = (round(near * (1 + side * tolerance) * fineness) for side in (-1, 1))
    peak = low + int(np.argmax(likeness[low : high + 1]))
    before, at, after = likeness[peak - 1 : peak + 2]
    bend = before - 2 * at + after
    return (
        float(peak + (np.clip((before - after) / (2 * bend), -1, 1) if bend < 0 else 0)) / fineness
    )
