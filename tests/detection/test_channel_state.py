import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from numpy.testing import assert_allclose
from reference import scenes, waveform

VARIANTS = [{"prefix": prefix} for prefix in ("cp", "rcp", "zp", "rzp")]
VARIANTS += [{"pulse": "ideal"}, {"fft_size": 16}, {"fft_size": 16, "pulse": "ideal"}]


@pytest.mark.parametrize("variant", VARIANTS, ids=str)
def test_operator_and_its_adjoint_match_the_dense_channel(variant, simd_level):
    frame = otfs.FrameFormat(7, 13, prefix_len=3, channel_terms=7, **variant)
    rng = np.random.default_rng(0)
    paths, tf = scenes.random_paths(rng, frame), scenes.complex_noise(rng, frame.shape)
    matrix = waveform.tf_channel_matrix(frame, paths)
    channel = otfs.ChannelState.from_paths(frame, paths)
    operator = otfs.kernel.ChannelOperator(frame)
    assert_allclose(operator.apply(channel, tf).ravel(), matrix @ tf.ravel(), atol=5e-6)
    adjoint = matrix.conj().T @ tf.ravel()
    assert_allclose(operator.apply_adjoint(channel, tf).ravel(), adjoint, atol=5e-6)


@pytest.mark.parametrize("terms", [1, 2, 3])
def test_error_variance_is_what_the_terms_leave_out(terms):
    frame = otfs.preset_frame("paper").replace(channel_terms=terms)
    paths = [(1.0, 2.0, 3.4 * frame.doppler_bin_hz)]
    tf = scenes.complex_noise(np.random.default_rng(0), frame.shape)
    channel = otfs.ChannelState.from_paths(frame, paths)
    error = otfs.kernel.ChannelOperator(frame).apply(channel, tf)
    error = error - scenes.pass_paths(frame, paths, tf)
    assert np.mean(abs(error) ** 2) == pytest.approx(channel.error_variance, rel=0.25)


def test_a_state_survives_its_stream_form():
    frame = otfs.preset_frame("paper")
    channel = otfs.ChannelState.from_paths(frame, [(1j, 1.0, 300.0)], noise_variance=0.25)
    copy = otfs.ChannelState.from_stream(frame, channel.to_stream())
    assert np.array_equal(copy.terms, channel.terms)
    assert (copy.noise_variance, copy.error_variance) == (0.25, channel.error_variance)


def test_a_delay_beyond_the_prefix_is_refused():
    with pytest.raises(ValueError, match="delay"):
        otfs.ChannelState.from_paths(otfs.preset_frame("paper"), [(1.0, 5.0, 0.0)])
