"""A frame with pilot 'lattice', as dense matrices written from docs/conventions.md."""

import numpy as np

from . import scenes, symbols, waveform


def pilot_values(frame):
    """N × pilot_len"""
    bits = symbols.gold_sequence(2 * frame.doppler_bins * frame.pilot_len, 0x504C5432)
    values = symbols.map_bits("qpsk", bits) * 10 ** (frame.pilot_boost_db / 20)
    return values.reshape(frame.doppler_bins, -1)


def tf_cells(frame):
    """(data, pilots): a row of TF cells for each symbol, by rising frequency."""
    rows, columns = frame.shape
    spacing = columns // frame.pilot_len
    rising = np.argsort(waveform.subcarrier_frequencies(frame))
    cells = np.arange(rows)[:, None] * columns + rising
    first = np.arange(rows)[:, None] * ((7 * spacing + 8) // 16) % spacing
    is_pilot = np.arange(columns) % spacing == first
    return cells[~is_pilot].reshape(rows, -1), cells[is_pilot].reshape(rows, -1)


def isfft_matrix(frame):
    data, pilots = tf_cells(frame)
    grid = np.arange(frame.cell_count).reshape(frame.shape)
    rows, columns = data.shape
    matrix = np.zeros((frame.cell_count, frame.cell_count), complex)
    spreading = np.kron(waveform.dft(rows).conj().T, waveform.dft(columns))
    matrix[np.ix_(data.ravel(), grid[:, :columns].ravel())] = spreading
    matrix[pilots.ravel(), grid[:, columns:].ravel()] = 1
    return matrix


def isfft(frame, grid):
    """The same, for grids too large for a matrix."""
    data, pilots = tf_cells(frame)
    tf = np.zeros(frame.cell_count, complex)
    tf[data], tf[pilots] = scenes.isfft(grid[:, : data.shape[1]]), grid[:, data.shape[1] :]
    return tf.reshape(frame.shape)


def random_scene(rng, frame, snr_db, modulation="qpsk", tx=1.0, rx=1.0, paths=None):
    paths = paths or scenes.random_paths(rng, frame)
    bits = rng.integers(0, 2, frame.data_cell_count * symbols.BITS[modulation])
    data = symbols.map_bits(modulation, bits).reshape(frame.doppler_bins, -1)
    grid, noise_variance = np.hstack([data, pilot_values(frame)]), 10 ** (-snr_db / 10)
    tf = scenes.pass_paths(frame, paths, tx * isfft(frame, grid))
    tf += scenes.complex_noise(rng, frame.shape, noise_variance)
    return scenes.Scene(paths, bits, grid, rx * tf, noise_variance)
