"""A channel as a matrix and as responses, against the naive model."""

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import _channel_views
from numpy.testing import assert_allclose
from reference import scenes, waveform
from reference.channel import error_db

VARIANTS = [{"prefix": prefix} for prefix in ("cp", "rcp", "zp", "rzp")]
VARIANTS += [{"pulse": "ideal"}, {"fft_size": 16}]


@pytest.mark.parametrize("variant", VARIANTS, ids=str)
def test_the_matrix_is_the_naive_one_in_each_domain(variant):
    frame = otfs.FrameFormat(7, 13, prefix_len=3, channel_terms=7, **variant)
    rng = np.random.default_rng(0)
    paths = scenes.random_paths(rng, frame)
    tx, rx = (otfs.Window(frame, scenes.complex_noise(rng, frame.shape)) for _ in "tr")
    channel = otfs.ChannelState.from_paths(frame, paths)

    expected = waveform.dd_channel_matrix(frame, paths, tx.values, rx.values)
    assert_allclose(channel.matrix(tx, rx), expected, atol=1e-5)
    assert_allclose(channel.matrix(tx, rx, sparse=True).toarray(), expected, atol=2e-5)
    in_tf = waveform.tf_channel_matrix(frame, paths)
    assert_allclose(channel.matrix(domain="time-frequency"), in_tf, atol=1e-5)
    rows = np.kron(np.eye(7), np.fft.fft(np.eye(13), norm="ortho"))
    assert_allclose(channel.matrix(domain="delay-time"), rows.conj().T @ in_tf @ rows, atol=1e-5)


def test_a_sparse_matrix_keeps_what_is_above_the_floor(monkeypatch):
    monkeypatch.setattr(_channel_views, "_CHUNK_ENTRIES", 70 * 600)
    frame = otfs.preset_frame("paper").replace(pulse="ideal")
    paths = [(1, 0, 0), (0.1, 2, frame.doppler_bin_hz), (0.001, 3, 0)]
    channel = otfs.ChannelState.from_paths(frame, paths)
    counts = [channel.matrix(sparse=True, floor_db=floor).nnz for floor in (-10, -30, -70)]
    assert counts == [600, 1200, 1800]
    assert_allclose(channel.matrix(sparse=True).toarray(), channel.matrix(), atol=1e-5)


def test_a_matrix_past_a_limit_is_refused():
    wide = otfs.ChannelState.from_paths(otfs.preset_frame("wideband"), [(1, 3.3, 700)])
    with pytest.raises(ValueError, match=r"8,192 cells.*sparse=True"):
        wide.matrix()
    with pytest.raises(ValueError, match="raise floor_db"):
        wide.matrix(sparse=True)
    with pytest.raises(ValueError, match="32,768 cells"):
        otfs.ChannelState(otfs.FrameFormat(64, 1024)).matrix(sparse=True)
    with pytest.raises(ValueError, match="domain"):
        wide.matrix(sparse=True, domain="dd")


def test_the_delay_doppler_response_has_each_path_in_its_cell():
    frame = otfs.preset_frame("paper").replace(pulse="ideal")
    channel = otfs.ChannelState.from_paths(frame, [(0.5j, 3, -2 * frame.doppler_bin_hz)])
    expected = np.zeros(frame.shape)
    expected[-2, 3] = 0.5
    assert_allclose(np.abs(channel.delay_doppler()), expected, atol=1e-6)


@pytest.mark.parametrize("preset", ["paper", "vehicular"])
def test_a_response_alone_gives_the_interference_between_carriers(preset):
    frame = otfs.preset_frame(preset)
    paths = scenes.random_paths(np.random.default_rng(1), frame, 6)
    truth = otfs.ChannelState.from_paths(frame, paths)
    rebuilt = otfs.ChannelState.from_delay_doppler(frame, truth.delay_doppler(), 0.5)
    assert_allclose(rebuilt.terms[0], truth.terms[0], atol=1e-5)
    assert error_db(rebuilt.terms[1:], truth.terms[1:]) < -30
    assert rebuilt.noise_variance == 0.5
    assert np.array_equal(otfs.ChannelState.from_response(frame, truth.terms).terms, truth.terms)
    with pytest.raises(ValueError, match="shape"):
        otfs.ChannelState.from_response(frame, truth.terms[0].T)
