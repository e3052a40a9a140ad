"""What windows do to the channel, the noise, the estimator and the detector, in closed form.

A window left as None is rectangular. Grids have shape (N, M), with negative Doppler in the last
rows. A path is a `Path` or a tuple (gain, delay_samples, doppler_hz). Powers and errors are linear
unless their name ends in `_db`.

Example:

    >>> frame = otfs.preset_frame("paper")
    >>> window = otfs.windows.dolph_chebyshev(frame, -40)
    >>> round(otfs.analysis.lobes(window).sidelobe_db)
    -40
    >>> otfs.analysis.estimation_floor(frame, window) < otfs.analysis.estimation_floor(frame)
    True
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._checks import require_range
from ._native import ChannelState, FrameFormat, Path, Window
from .waveform import isfft, pilot_grid, sfft

__all__ = [
    "ChannelPower",
    "Lobes",
    "approximate_floor",
    "channel_power",
    "delay_response",
    "detection_mse",
    "doppler_response",
    "effective_channel",
    "estimation_floor",
    "lobes",
    "noise_covariance",
    "pilot_overhead",
    "taper",
    "transmit_power",
]

_Paths = Sequence[Path | tuple[complex, float, float]]
_POINTS_PER_BIN = 256


def _gains(frame: FrameFormat, *windows: Window | None) -> NDArray[np.complex128]:
    product = np.ones(frame.shape, complex)
    for values in (window.values for window in windows if window is not None):
        if values.shape != frame.shape:
            raise ValueError(f"the window has shape {values.shape} but the frame {frame.shape}")
        product *= values
    return product


def _as_filter(frame: FrameFormat, tf: ArrayLike) -> NDArray[np.complex64]:
    """The delay-Doppler filter that multiplying by `tf` amounts to."""
    return sfft(tf, frame) / np.float32(frame.cell_count**0.5)


def _noise_weights(frame: FrameFormat, rx_window: Window | None) -> NDArray[np.float64]:
    """Each TF cell's noise over N0. The demodulator folds a zero-padded tail onto its symbol."""
    weights: NDArray[np.float64] = np.square(np.abs(_gains(frame, rx_window)))
    if frame.pulse == "rectangular" and frame.prefix in ("zp", "rzp"):
        weights[: None if frame.prefix == "zp" else 1] *= 1 + frame.prefix_len / frame.fft_size
    return weights


def taper(window: Window, axis: str = "time") -> NDArray[np.complex128]:
    """Return a window along one axis, averaged over the other.

    Along 'time' it has N values. Along 'frequency' it has M, from the lowest frequency to the
    highest.
    """
    if axis not in ("time", "frequency"):
        raise ValueError(f"axis must be time or frequency; got {axis!r}")
    values = window.values.astype(complex)
    return values.mean(axis=1) if axis == "time" else np.fft.fftshift(values.mean(axis=0))


def doppler_response(window: Window, offsets_bins: ArrayLike) -> NDArray[np.complex128]:
    """Return G(k), the gain with which a path appears `offsets_bins` Doppler bins from its place.

    The offsets need not be whole, and the result has their shape. A rectangular window has
    G(0) = 1.
    """
    weights = taper(window)
    rotation = np.exp(-2j * np.pi * np.asarray(offsets_bins, float) / len(weights))
    return np.asarray(np.polyval(weights[::-1], rotation) / len(weights), complex)


def delay_response(window: Window, offsets_bins: ArrayLike) -> NDArray[np.complex128]:
    """Return F(l), the gain with which a path appears `offsets_bins` delay bins from its place.

    The offsets need not be whole, and the result has their shape. A rectangular window has
    F(0) = 1.
    """
    weights = taper(window, "frequency")
    rotation = np.exp(2j * np.pi * np.asarray(offsets_bins, float) / len(weights))
    return np.polyval(weights[::-1], rotation) / rotation ** (len(weights) // 2) / len(weights)


@dataclass(frozen=True)
class Lobes:
    """The shape of a window's response.

    - `sidelobe_db`: The highest sidelobe, relative to the peak, or −inf if there is none.
    - `mainlobe_bins`: The full width of the main lobe at the level of that sidelobe.
    - `null_to_null_bins`: The full width of the main lobe between its first nulls.
    """

    sidelobe_db: float
    mainlobe_bins: float
    null_to_null_bins: float


def lobes(window: Window, axis: str = "time") -> Lobes:
    """Return the `Lobes` of the Doppler response (axis 'time') or delay response ('frequency')."""
    weights = taper(window, axis)
    response = np.abs(np.fft.fft(weights, len(weights) * _POINTS_PER_BIN))
    response = np.roll(response, -response.argmax())
    sides = (response, np.roll(response[::-1], 1))
    # A null is where the response first rises again, by more than rounding.
    rises = [np.diff(side) > 1e-12 * response[0] for side in sides]
    nulls = [int(rise.argmax()) if rise.any() else len(response) // 2 for rise in rises]
    outside = response[nulls[0] + 1 : len(response) - nulls[1]]
    if outside.size == 0:
        return Lobes(-np.inf, float(len(weights)), float(len(weights)))
    level = outside.max()
    width = sum(
        np.interp(-level, -side[: null + 1], np.arange(null + 1))
        for side, null in zip(sides, nulls, strict=True)
    )
    return Lobes(
        float(20 * np.log10(level / response[0])),
        float(width / _POINTS_PER_BIN),
        sum(nulls) / _POINTS_PER_BIN,
    )


def effective_channel(
    frame: FrameFormat,
    paths: _Paths,
    tx_window: Window | None = None,
    rx_window: Window | None = None,
) -> NDArray[np.complex64]:
    """Return h_w[k, l], the delay-Doppler channel seen through the windows, of shape (N, M).

    With ideal pulses, the received grid is the sent one circularly convolved with it. With
    rectangular pulses each tap also turns in phase along delay, and this is its mean.
    """
    response = ChannelState.from_paths(frame, list(paths)).terms[0]
    return _as_filter(frame, response * _gains(frame, tx_window, rx_window))


@dataclass(frozen=True)
class ChannelPower:
    """The power of an effective channel, and its two parts.

    - `total`: Σ|h_w|², which is the sum of the other two.
    - `separate`: The sum of the powers that each path gives alone.
    - `inter_spread`: What the paths' overlap adds. It is negative where they cancel.
    """

    total: float
    separate: float
    inter_spread: float


def channel_power(
    frame: FrameFormat,
    paths: _Paths,
    tx_window: Window | None = None,
    rx_window: Window | None = None,
) -> ChannelPower:
    """Return the effective channel's power, and how much of it comes from paths that overlap."""

    def power(some: _Paths) -> float:
        return float(np.sum(np.abs(effective_channel(frame, some, tx_window, rx_window)) ** 2))

    total, separate = power(paths), sum(power([path]) for path in paths)
    return ChannelPower(total, separate, total - separate)


def noise_covariance(
    frame: FrameFormat, noise_variance: float, rx_window: Window | None = None
) -> NDArray[np.complex64]:
    """Return c[Δk, Δl] = E z[k + Δk, l + Δl] · conj(z[k, l]) for the noise z, of shape (N, M).

    It is the first column of the block-circulant covariance of the delay-Doppler noise, for
    N0 = `noise_variance`. In zero-padded frames some cells have more noise than others, and this is
    the mean over cells.
    """
    require_range("noise_variance", noise_variance, 0, 1e30)
    return _as_filter(frame, noise_variance * _noise_weights(frame, rx_window))


def transmit_power(frame: FrameFormat, tx_window: Window | None = None) -> float:
    """Return the mean power of a sent time-frequency cell, with the pilot and the guard.

    The data symbols have unit energy.
    """
    pilot = isfft(pilot_grid(frame), frame)
    data = pilot == 0 if frame.pilot == "lattice" else frame.data_cell_count / frame.cell_count
    unwindowed = data + np.abs(pilot) ** 2
    return float(np.mean(unwindowed * np.abs(_gains(frame, tx_window)) ** 2))


def detection_mse(channel: ChannelState, tx_window: Window | None = None) -> float:
    """Return the MMSE detector's mean squared error for each symbol, with every cell unknown.

    It is the mean of 1 / (1 + λ|U|²), where λ is a cell's SNR and U the TX window. No RX window
    changes it. It is exact for ideal pulses, and a lower bound for rectangular ones.
    """
    noise = channel.noise_variance + channel.error_variance
    require_range("the channel's noise_variance", noise, 0, 1e30)
    signal = np.sum(np.abs(channel.terms * _gains(channel.frame, tx_window)) ** 2, axis=0)
    return float(np.divide(noise, noise + signal, np.ones_like(signal), where=signal > 0).mean())


def pilot_overhead(frame: FrameFormat) -> float:
    """Return the share of the grid's cells that the pilot and its guard take, from 0 to 1."""
    return float(1 - frame.data_cell_count / frame.cell_count)


def _estimation_region(frame: FrameFormat) -> NDArray[np.bool_]:
    if frame.pilot != "impulse":
        raise ValueError(
            f"the threshold estimator's floor needs pilot='impulse'; got {frame.pilot!r}"
        )
    rows, columns = np.indices(frame.shape)
    delay = columns - frame.pilot_column
    within_doppler = np.abs(rows - frame.pilot_row) <= frame.max_doppler_bins + frame.extra_guard
    return within_doppler & (delay >= 0) & (delay <= frame.max_delay_bins)


def _mean_tap_powers(frame: FrameFormat, gains: NDArray[np.complex128]) -> NDArray[np.float64]:
    """E|h_w[k, l]|²: the window's autocorrelation times the channel's, transformed."""
    rows, columns = frame.shape
    spectrum = np.fft.fft2(np.fft.fftshift(gains, axes=1), (2 * rows, 2 * columns))
    time_lags, frequency_lags = (np.fft.fftfreq(2 * size, 1 / 2) for size in frame.shape)
    over_time = np.sinc((2 * frame.max_doppler_bins + 1) * time_lags)
    longest = frame.max_delay_bins
    if frame.fractional_delay:
        over_frequency = np.sinc(longest * frequency_lags)
    else:
        delays = np.arange(longest + 1) - longest / 2
        over_frequency = sum(np.cos(2 * np.pi * delay * frequency_lags) for delay in delays)
        over_frequency = over_frequency / len(delays)
    centred = over_frequency * np.exp(-1j * np.pi * longest * frequency_lags)
    correlation = np.fft.ifft2(np.abs(spectrum) ** 2) * np.outer(over_time, centred)
    folded = correlation.reshape(2, rows, 2, columns).sum(axis=(0, 2))
    return np.fft.ifft(np.fft.fft(folded, axis=0), axis=1).real * columns / frame.cell_count**2


def estimation_floor(
    frame: FrameFormat, tx_window: Window | None = None, rx_window: Window | None = None
) -> float:
    """Return the threshold estimator's exact mean squared error without noise.

    The error is summed over the estimation region, and the frame needs an impulse pilot. The
    channel has unit power, with Doppler uniform in ±(`max_doppler_bins` + ½) and delay uniform from
    0 to `max_delay_bins`.
    """
    region = _estimation_region(frame)
    tap_powers = _mean_tap_powers(frame, _gains(frame, tx_window, rx_window))
    leakage = np.fft.ifft2(np.fft.fft2(tap_powers) * np.fft.fft2(frame.data_mask)).real
    total = leakage[region].sum()
    rounding = 1e-13 * region.sum()
    return float(total / 10 ** (frame.pilot_db / 10)) if total > rounding else 0.0


def approximate_floor(frame: FrameFormat, sidelobe_db: float | None = None) -> float:
    """Return the paper's form of `estimation_floor`, in which each data row leaks at one level.

    That level is `sidelobe_db`. None takes an amplitude of 1/N, the paper's level for the
    rectangular window. The result is far too low when the main lobe reaches past the guard.
    """
    if sidelobe_db is None:
        sidelobe_db = -20 * np.log10(frame.doppler_bins)
    require_range("sidelobe_db", sidelobe_db, -np.inf, 0, "relative to the main lobe")
    leaks = (frame.doppler_bins - frame.guard_rows) * _estimation_region(frame).sum()
    return float(leaks * 10 ** ((sidelobe_db - frame.pilot_db) / 10))
