import numpy as np
import pytest
from gnuradio.otfs_window import kernel, simulation
from numpy.testing import assert_allclose
from reference import scenes, symbols


@pytest.mark.parametrize("modulation", list(symbols.BITS))
def test_denoiser_with_priors_is_bayes_rule(modulation, simd_level):
    rng = np.random.default_rng(0)
    received = scenes.complex_noise(rng, 300)
    priors = rng.normal(0, 3, (300, symbols.BITS[modulation]))
    log_weights = symbols.log_likelihoods(modulation, received, 0.1)
    expected = symbols.moments(modulation, log_weights + priors @ symbols.labels(modulation).T)
    means, variance = kernel.denoise_symbols(modulation, received, 0.1, priors.ravel())
    assert_allclose(means, expected[0], atol=1e-4)
    assert variance == pytest.approx(expected[1], rel=1e-3)


@pytest.mark.parametrize("estimator", ["perfect", "subspace"])
def test_the_decoder_in_the_loop_rescues_frames(estimator):
    def lost(passes):
        scenario = simulation.Scenario.from_preset(
            "vehicular",
            modulation="16qam",
            code_rate="1/2",
            estimator=estimator,
            turbo_passes=passes,
        )
        return simulation.simulate(scenario, [10.5], frames=100, workers=1).points[0].frame_errors

    plain, turbo = lost(0), lost(3)
    assert plain >= 20
    assert turbo < 0.6 * plain
