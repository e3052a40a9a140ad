"""Seeded random frames through the naive channel, for the estimators' and detectors' tests."""

from dataclasses import dataclass

import numpy as np

from . import symbols, waveform


def complex_noise(rng, shape, variance=1.0):
    return np.sqrt(variance / 2) * (rng.standard_normal(shape) + 1j * rng.standard_normal(shape))


def random_paths(rng, frame, count=4):
    """Unit total power, anywhere inside the frame's stated extent."""
    gains = complex_noise(rng, count)
    if frame.fractional_delay:
        delays = rng.uniform(0, frame.max_delay_bins, count) * frame.samples_per_delay_bin
    else:
        delays = rng.integers(0, frame.max_delay_bins + 1, count).astype(float)
    edge_hz = (frame.max_doppler_bins + 0.5) * frame.doppler_bin_hz
    dopplers = rng.uniform(-edge_hz, edge_hz, count)
    return list(zip(gains / np.linalg.norm(gains), delays, dopplers, strict=True))


def pilot_grid(frame):
    grid = np.zeros(frame.shape, complex)
    if frame.pilot != "none":
        offsets = np.arange(frame.pilot_len)
        chirp = np.exp(1j * np.pi * (offsets - offsets.mean()) ** 2 / frame.pilot_len)
        amplitude = np.sqrt(10 ** (frame.pilot_db / 10) / frame.pilot_len)
        grid[frame.pilot_row, frame.pilot_column + offsets] = amplitude * chirp
    return grid


def random_grid(rng, frame, modulation="qpsk"):
    """(bits, grid)"""
    bits = rng.integers(0, 2, frame.data_cell_count * symbols.BITS[modulation])
    grid = pilot_grid(frame)
    grid[frame.data_mask] = symbols.map_bits(modulation, bits)
    return bits, grid


def isfft(grid):
    return np.fft.fft(np.fft.ifft(grid, axis=0, norm="ortho"), axis=1, norm="ortho")


def pass_paths(frame, paths, tf):
    """The channel of a `cp` frame, a symbol at a time, for grids too large for a matrix."""
    assert frame.prefix == "cp"
    bins = waveform.subcarrier_frequencies(frame).astype(int)
    starts = np.arange(frame.doppler_bins)[:, None] * frame.symbol_len
    time = (
        starts if frame.pulse == "ideal" else starts + frame.prefix_len + np.arange(frame.fft_size)
    )
    samples = 0
    for gain, delay, doppler_hz in paths:
        spectrum = np.zeros((frame.doppler_bins, frame.fft_size), complex)
        spectrum[:, bins] = tf * np.exp(-2j * np.pi * bins * delay / frame.fft_size)
        rotation = np.exp(2j * np.pi * doppler_hz * (time - delay) / frame.sample_rate_hz)
        samples = samples + gain * rotation * np.fft.ifft(spectrum)
    return np.fft.fft(samples)[:, bins]


@dataclass
class Scene:
    paths: list
    bits: np.ndarray
    grid: np.ndarray
    tf: np.ndarray
    noise_variance: float


def random_scene(rng, frame, snr_db, modulation="qpsk", tx=1.0, rx=1.0, paths=None):
    paths = paths or random_paths(rng, frame)
    bits, grid = random_grid(rng, frame, modulation)
    noise_variance = 10 ** (-snr_db / 10)
    sent = tx * isfft(grid)
    if frame.prefix == "cp":
        tf = pass_paths(frame, paths, sent) + complex_noise(rng, frame.shape, noise_variance)
    else:
        noise = complex_noise(rng, frame.frame_len, noise_variance)
        tf = waveform.tf_channel_matrix(frame, paths) @ sent.ravel()
        tf = (tf + waveform.demodulator_matrix(frame) @ noise).reshape(frame.shape)
    return Scene(paths, bits, grid, rx * tf, noise_variance)
