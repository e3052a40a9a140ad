"""The transforms, layout and detectors of a frame with pilot 'lattice', against the naive model."""

import math

import numpy as np
import pytest
from blocks.harness import Graph
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import kernel
from reference import lattice_frame, scenes, symbols, waveform

MOBILE = otfs.preset_frame("mobile")
RANGE = {"max_doppler_bins": 1, "max_delay_bins": 2, "pilot": "lattice", "pilot_len": 4}
FULL_BAND = otfs.FrameFormat(7, 24, "cp", 3, channel_terms=5, **RANGE)
EMPTY_EDGES = otfs.FrameFormat(18, 16, "cp", 4, fft_size=20, channel_terms=5, **RANGE)
SMALL = pytest.mark.parametrize("frame", [FULL_BAND, EMPTY_EDGES], ids=["full band", "empty edges"])


@SMALL
def test_the_transforms_are_the_models(frame):
    grid = scenes.complex_noise(np.random.default_rng(0), frame.shape)
    tf = lattice_frame.isfft_matrix(frame) @ grid.ravel()
    samples = waveform.multicarrier_matrix(frame) @ tf
    assert np.allclose(otfs.isfft(grid, frame).ravel(), tf, atol=1e-5)
    assert np.allclose(otfs.sfft(tf.reshape(frame.shape), frame), grid, atol=1e-5)
    assert np.allclose(otfs.modulate(grid, frame), samples, atol=1e-5)
    assert np.allclose(otfs.demodulate(samples, frame), grid, atol=1e-5)


@SMALL
def test_the_last_columns_hold_the_pilots(frame):
    data = scenes.complex_noise(
        np.random.default_rng(1), (frame.doppler_bins, frame.delay_bins - 4)
    )
    layout = kernel.CellLayout(frame)
    grid = layout.place(data.ravel())
    assert np.allclose(grid, np.hstack([data, lattice_frame.pilot_values(frame)]), atol=1e-6)
    assert np.allclose(layout.extract(grid), data.ravel())


@pytest.mark.parametrize("preset", ["mobile", "mobile-wide"])
def test_the_packet_link_sends_the_same_frame(preset):
    link = otfs.preset(preset)
    frame, transmitter = link.frame, kernel.PacketTransmitter(link)
    burst = transmitter.burst(np.random.default_rng(2).bytes(frame.cell_count // 4))
    sent = symbols.map_bits("qpsk", transmitter.coded_bits())
    step = len(sent) * 40503 >> 16
    while math.gcd(step, len(sent)) != 1:
        step += 1
    cells = sent[np.arange(len(sent)) * step % len(sent)]
    data = cells[: frame.data_cell_count].reshape(-1, frame.doppler_bins).T
    expected = otfs.modulate(kernel.CellLayout(frame).place(data.ravel()), frame)

    size = len(burst)
    match = np.fft.ifft(np.fft.fft(burst) * np.fft.fft(expected, size).conj())
    found = burst[np.argmax(abs(match)) :][: frame.frame_len]
    gain = np.linalg.norm(found) / np.linalg.norm(expected)
    # The link also shapes the symbols' edges and cancels their peaks.
    error = otfs.demodulate(found / gain - expected, frame)
    assert np.mean(abs(error) ** 2) < 0.02


def dense_channel(frame, scene, tx=1.0):
    isfft = lattice_frame.isfft_matrix(frame)
    gains = np.broadcast_to(tx, frame.shape).ravel()
    return isfft.conj().T @ (waveform.tf_channel_matrix(frame, scene.paths) * gains) @ isfft


@SMALL
def test_the_channels_matrix_maps_grid_to_grid(frame):
    scene = lattice_frame.random_scene(np.random.default_rng(3), frame, 20)
    matrix = otfs.ChannelState.from_paths(frame, scene.paths).matrix()
    assert np.allclose(matrix, dense_channel(frame, scene), atol=1e-3)


@SMALL
@pytest.mark.parametrize("windowed", [False, True])
def test_mmse_is_the_dense_solution(frame, windowed):
    window = otfs.windows.dolph_chebyshev(frame) if windowed else otfs.Window(frame)
    scene = lattice_frame.random_scene(np.random.default_rng(4), frame, 15, tx=window.values)
    matrix, mask = dense_channel(frame, scene, window.values), frame.data_mask.ravel()
    received = lattice_frame.isfft_matrix(frame).conj().T @ scene.tf.ravel()
    received -= matrix @ np.where(mask, 0, scene.grid.ravel())
    gram = matrix.conj().T @ matrix + scene.noise_variance * np.eye(frame.cell_count)
    expected = np.linalg.solve(gram, matrix.conj().T @ received)[mask]

    detector = kernel.Detector(frame, "mmse")
    detector.set_windows(window)
    detector.detect(
        scene.tf, otfs.ChannelState.from_paths(frame, scene.paths, scene.noise_variance)
    )
    assert np.allclose(detector.symbols / (1 + detector.symbol_variance), expected, atol=5e-3)


@pytest.mark.parametrize("method", ["mmse", "ep", "bound"])
@pytest.mark.parametrize("one_tap", [False, True])
def test_soft_bits_predict_their_errors(method, one_tap):
    rng, errors, predicted = np.random.default_rng(5), 0, 0
    for _ in range(12):
        scene = lattice_frame.random_scene(rng, MOBILE, 6)
        if method == "bound":
            detector = kernel.MatchedFilterBound(MOBILE)
            detector.set_sent_grid(scene.grid)
        else:
            detector = kernel.Detector(MOBILE, method, one_tap=one_tap)
        truth = otfs.ChannelState.from_paths(MOBILE, scene.paths, scene.noise_variance)
        soft_bits = detector.detect(scene.tf, truth)
        errors += np.sum((soft_bits > 0) != scene.bits)
        predicted += np.sum(1 / (1 + np.exp(abs(soft_bits))))
    assert 500 < errors < 4000
    assert errors == pytest.approx(predicted, rel=0.15)


@pytest.mark.parametrize("method", ["spa", "mp", "mrc"])
def test_the_sparse_detectors_refuse(method):
    with pytest.raises(ValueError, match=r"pilot 'lattice'.*use the mmse or ep detector"):
        kernel.Detector(MOBILE, method)


def test_the_threshold_estimator_refuses():
    with pytest.raises(ValueError, match="subspace estimator for a spread pilot or a lattice"):
        kernel.ThresholdEstimator(MOBILE)


def test_the_view_shows_a_path_in_its_own_cell():
    hz = FULL_BAND.doppler_bin_hz
    channel = otfs.frame_channel(FULL_BAND, otfs.channels.paths([(1, 2, hz)]), np.inf)
    graph, view = Graph(), otfs.delay_doppler_view(FULL_BAND)
    graph.feed(channel, np.zeros(FULL_BAND.frame_len, np.complex64))
    graph.tap(channel)
    graph.connect((channel, 1), view)
    sink = graph.tap(view)
    graph.finish()
    levels_db = np.reshape(sink.data(), (7, 3))
    assert levels_db[3 + 1, 2] > -0.5
    assert np.sort(levels_db.ravel())[-2] < -50
