"""NR's slots as samples (TS 38.211 §5.3.1), and what its receiver is told about the channel.

Sionna's own modulator gives every symbol one prefix of whole samples at the occupied bandwidth,
which is too coarse for a few resource blocks.
"""

from dataclasses import dataclass

import numpy as np
from gnuradio import otfs_window as otfs
from numpy.typing import NDArray
from scipy import special

#: The lowest rate at which the prefix of every spacing is a whole number of samples.
SAMPLE_RATE_HZ = 7.68e6
_HALF_SUBFRAME_LEN = 3840

Complex = NDArray[np.complex128]


@dataclass(frozen=True)
class Layout:
    """Everything about a PUSCH but its MCS. Data share the DM-RS symbols (one CDM group)."""

    spacing_khz: int
    extended_prefix: bool
    resource_blocks: int
    mapping_type: str
    dmrs_type: int
    dmrs_symbols: int

    def __str__(self) -> str:
        prefix = " extended" * self.extended_prefix
        return (
            f"{self.spacing_khz} kHz{prefix}, "
            f"{self.dmrs_symbols} × DM-RS {self.mapping_type}{self.dmrs_type}"
        )

    @property
    def fft_size(self) -> int:
        return round(SAMPLE_RATE_HZ / (1e3 * self.spacing_khz))

    @property
    def prefix_len(self) -> int:
        return self.fft_size // 4 if self.extended_prefix else self.fft_size * 9 // 128

    @property
    def slot_s(self) -> float:
        return 15e-3 / self.spacing_khz

    @property
    def symbols(self) -> int:
        return 12 if self.extended_prefix else 14

    @property
    def subcarriers(self) -> NDArray[np.int64]:
        return np.arange(12 * self.resource_blocks) - 6 * self.resource_blocks

    def body_starts(self, slots: int) -> NDArray[np.int64]:
        """Where each symbol's prefix ends. The first in each half millisecond takes up the rest."""
        symbol_len = self.prefix_len + self.fft_size
        in_half, rest = divmod(_HALF_SUBFRAME_LEN, symbol_len)
        symbol = np.arange(slots * self.symbols)
        return symbol * symbol_len + self.prefix_len + rest * (symbol // in_half + 1)


def modulate(layout: Layout, grids: Complex) -> NDArray[np.complex64]:
    """From grids[slot, symbol, subcarrier], by a unitary transform."""
    size, starts = layout.fft_size, layout.body_starts(len(grids))
    spectra = np.zeros((len(starts), size), complex)
    spectra[:, layout.subcarriers] = grids.reshape(len(starts), -1)
    bodies = np.fft.ifft(spectra, norm="ortho")
    symbol = np.repeat(np.arange(len(starts)), np.diff(starts + size, prepend=0))
    return bodies[symbol, (np.arange(len(symbol)) - starts[symbol]) % size].astype(np.complex64)


def demodulate(layout: Layout, samples: NDArray[np.complex64], slots: int, lag: int) -> Complex:
    """Each FFT begins `lag` samples after its prefix ends, which takes `lag` off every delay."""
    size = layout.fft_size
    windows = layout.body_starts(slots)[:, None] + lag + np.arange(size)
    spectra = np.fft.fft(np.pad(samples, (0, size))[windows], norm="ortho")
    return spectra[:, layout.subcarriers].reshape(slots, layout.symbols, -1)


@dataclass(frozen=True)
class Statistics:
    lag: int  #: the FFT's timing with the least interference between symbols
    time: Complex  #: the channel's covariance between symbols
    frequency: Complex  #: and between subcarriers
    interference: float  #: between carriers and symbols, as a share of the signal's power


def statistics(layout: Layout, model: otfs.ChannelModel) -> Statistics:
    """For Rayleigh taps that share one Doppler spectrum, Jakes'."""
    size, prefix_len, doppler_hz = layout.fft_size, layout.prefix_len, model.taps[0].doppler_hz
    powers = np.array([abs(tap.gain) ** 2 for tap in model.taps])
    delays = np.array([tap.delay_s for tap in model.taps]) * SAMPLE_RATE_HZ

    def kept_power(lag: int) -> NDArray[np.float64]:
        """Of each tap, in its own cell."""
        outside = np.maximum(delays - lag - prefix_len, 0) + np.maximum(lag - delays, 0)
        return np.asarray(powers * np.maximum(1 - outside / size, 0) ** 2)

    lags = np.arange(-prefix_len, size)
    kept = np.array([kept_power(lag).sum() for lag in map(int, lags)])
    lag = int(np.median(lags[kept >= kept.max() - 1e-12]))

    def correlation(samples: NDArray[np.int64]) -> NDArray[np.float64]:
        apart_s = np.subtract.outer(samples, samples) / SAMPLE_RATE_HZ
        return np.asarray(special.j0(2 * np.pi * doppler_hz * apart_s))

    steady_share = correlation(np.arange(size)).mean()
    responses = np.exp(-2j * np.pi * np.outer(layout.subcarriers, delays - lag) / size)
    frequency = (responses * kept_power(lag)) @ responses.conj().T
    wanted = steady_share * kept_power(lag).sum()
    return Statistics(
        lag,
        correlation(layout.body_starts(1)).astype(complex),
        steady_share * frequency,
        float(powers.sum() - wanted),
    )
