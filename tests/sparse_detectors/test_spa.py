import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import kernel
from numpy.testing import assert_allclose
from reference import scenes, sum_product, symbols, waveform

PAPER_SPA = otfs.preset_frame("paper-spa").replace(pulse="ideal")


def true_channel(frame, scene):
    return otfs.ChannelState.from_paths(frame, scene.paths, scene.noise_variance)


def dense_problem(frame, scene, known_count=0, tx=1.0):
    """H and y for the unknown cells alone."""
    matrix = waveform.dd_channel_matrix(frame, scene.paths, tx)
    unknown = frame.data_mask.ravel().copy()
    unknown[np.flatnonzero(unknown)[:known_count]] = False
    received = waveform.isfft_matrix(frame).conj().T @ scene.tf.ravel()
    return matrix, unknown, received - matrix[:, ~unknown] @ scene.grid.ravel()[~unknown]


def on_grid_paths(rng, frame, offsets):
    gains = scenes.complex_noise(rng, len(offsets))
    return [
        (gain, delay, doppler * frame.doppler_bin_hz)
        for gain, (doppler, delay) in zip(gains / np.linalg.norm(gains), offsets, strict=True)
    ]


# Two taps join all cells in one ring, and a known cell cuts it: on a chain, SPA is MAP.
@pytest.mark.parametrize(
    ("modulation", "shape", "snr_db"),
    [("bpsk", (3, 4), 3), ("qpsk", (3, 2), 6), ("16qam", (1, 4), 14), ("64qam", (1, 3), 20)],
)
@pytest.mark.parametrize(
    ("pulse", "prefix"), [("ideal", "cp"), ("rectangular", "cp"), ("rectangular", "rcp")]
)
def test_soft_values_are_the_exact_posterior_on_a_chain(
    modulation, shape, snr_db, pulse, prefix, simd_level
):
    frame = otfs.FrameFormat(*shape, prefix, 1, pulse=pulse, channel_terms=shape[1])
    rng = np.random.default_rng(1)
    paths = on_grid_paths(rng, frame, [(0, 0), (int(shape[0] > 1), 1)])
    scene = scenes.random_scene(rng, frame, snr_db, modulation, paths=paths)
    matrix, unknown, received = dense_problem(frame, scene, known_count=1)
    expected = sum_product.map_soft_bits(
        modulation, matrix[:, unknown], received, scene.noise_variance
    )
    detector = kernel.Detector(frame, "spa", modulation, damping=1)
    detector.set_known_data(scene.grid.ravel()[:1])
    soft_bits = detector.detect(scene.tf, true_channel(frame, scene))
    assert_allclose(soft_bits.clip(-20, 20), expected.clip(-20, 20), atol=0.03)


@pytest.mark.parametrize("pulse", ["ideal", "rectangular"])
def test_decisions_are_nearly_map_on_a_graph_with_loops(pulse):
    frame = otfs.FrameFormat(3, 4, "cp", 2, pulse=pulse)
    detector = kernel.Detector(frame, "spa", "bpsk", taps=9)
    rng, errors, map_errors = np.random.default_rng(2), 0, 0
    for _ in range(120):
        scene = scenes.random_scene(rng, frame, 3, "bpsk")
        matrix, _, received = dense_problem(frame, scene)
        best = sum_product.map_soft_bits("bpsk", matrix, received, scene.noise_variance)
        soft_bits = detector.detect(scene.tf, true_channel(frame, scene))
        errors += np.sum((soft_bits > 0) != scene.bits)
        map_errors += np.sum((best > 0) != scene.bits)
    assert map_errors > 30
    assert errors <= 1.2 * map_errors


@pytest.mark.parametrize(("modulation", "taps"), [("bpsk", 5), ("qpsk", 3)])
def test_it_keeps_the_strongest_taps_and_counts_the_rest_as_noise(modulation, taps):
    frame = otfs.FrameFormat(7, 5, "cp", 1, pulse="ideal", max_doppler_bins=1, pilot="impulse")
    window = otfs.windows.sine(frame)
    scene = scenes.random_scene(np.random.default_rng(3), frame, 0, modulation, window.values)
    matrix, unknown, received = dense_problem(frame, scene, tx=window.values)
    powers = np.sort(np.abs(matrix[0]) ** 2)
    kept = np.where(np.abs(matrix) ** 2 > (powers[-taps] + powers[-taps - 1]) / 2, matrix, 0)
    noise = scene.noise_variance + powers[:-taps].sum()
    expected = sum_product.spa_soft_bits(modulation, kept[:, unknown], received, noise, passes=12)

    detector = kernel.Detector(frame, "spa", modulation, taps=taps)
    detector.set_windows(window)
    assert_allclose(detector.detect(scene.tf, true_channel(frame, scene)), expected, atol=0.05)


def test_the_more_confident_cell_wins_at_sixty_decibels():
    # Cell 1 hears symbol 1 wrongly, and cell 2 hears it rightly on the stronger tap.
    frame = otfs.FrameFormat(1, 4, "cp", 1, pulse="ideal")
    channel = otfs.ChannelState.from_paths(frame, [(0.6, 0, 0.0), (0.8j, 1, 0.0)], 1e-6)
    detector = kernel.Detector(frame, "spa", "bpsk")
    for sign in (1, -1):
        sent = sign * np.ones((1, 4))
        received = 0.6 * sent * [1, -1, 1, 1] + 0.8j * sent
        soft_bits = detector.detect(otfs.isfft(received, frame), channel)
        assert np.all(-sign * soft_bits > 70)


@pytest.mark.parametrize("modulation", symbols.BITS)
def test_too_many_hypotheses_are_refused_with_the_alternative(modulation):
    most = 16 // symbols.BITS[modulation]
    kernel.Detector(PAPER_SPA, "spa", modulation, taps=most)
    with pytest.raises(ValueError, match=f"taps must be from 1 to {most} .*65536.* mp detector"):
        kernel.Detector(PAPER_SPA, "spa", modulation, taps=most + 1)


def test_it_works_when_the_tables_are_too_large_to_store():
    frame = otfs.FrameFormat(8, 18, "cp", 1, pulse="ideal")
    scene = scenes.random_scene(np.random.default_rng(4), frame, 25, "bpsk")
    detector = kernel.Detector(frame, "spa", "bpsk", taps=16, iterations=2)
    assert np.array_equal(detector.detect(scene.tf, true_channel(frame, scene)) > 0, scene.bits)


def paper_frame_error_rate(window, snr_db, frames):
    rng, errors = np.random.default_rng(5), 0
    detector = kernel.Detector(PAPER_SPA, "spa", "bpsk", taps=6)
    estimator = kernel.ThresholdEstimator(PAPER_SPA)
    estimator.set_noise_variance(10 ** (-snr_db / 10))
    for stage in (detector, estimator):
        stage.set_windows(window)
    for _ in range(frames):
        delays = rng.integers(0, 3, 2)
        powers = np.exp(-0.1 * delays) / np.exp(-0.1 * delays).sum()
        dopplers = rng.uniform(-2.5, 2.5, 2) * PAPER_SPA.doppler_bin_hz
        paths = list(zip(scenes.complex_noise(rng, 2, powers), delays, dopplers, strict=True))
        scene = scenes.random_scene(rng, PAPER_SPA, snr_db, "bpsk", window.values, paths=paths)
        channel = estimator.estimate(scene.tf)
        errors += np.any((detector.detect(scene.tf, channel) > 0) != scene.bits)
    return errors / frames


def test_the_dolph_chebyshev_window_removes_the_floor():
    rectangular, tapered = otfs.Window(PAPER_SPA), otfs.windows.dolph_chebyshev(PAPER_SPA)
    assert paper_frame_error_rate(rectangular, 30, 400) > 0.03
    assert paper_frame_error_rate(tapered, 30, 400) < 0.01
