"""Channels on a stream, from their equations, with delays applied exactly."""

import numpy as np


def band_limited_noise(rng, count, band=0.4):
    """Unit power, periodic in `count`, within ±band of the sample rate."""
    spectrum = rng.standard_normal(count) + 1j * rng.standard_normal(count)
    spectrum[np.abs(np.fft.fftfreq(count)) > band] = 0
    signal = np.fft.ifft(spectrum)
    return signal / np.sqrt(np.mean(np.abs(signal) ** 2))


def periodic_signal_at(signal, times):
    """The band-limited, periodic signal through these samples, at any times."""
    phases = np.outer(times, np.fft.fftfreq(len(signal)))
    return np.exp(2j * np.pi * phases) @ np.fft.fft(signal) / len(signal)


def whole_delay_paths(signal, paths, sample_rate_hz):
    out = np.zeros(len(signal) + max(delay for _, delay, _ in paths), complex)
    time_s = np.arange(len(signal)) / sample_rate_hz
    for gain, delay, doppler_hz in paths:
        out[delay : delay + len(signal)] += gain * np.exp(2j * np.pi * doppler_hz * time_s) * signal
    return out


def train_doppler_hz(time_s, spacing_m, distance_m, speed_kmh, max_doppler_hz):
    """TS 36.141, equations B.3.1 to B.3.4."""
    travelled_m = time_s * speed_kmh / 3.6 % (2 * spacing_m)
    x = np.where(
        travelled_m <= spacing_m, spacing_m / 2 - travelled_m, travelled_m - 1.5 * spacing_m
    )
    return max_doppler_hz * x / np.hypot(distance_m, x)


def error_db(actual, expected):
    ratio = np.sum(np.abs(actual - expected) ** 2) / np.sum(np.abs(expected) ** 2)
    return 10 * np.log10(ratio + 1e-30)
