"""The modulator, the channel and the demodulator as dense matrices."""

import numpy as np


def dft(size):
    index = np.arange(size)
    return np.exp(-2j * np.pi * np.outer(index, index) / size) / np.sqrt(size)


def isfft_matrix(frame):
    return np.kron(dft(frame.doppler_bins).conj().T, dft(frame.delay_bins))


def subcarrier_frequencies(frame):
    return np.fft.fftfreq(frame.delay_bins, 1 / frame.delay_bins).round()


def _symbols_matrix(frame):
    time = np.arange(frame.fft_size)
    carriers = np.exp(2j * np.pi * np.outer(time, subcarrier_frequencies(frame)) / frame.fft_size)
    return np.kron(np.eye(frame.doppler_bins), carriers / np.sqrt(frame.fft_size))


def _prefix_matrices(frame):
    """(add, remove) for a whole frame."""
    blocks = frame.doppler_bins if frame.prefix in ("cp", "zp") else 1
    length, prefix = frame.doppler_bins * frame.fft_size // blocks, frame.prefix_len
    eye, zeros = np.eye(length), np.zeros((prefix, length))
    if frame.prefix in ("cp", "rcp"):
        add, remove = np.vstack([eye[length - prefix :], eye]), np.vstack([zeros, eye]).T
    else:
        add, remove = np.vstack([eye, zeros]), np.vstack([eye, eye[:prefix]]).T
    return np.kron(np.eye(blocks), add), np.kron(np.eye(blocks), remove)


def multicarrier_matrix(frame):
    """From the TF grid to samples."""
    return _prefix_matrices(frame)[0] @ _symbols_matrix(frame)


def demodulator_matrix(frame):
    """From samples to the TF grid."""
    return _symbols_matrix(frame).conj().T @ _prefix_matrices(frame)[1]


def _delayed_multicarrier_matrix(frame, delay_samples):
    if delay_samples == int(delay_samples):
        return np.eye(frame.frame_len, k=-int(delay_samples)) @ multicarrier_matrix(frame)
    # Inside its prefix a symbol is a sum of complex exponentials, which any delay only rotates.
    assert frame.prefix == "cp"
    rotation = np.exp(-2j * np.pi * subcarrier_frequencies(frame) * delay_samples / frame.fft_size)
    return multicarrier_matrix(frame) * np.tile(rotation, frame.doppler_bins)


def tf_channel_matrix(frame, paths):
    """Between TF grids, for paths given as (gain, delay_samples, doppler_hz)."""
    total = 0
    for gain, delay_samples, doppler_hz in paths:
        cycles_per_sample = doppler_hz / frame.sample_rate_hz
        if frame.pulse == "ideal":
            time = np.arange(frame.doppler_bins)[:, None] * frame.symbol_len - delay_samples
            delay_cycles = subcarrier_frequencies(frame) * delay_samples / frame.fft_size
            response = np.exp(2j * np.pi * (cycles_per_sample * time - delay_cycles))
            total = total + gain * np.diag(response.ravel())
        else:
            time = np.arange(frame.frame_len)[:, None] - delay_samples
            rotation = np.exp(2j * np.pi * cycles_per_sample * time)
            delayed = _delayed_multicarrier_matrix(frame, delay_samples)
            total = total + gain * demodulator_matrix(frame) @ (rotation * delayed)
    return total


def dd_channel_matrix(frame, paths, tx_window=1.0, rx_window=1.0):
    """The paper's H_DD. Windows are N × M arrays."""
    tx, rx = (np.broadcast_to(window, frame.shape).ravel() for window in (tx_window, rx_window))
    isfft = isfft_matrix(frame)
    return isfft.conj().T @ (rx[:, None] * tf_channel_matrix(frame, paths) * tx) @ isfft


def dd_noise_covariance(frame, noise_variance, rx_window=1.0):
    """The paper's C_z, with the doubled noise of a folded zero-padded tail."""
    rx = np.broadcast_to(rx_window, frame.shape).ravel()
    front = np.eye(frame.cell_count) if frame.pulse == "ideal" else demodulator_matrix(frame)
    chain = isfft_matrix(frame).conj().T @ (rx[:, None] * front)
    return noise_variance * chain @ chain.conj().T
