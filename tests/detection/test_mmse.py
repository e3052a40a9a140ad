import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import kernel
from numpy.testing import assert_allclose
from reference import scenes, symbols, waveform
from scipy.stats import binom, norm

DIRECT = [{"prefix": prefix} for prefix in ("cp", "rcp", "zp", "rzp")]
DIRECT += [{"pulse": "ideal"}, {"prefix_len": 4}, {"prefix_len": 0}, {"prefix_len": 12}]


def awkward_frame(**variant):
    return otfs.FrameFormat(7, 13, **{"prefix_len": 3, "channel_terms": 7, **variant})


def random_window(rng, frame, kind):
    shape = {"rect": (1, 1), "time": (frame.doppler_bins, 1), "full": frame.shape}[kind]
    values = 1 + scenes.complex_noise(rng, shape, 0.2 * (kind != "rect"))
    return otfs.Window(frame, np.broadcast_to(values, frame.shape))


def compare_with_dense(frame, tx, rx, rng):
    """(our symbols, our variance, the dense x̂ = Hᴴ(HHᴴ + C_z)⁻¹y, its mean gain)"""
    scene = scenes.random_scene(rng, frame, 15, tx=tx.values, rx=rx.values)
    h = waveform.dd_channel_matrix(frame, scene.paths, tx.values, rx.values)
    noise = waveform.dd_noise_covariance(frame, scene.noise_variance, rx.values)
    equalizer = h.conj().T @ np.linalg.pinv(h @ h.conj().T + noise, 1e-10, hermitian=True)
    y = waveform.isfft_matrix(frame).conj().T @ scene.tf.ravel()
    dense = (equalizer @ (y - h @ scenes.pilot_grid(frame).ravel()))[frame.data_mask.ravel()]

    detector = kernel.Detector(frame, "mmse")
    detector.set_windows(tx, rx)
    channel = otfs.ChannelState.from_paths(frame, scene.paths, scene.noise_variance)
    soft_bits = detector.detect(scene.tf, channel)
    expected = symbols.soft_bits("qpsk", detector.symbols, detector.symbol_variance)
    assert_allclose(soft_bits.clip(-60, 60), expected.clip(-60, 60), atol=1e-3)
    biased = detector.symbols / (1 + detector.symbol_variance)
    return biased, detector.symbol_variance, dense, np.trace(equalizer @ h).real / len(y)


@pytest.mark.parametrize("variant", DIRECT, ids=str)
@pytest.mark.parametrize(("tx_kind", "rx_kind"), [("rect", "rect"), ("time", "full")])
def test_direct_solves_match_the_dense_formula(variant, tx_kind, rx_kind, simd_level):
    frame, rng = awkward_frame(**variant), np.random.default_rng(0)
    tx, rx = random_window(rng, frame, tx_kind), random_window(rng, frame, rx_kind)
    ours, variance, dense, gain = compare_with_dense(frame, tx, rx, rng)
    assert_allclose(ours, dense, atol=3e-5)
    assert 1 / (1 + variance) == pytest.approx(gain, rel=1e-5)


@pytest.mark.parametrize(
    "variant",
    [{}, {"prefix": "rcp"}, {"prefix": "zp"}, {"fft_size": 16}, {"pilot": "spread", "pilot_db": 9}],
    ids=str,
)
def test_iterative_solves_match_the_dense_formula(variant, simd_level):
    frame, rng = awkward_frame(**variant), np.random.default_rng(1)
    tx, rx = random_window(rng, frame, "full"), random_window(rng, frame, "time")
    ours, variance, dense, gain = compare_with_dense(frame, tx, rx, rng)
    assert_allclose(ours, dense, atol=1e-4)
    assert 1 / (1 + variance) == pytest.approx(gain, rel=0.05)


@pytest.mark.parametrize("variant", [{}, {"pulse": "ideal"}, {"fft_size": 16}], ids=str)
def test_symbols_that_the_rx_window_erases_are_ignored(variant):
    frame = awkward_frame(pilot="impulse", pilot_db=10, **variant)
    rx = otfs.Window(frame, time=np.hanning(7))
    ours, _, dense, _ = compare_with_dense(frame, otfs.Window(frame), rx, np.random.default_rng(2))
    assert_allclose(ours, dense, atol=1e-4)


def test_a_frame_solved_in_several_parts_matches_the_dense_formula(simd_level):
    frame = awkward_frame(fft_size=400, prefix_len=92, pilot="impulse", pilot_db=10)
    rng = np.random.default_rng(4)
    tx, rx = random_window(rng, frame, "full"), otfs.Window(frame, time=[1, 2, 1, 0, 1, 2, 0])
    ours, _, dense, _ = compare_with_dense(frame, tx, rx, rng)
    assert_allclose(ours, dense, atol=1e-4)


def gray_ber(modulation, snr):
    """Sums the Gaussian mass of every decision interval on one axis."""
    points, labels = symbols.points(modulation), symbols.labels(modulation)[:, ::2]
    levels, first = np.unique(points.real.round(9), return_index=True)
    edges = np.r_[-np.inf, (levels[1:] + levels[:-1]) / 2, np.inf]
    mass = np.diff(norm.cdf(edges, levels[:, None], np.sqrt(0.5 / snr)), axis=1)
    wrong_share = (labels[first, None] != labels[None, first]).mean(axis=2)
    return (mass * wrong_share).sum() / len(levels)


@pytest.mark.parametrize(
    ("modulation", "snr_db"), [("bpsk", 4), ("qpsk", 7), ("16qam", 14), ("64qam", 20)]
)
def test_ber_in_white_noise_matches_the_closed_form(modulation, snr_db):
    frame, rng = otfs.FrameFormat(64, 1000, "cp", 4, fft_size=1024), np.random.default_rng(3)
    noise_variance = 10 ** (-snr_db / 10)
    bits = rng.integers(0, 2, frame.cell_count * symbols.BITS[modulation])
    samples = otfs.modulate(kernel.map_bits(modulation, bits).reshape(frame.shape), frame)
    samples = samples + scenes.complex_noise(rng, samples.shape, noise_variance)
    channel = otfs.ChannelState.from_paths(frame, [(1.0, 0.0, 0.0)], noise_variance)
    tf = kernel.Multicarrier(frame).demodulate(samples)
    errors = np.sum((kernel.Detector(frame, "mmse", modulation).detect(tf, channel) > 0) != bits)
    low, high = binom.interval(0.999, len(bits), gray_ber(modulation, 1 / noise_variance))
    assert low <= errors <= high


@pytest.mark.parametrize(
    ("variant", "options", "message"),
    [
        ({"prefix": "zp", "pulse": "ideal"}, {}, "needs rectangular pulses"),
        ({"prefix": "rcp", "fft_size": 16}, {}, "needs whole-sample delays"),
        ({"prefix": "rcp"}, {"one_tap": True}, "one_tap needs prefix 'cp'"),
    ],
)
def test_senseless_combinations_are_refused_with_the_reason(variant, options, message):
    with pytest.raises(ValueError, match=message):
        kernel.Detector(awkward_frame(**variant), "mmse", **options)
