import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import kernel
from numpy.testing import assert_allclose
from reference import scenes, symbols

pytestmark = pytest.mark.usefixtures("simd_level")
each_modulation = pytest.mark.parametrize("modulation", list(symbols.BITS))


@each_modulation
def test_points_follow_the_3gpp_formulas(modulation):
    assert_allclose(kernel.constellation_points(modulation), symbols.points(modulation), atol=1e-6)


@each_modulation
@pytest.mark.parametrize("variance", [0.05, 2.0])
def test_soft_values_and_moments_match_enumeration(modulation, variance):
    received = scenes.complex_noise(np.random.default_rng(0), 301)
    expected = symbols.soft_bits(modulation, received, variance)
    soft_bits = kernel.demap_symbols(modulation, received, variance)
    assert_allclose(soft_bits.clip(-60, 60), expected.clip(-60, 60), atol=1e-3)

    likelihoods = symbols.log_likelihoods(modulation, received, variance)
    independent = expected.reshape(len(received), -1) @ symbols.labels(modulation).T
    for (means, left), log_weights in [
        (kernel.denoise_symbols(modulation, received, variance), likelihoods),
        (kernel.expect_symbols(modulation, expected), independent),
    ]:
        expected_means, expected_left = symbols.moments(modulation, log_weights)
        assert_allclose(means, expected_means, atol=2e-5)
        assert left == pytest.approx(expected_left, abs=1e-5)


@each_modulation
@pytest.mark.parametrize("variance", [0, 1, np.inf, np.nan])
def test_soft_values_are_always_finite(modulation, variance):
    received = np.array([0, 1e30, np.inf, np.nan, 1j] * 8, np.complex64)
    assert np.isfinite(kernel.demap_symbols(modulation, received, variance)).all()


def test_scrambler_is_the_3gpp_gold_sequence():
    assert np.array_equal(kernel.scrambling_sequence(333, 4321), symbols.gold_sequence(333, 4321))


@pytest.mark.parametrize("pilot", ["none", "impulse", "spread"])
def test_layout_places_data_pilot_and_guard(pilot):
    frame = otfs.FrameFormat(7, 13, "cp", 3, max_doppler_bins=1, pilot=pilot)
    _, grid = scenes.random_grid(np.random.default_rng(0), frame)
    layout = kernel.CellLayout(frame)
    assert_allclose(layout.place(grid[frame.data_mask]), grid, rtol=1e-6)
    assert_allclose(layout.extract(grid), grid[frame.data_mask], rtol=1e-6)
