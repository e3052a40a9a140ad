"""What SPA, MP and MRC must all do."""

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import kernel
from numpy.testing import assert_allclose
from reference import scenes, symbols, waveform

PREFIXES = ("cp", "rcp", "zp", "rzp")
SMALL = otfs.FrameFormat(7, 13, "cp", 2, max_doppler_bins=1, pilot="impulse", pilot_db=20)
FRACTIONAL = otfs.FrameFormat(8, 12, "cp", 3, fft_size=16, max_doppler_bins=1)
all_methods = pytest.mark.parametrize("method", ["spa", "mp", "mrc"])
linear_cost_methods = pytest.mark.parametrize("method", ["mp", "mrc"])


def true_channel(frame, scene):
    return otfs.ChannelState.from_paths(frame, scene.paths, scene.noise_variance)


def two_paths(frame):
    """On the grid, so that even SPA keeps every tap."""
    return [(0.9, 2, frame.doppler_bin_hz), (0.3j, 0, -frame.doppler_bin_hz)]


@all_methods
@pytest.mark.parametrize("modulation", symbols.BITS)
@pytest.mark.parametrize("prefix", ["cp", "rcp"])
def test_one_path_gives_the_exact_soft_values(method, modulation, prefix):
    frame = SMALL.replace(prefix=prefix, channel_terms=6)
    path = (0.8j, 2, frame.doppler_bin_hz)
    scene = scenes.random_scene(np.random.default_rng(0), frame, 8, modulation, paths=[path])
    bound = kernel.MatchedFilterBound(frame, modulation)
    bound.set_sent_grid(scene.grid)
    bound.detect(scene.tf, true_channel(frame, scene))

    detector = kernel.Detector(frame, method, modulation)
    soft_bits = detector.detect(scene.tf, true_channel(frame, scene))
    assert_allclose(detector.symbols, bound.symbols, atol=2e-3)
    # MRC widens its variance when a frame's noise happens to be above the mean.
    tolerance = 0.25 if method == "mrc" else 1e-3
    assert detector.symbol_variance == pytest.approx(scene.noise_variance / 0.64, rel=tolerance)
    expected = symbols.soft_bits(modulation, bound.symbols, detector.symbol_variance)
    assert_allclose(soft_bits, expected, rtol=1e-3, atol=0.03)


@all_methods
@pytest.mark.parametrize("modulation", symbols.BITS)
@pytest.mark.parametrize("prefix", PREFIXES)
def test_every_prefix_and_constellation_at_sixty_decibels(method, modulation, prefix):
    if (method, modulation) == ("spa", "256qam"):
        pytest.skip("its 4,096 combinations cover one tap of 256QAM, and this channel has two")
    frame = SMALL.replace(prefix=prefix, channel_terms=6)
    rng = np.random.default_rng(1)
    scene = scenes.random_scene(rng, frame, 60, modulation, paths=two_paths(frame))
    detector = kernel.Detector(frame, method, modulation)
    assert np.array_equal(detector.detect(scene.tf, true_channel(frame, scene)) > 0, scene.bits)
    assert_allclose(detector.symbols, scene.grid[frame.data_mask], atol=0.02)


def windows_for(frame, name):
    taper = otfs.windows.kaiser(frame, 3)
    both = otfs.windows.kaiser(frame, 2, axis="both")
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random(frame.shape))
    return {
        "tx": (taper, None),
        "rx": (None, taper),
        "complex": (otfs.Window(frame, time=phases[:, 0]), taper),
        "tx along both": (both, None),
        "rx along both": (None, both),
        "rough tx": (otfs.Window(frame, 3 + phases), None),
        "rx with a zero": (None, otfs.Window(frame, time=np.arange(frame.doppler_bins) > 0)),
    }[name]


@linear_cost_methods
@pytest.mark.parametrize(
    ("frame", "name"),
    [(SMALL.replace(prefix=p), name) for p in PREFIXES for name in ("tx", "rx", "complex")]
    + [
        (frame, name)
        for frame in (SMALL, SMALL.replace(pulse="ideal"), FRACTIONAL)
        for name in ("tx along both", "rx along both", "rough tx", "rx with a zero")
    ],
)
def test_any_window_with_fractional_doppler(method, frame, name):
    tx, rx = windows_for(frame, name)
    values = [1.0 if window is None else window.values for window in (tx, rx)]
    scene = scenes.random_scene(np.random.default_rng(2), frame, 30, "qpsk", *values)
    detector = kernel.Detector(frame, method)
    detector.set_windows(tx, rx)
    assert np.array_equal(detector.detect(scene.tf, true_channel(frame, scene)) > 0, scene.bits)
    error = np.mean(np.abs(detector.symbols - scene.grid[frame.data_mask]) ** 2)
    assert error < min(2 * detector.symbol_variance, 0.02)


def quick_frames(frame, modulation, snr_db, count, path_count=4):
    """(bits, tf, channel), through the channel kernel: the naive model is too slow for so many."""
    rng, operator = np.random.default_rng(3), kernel.ChannelOperator(frame)
    folding = waveform.demodulator_matrix(frame) if frame.prefix == "zp" else None
    for _ in range(count):
        paths = scenes.random_paths(rng, frame, path_count)
        channel = otfs.ChannelState.from_paths(frame, paths, 10 ** (-snr_db / 10))
        bits, grid = scenes.random_grid(rng, frame, modulation)
        noise = scenes.complex_noise(rng, frame.frame_len, channel.noise_variance)
        noise = noise[: frame.cell_count] if folding is None else folding @ noise
        yield (
            bits,
            operator.apply(channel, scenes.isfft(grid)) + noise.reshape(frame.shape),
            channel,
        )


def errors_made_and_predicted(frame, method, modulation, snr_db, rx=None, **options):
    detector = kernel.Detector(frame, method, modulation, **options)
    detector.set_windows(None, rx)
    made = predicted = 0
    for bits, tf, channel in quick_frames(frame, modulation, snr_db, 10000 // frame.cell_count):
        soft_bits = detector.detect(tf * rx.values if rx else tf, channel)
        made += np.sum((soft_bits > 0) != bits)
        predicted += np.sum(1 / (1 + np.exp(abs(soft_bits))))
    assert made > 200
    return made, predicted


@all_methods
@pytest.mark.parametrize(
    ("modulation", "snr_db"), [("bpsk", 3), ("qpsk", 7), ("16qam", 14), ("64qam", 20)]
)
def test_soft_values_predict_the_errors_made(method, modulation, snr_db):
    frame = otfs.FrameFormat(16, 24, "cp", 3, max_doppler_bins=2)
    taps = {"bpsk": 6, "qpsk": 4}.get(modulation, 2) if method == "spa" else 0
    made, predicted = errors_made_and_predicted(frame, method, modulation, snr_db, taps=taps)
    assert made == pytest.approx(predicted, rel=0.25)


@linear_cost_methods
@pytest.mark.parametrize("case", ["zp", "guard", "fractional delay", "rx window"])
def test_soft_values_allow_for_uneven_noise_and_known_cells(method, case):
    plain = otfs.FrameFormat(8, 12, "cp", 4)
    special = {"zp": plain.replace(prefix="zp"), "guard": SMALL, "fractional delay": FRACTIONAL}
    frame = special.get(case, plain)
    rx = otfs.windows.dolph_chebyshev(frame) if case == "rx window" else None
    made, predicted = errors_made_and_predicted(frame, method, "qpsk", 4, rx)
    assert made == pytest.approx(predicted, rel=0.25)


@linear_cost_methods
def test_they_make_far_fewer_errors_than_mmse(method):
    frame = otfs.FrameFormat(20, 30, "rcp", 4, max_doppler_bins=3)
    errors = {kernel.Detector(frame, name): 0 for name in (method, "mmse")}
    for bits, tf, channel in quick_frames(frame, "qpsk", 12, 25, path_count=5):
        for detector in errors:
            errors[detector] += np.sum((detector.detect(tf, channel) > 0) != bits)
    own, mmse = errors.values()
    assert 4 * own < mmse


@all_methods
def test_simd_paths_agree_with_the_plain_one(method, simd_level):
    scene = scenes.random_scene(np.random.default_rng(5), SMALL, 10, "16qam")
    detector, channel = kernel.Detector(SMALL, method, "16qam"), true_channel(SMALL, scene)
    soft_bits = detector.detect(scene.tf, channel)
    kernel.set_simd_level("plain")
    assert_allclose(soft_bits, detector.detect(scene.tf, channel), rtol=1e-3, atol=1e-2)


@all_methods
def test_known_data_and_a_new_modulation(method):
    rng = np.random.default_rng(6)
    scene = scenes.random_scene(rng, SMALL, 40, "16qam", paths=two_paths(SMALL))
    detector = kernel.Detector(SMALL, method, "bpsk", taps=12)
    detector.detect(scene.tf, true_channel(SMALL, scene))
    detector.set_modulation("16qam")
    data = scene.grid[SMALL.data_mask]
    for known in (20, len(data), 0):
        detector.set_known_data(data[:known])
        soft_bits = detector.detect(scene.tf, true_channel(SMALL, scene))
        assert np.array_equal(soft_bits > 0, scene.bits[4 * known :])
        assert_allclose(detector.symbols, data, atol=0.05)


@all_methods
@pytest.mark.parametrize("frame", [SMALL, FRACTIONAL], ids=["whole", "fractional"])
@pytest.mark.parametrize("poison", [0, np.nan, np.inf, 1e30])
def test_a_bad_frame_or_channel_leaves_no_trace(method, frame, poison):
    scene = scenes.random_scene(np.random.default_rng(7), frame, 20, "16qam")
    detector, channel = kernel.Detector(frame, method, "16qam", taps=2), true_channel(frame, scene)
    before = detector.detect(scene.tf, channel)
    ruined = otfs.ChannelState(frame)
    ruined.terms[:] = poison
    assert np.isfinite(detector.detect(np.full(frame.shape, poison), channel)).all()
    assert np.isfinite(detector.detect(scene.tf, ruined)).all()
    assert np.array_equal(detector.detect(scene.tf, channel), before)


@all_methods
@pytest.mark.parametrize("scale", [1e-5, 1e4])
def test_any_scale_with_no_noise(method, scale):
    paths = [(scale * gain, *rest) for gain, *rest in two_paths(SMALL)]
    scene = scenes.random_scene(np.random.default_rng(8), SMALL, 300, "16qam", paths=paths)
    channel = otfs.ChannelState.from_paths(SMALL, paths)
    soft_bits = kernel.Detector(SMALL, method, "16qam").detect(scene.tf, channel)
    assert np.array_equal(soft_bits > 0, scene.bits)


@all_methods
@pytest.mark.parametrize("shape", [(1, 1), (1, 5), (5, 1), (9, 2)])
def test_degenerate_grids(method, shape):
    frame = otfs.FrameFormat(*shape, "rcp", 1)
    paths = [(1j, frame.max_delay_bins, 0.0)]
    scene = scenes.random_scene(np.random.default_rng(9), frame, 30, paths=paths)
    soft_bits = kernel.Detector(frame, method).detect(scene.tf, true_channel(frame, scene))
    assert np.array_equal(soft_bits > 0, scene.bits)


@all_methods
def test_impossible_settings_are_refused_with_the_reason(method):
    for options in ({"iterations": -1}, {"damping": 1.5}, {"damping": np.nan}):
        with pytest.raises(ValueError, match=f"{next(iter(options))} must be from"):
            kernel.Detector(SMALL, method, **options)
    with pytest.raises(ValueError, match="needs rectangular pulses"):
        kernel.Detector(SMALL.replace(prefix="zp", pulse="ideal"), method)
    with pytest.raises(ValueError, match="needs whole-sample delays"):
        kernel.Detector(FRACTIONAL.replace(prefix="rcp"), method)

    frame = SMALL.replace(prefix="rcp")
    detector = kernel.Detector(frame, method)
    with pytest.raises(ValueError, match="varies along frequency needs prefix 'cp'"):
        detector.set_windows(otfs.windows.hann(frame, axis="frequency"))


def test_mp_refuses_more_messages_than_fit_in_memory():
    with pytest.raises(ValueError, match=r"taps must be from 1 to 512 .*memory"):
        kernel.Detector(otfs.preset_frame("wideband"), "mp", taps=513)
