"""The paper's link with ideal pulses, from its equations. It shares no code with the product.

    ./dev python tests/reference/paper_link.py

writes paper_link.json beside this file, which the simulator's tests compare with.
"""

import json
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import signal, special

SEED, FRAMES, FRAMES_AT_ONCE = 0, 10_000, 500
PILOT_AMPLITUDE, THRESHOLD, EXTRA_GUARD = 10 ** (30 / 20), 3, 1


@dataclass(frozen=True)
class Grid:
    rows: int
    columns: int
    k_max: int
    l_max: int
    paths: int
    bits_per_symbol: int

    @property
    def data_mask(self):
        k = np.arange(self.rows)[:, None] - self.rows // 2
        l = np.arange(self.columns) - (self.columns - 1) // 2  # noqa: E741
        return (abs(k) > 2 * (self.k_max + EXTRA_GUARD)) | (abs(l) > self.l_max)


PAPER, PAPER_SPA = Grid(20, 30, 3, 4, 5, 2), Grid(16, 8, 2, 2, 2, 1)


def isfft(grid):
    return np.fft.fft(np.fft.ifft(grid, axis=-2, norm="ortho"), axis=-1, norm="ortho")


def sfft(tf):
    return np.fft.ifft(np.fft.fft(tf, axis=-2, norm="ortho"), axis=-1, norm="ortho")


def gaussian(rng, shape):
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def draw_responses(rng, grid, frames):
    """H[frame, n, m]"""
    shape = (frames, grid.paths)
    delays = rng.integers(0, grid.l_max + 1, shape)
    dopplers = rng.uniform(-grid.k_max - 0.5, grid.k_max + 0.5, shape)
    powers = np.exp(-0.1 * delays)
    gains = gaussian(rng, shape) * np.sqrt(powers / powers.sum(axis=1, keepdims=True))
    in_time = np.exp(2j * np.pi * dopplers[:, None] * np.arange(grid.rows)[:, None] / grid.rows)
    in_frequency = np.exp(-2j * np.pi * delays[..., None] * np.arange(grid.columns) / grid.columns)
    return (gains[:, None] * in_time) @ in_frequency


def chebyshev(grid):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # SciPy's advice is for spectral analysis
        taper = signal.windows.chebwin(grid.rows, 40)
    return (taper / np.sqrt(np.mean(taper**2)))[:, None]


def optimal_window(response, noise_variance):
    """|U|² = [level / √λ − 1 / λ]⁺ with λ = |H|² / N0, at the level that gives unit mean power."""
    inverse = noise_variance / abs(response) ** 2
    low, high = np.full((2, len(response), 1, 1), [[[[1e-6]]], [[[1e6]]]])
    for _ in range(30):
        level = np.sqrt(low * high)
        power = np.maximum(level * np.sqrt(inverse) - inverse, 0)
        too_much = power.mean(axis=(1, 2), keepdims=True) > 1
        low, high = np.where(too_much, low, level), np.where(too_much, level, high)
    return np.sqrt(power)


def mmse_frames(rng, frames, snr_db, window, estimator, genie_pilot):
    """Frames lost with QPSK and the MMSE detector, and the sum of their estimation errors."""
    grid, noise_variance = PAPER, 10 ** (-snr_db / 10)
    shape, row, column = (frames, grid.rows, grid.columns), grid.rows // 2, (grid.columns - 1) // 2
    response = draw_responses(rng, grid, frames)
    tx = chebyshev(grid) if window == "dc-tx" else 1
    rx = chebyshev(grid) if window == "dc-rx" else 1
    if window == "optimal":
        tx = optimal_window(response, noise_variance)
    signs = rng.choice([-1, 1], (2, *shape))
    pilot = np.zeros(shape[1:])
    pilot[row, column] = PILOT_AMPLITUDE
    sent = grid.data_mask * (signs[0] + 1j * signs[1]) / np.sqrt(2) + pilot
    known = true = rx * response * tx
    received = true * isfft(sent) + rx * np.sqrt(noise_variance) * gaussian(rng, shape)

    squared_error = 0
    if estimator == "threshold":
        reach, region = grid.k_max + EXTRA_GUARD, np.zeros(shape[1:], bool)
        region[row - reach : row + reach + 1, column : column + grid.l_max + 1] = True
        cells = sfft(received)
        cells *= region & (abs(cells) >= THRESHOLD * np.sqrt(noise_variance))
        error = (cells - region * sfft(true * isfft(pilot))) / PILOT_AMPLITUDE
        known, squared_error = isfft(cells) / isfft(pilot), np.sum(abs(error) ** 2)

    data = received - (true if genie_pilot else known) * isfft(pilot)
    symbols = sfft(known.conj() * data / (abs(known) ** 2 + noise_variance * rx**2))
    wrong = (np.sign([symbols.real, symbols.imag]) != signs) & grid.data_mask
    return int(wrong.any(axis=(0, 2, 3)).sum()), squared_error


def mmse_point(snr_db, window, estimator, genie_pilot=False):
    rng = np.random.default_rng(SEED)
    parts = [
        mmse_frames(rng, FRAMES_AT_ONCE, snr_db, window, estimator, genie_pilot)
        for _ in range(FRAMES // FRAMES_AT_ONCE)
    ]
    lost, squared_error = np.sum(parts, axis=0)
    settings = {"window": window, "estimator": estimator, "genie_pilot": genie_pilot}
    return {
        "snr_db": snr_db,
        "settings": settings,
        "frames": FRAMES,
        "frame_errors": int(lost),
        "channel_mse": squared_error / FRAMES,
    }


def matched_filter_fer(grid, snr_db, tx=1):
    """The bound's frame error rate. Only the channel is drawn; the noise is averaged exactly."""
    rng, bits = np.random.default_rng(SEED), grid.bits_per_symbol * grid.data_mask.sum()
    energies = [
        np.mean(abs(draw_responses(rng, grid, 1000) * tx) ** 2, axis=(1, 2)) for _ in range(20)
    ]
    ebn0 = np.concatenate(energies) * 10 ** (snr_db / 10) / grid.bits_per_symbol
    return float(np.mean(1 - (1 - special.erfc(np.sqrt(ebn0)) / 2) ** bits))


if __name__ == "__main__":
    windows = ("rect", "dc-tx", "dc-rx")
    cases = [
        *((snr_db, w, "perfect") for snr_db in (15, 20) for w in ("optimal", "rect")),
        *((snr_db, "dc-tx", "perfect") for snr_db in (20, 25)),
        *((snr_db, w, "threshold") for snr_db in (10, 20, 30, 60) for w in windows),
        *((30, window, "threshold", True) for window in windows),
    ]
    lines = [json.dumps(mmse_point(*case)) for case in cases]
    Path(__file__).with_suffix(".json").write_text("[\n" + ",\n".join(lines) + "\n]\n")
