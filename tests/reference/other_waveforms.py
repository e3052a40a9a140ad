"""OTSM, AFDM and DFT-spread OFDM as dense matrices, from the equations in docs/waveforms.md."""

import numpy as np
from scipy.linalg import hadamard

from . import waveform


def walsh(size):
    """Row k changes sign k times."""
    rows = hadamard(size)
    return rows[np.argsort(np.count_nonzero(np.diff(rows), axis=1))] / np.sqrt(size)


def afdm_c1(frame, length):
    reach = 0 if frame.prefix in ("cp", "zp") else frame.max_doppler_bins
    guard = (2 * reach + 3) * (frame.max_delay_bins + 1) <= length
    return (2 * (reach + guard) + 1) / (2 * length)


def inverse_daft(length, c1):
    t, m = np.indices((length, length))
    cycles = c1 * t**2 + m**2 / (2 * np.pi * length) + t * m / length
    return np.exp(2j * np.pi * cycles) / np.sqrt(length)


def samples_matrix(name, frame, columns):
    """From a frame's symbols to N rows of `columns` samples, with no prefix."""
    rows = frame.doppler_bins
    if name == "otsm":
        return np.kron(walsh(rows).T, np.eye(columns))
    if frame.prefix in ("rcp", "rzp"):
        return inverse_daft(rows * columns, afdm_c1(frame, rows * columns))
    block = inverse_daft(columns, afdm_c1(frame, columns)) if name == "afdm" else np.eye(columns)
    dealt = np.eye(rows * columns)[np.arange(rows * columns).reshape(columns, rows).T.ravel()]
    return np.kron(np.eye(rows), block) @ dealt


def tf_matrix(name, frame, columns):
    """The same, to the data subcarriers."""
    to_frequency = np.kron(np.eye(frame.doppler_bins), waveform.dft(columns))
    return to_frequency @ samples_matrix(name, frame, columns)
