import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import channels, kernel
from reference import waveform
from scipy import stats

PAPER = otfs.preset_frame("paper")
VEHICULAR = otfs.preset_frame("vehicular")
EVA = channels.profile("EVA", 1853)


def random_tf(frame, seed=0):
    return kernel.Random(seed).gaussian(frame.cell_count).reshape(frame.shape)


def received_tf(channel, frame, tf):
    if frame.pulse == "ideal":
        return channel.apply(tf)
    multicarrier = kernel.Multicarrier(frame)
    return multicarrier.demodulate(channel.apply(multicarrier.modulate(tf)))


def as_tuples(paths):
    return [(path.gain, path.delay_samples, path.doppler_hz) for path in paths]


@pytest.mark.parametrize(
    ("prefix", "pulse"),
    [*((prefix, "rectangular") for prefix in ("cp", "rcp", "zp", "rzp")), ("cp", "ideal")],
)
def test_frames_match_the_naive_model_with_continuous_phase(simd_level, prefix, pulse):
    frame = otfs.FrameFormat(7, 13, prefix, 3, pulse=pulse)
    paths = [(0.8, 0, 1500), (0.3 - 0.4j, 3, -900.25), (0.2j, 1, 77)]
    channel = kernel.FrameChannel(frame, channels.paths(paths))
    for index in range(3):
        start_s = index * frame.frame_len / frame.sample_rate_hz
        turned = [(g * np.exp(2j * np.pi * hz * start_s), delay, hz) for g, delay, hz in paths]
        tf = random_tf(frame, index)
        expected = waveform.tf_channel_matrix(frame, turned) @ tf.ravel()
        assert np.allclose(received_tf(channel, frame, tf).ravel(), expected, atol=5e-6)
        assert np.allclose(as_tuples(channel.paths), turned)
        channel.advance()


def test_frames_in_a_row_are_the_stream_emulators_samples():
    model = channels.whole_delays(EVA, VEHICULAR.sample_rate_hz)
    frames = kernel.Random(0).gaussian(3 * VEHICULAR.frame_len).reshape(3, -1)
    stream = kernel.ChannelEmulator(model, VEHICULAR.sample_rate_hz, 9, 0.1).process(frames.ravel())
    channel = kernel.FrameChannel(VEHICULAR, model, 9, 0.1)
    for sent, expected in zip(frames, stream.reshape(3, -1), strict=True):
        assert np.array_equal(channel.apply(sent), expected)
        assert np.array_equal(channel.apply(sent), expected)
        channel.advance()


@pytest.mark.parametrize(
    ("frame", "model", "floor_db"),
    [
        (PAPER, channels.random_paths(), -55),
        (PAPER.replace(prefix="rzp"), channels.random_paths(), -50),
        (VEHICULAR, EVA, -52),
        (VEHICULAR, channels.profile("ETU", 300), -43),
        (VEHICULAR, channels.profile("TDL-D", 1853, delay_spread_s=100e-9), -55),
        (VEHICULAR, channels.high_speed_train(3), -60),
        (otfs.preset_frame("wideband"), EVA, -58),
    ],
)
def test_the_true_channel_is_true_and_knows_its_error(frame, model, floor_db):
    channel, operator = kernel.FrameChannel(frame, model), kernel.ChannelOperator(frame)
    errors, claims = [], []
    for index in range(12):
        channel.draw(1, index)
        channel.advance()
        tf, state = random_tf(frame, index), channel.describe()
        error = received_tf(channel, frame, tf) - operator.apply(state, tf)
        errors.append(np.mean(np.abs(error) ** 2))
        claims.append(state.error_variance)
    error_db, claimed_db = 10 * np.log10([np.mean(errors), np.mean(claims)])
    assert error_db < floor_db
    assert error_db < max(claimed_db + 1, -62)  # the interpolator's own error is not counted
    assert claimed_db < error_db + 6


def test_ideal_pulses_sample_the_same_fading_once_a_symbol():
    frame = PAPER.replace(pulse="ideal")
    model = otfs.ChannelModel([otfs.Tap(1, 1.5, 400, fading=True)], bulk_delay_samples=0)
    flat = otfs.ChannelModel([otfs.Tap(1, 0, 400, fading=True)])
    gains = kernel.ChannelEmulator(flat, frame.sample_rate_hz, 3).apply(np.ones(frame.frame_len))
    phases = np.exp(-2j * np.pi * waveform.subcarrier_frequencies(frame) * 1.5 / frame.fft_size)
    out = kernel.FrameChannel(frame, model, 3).apply(np.ones(frame.shape))
    assert np.allclose(out, np.outer(gains[:: frame.symbol_len], phases), atol=1e-5)


@pytest.mark.parametrize("pulse", ["ideal", "rectangular"])
def test_noise_in_each_cell_is_n0_and_fresh_in_each_frame(pulse):
    frame = VEHICULAR.replace(pulse=pulse)
    channel, rows = kernel.FrameChannel(frame, channels.awgn(), 0, 0.04), []
    for _ in range(10):
        rows.append(received_tf(channel, frame, np.zeros(frame.shape)).ravel())
        channel.advance()
    assert np.var(rows) == pytest.approx(0.04, rel=0.02)
    assert np.abs(np.corrcoef(rows) - np.eye(10)).max() < 0.06
    assert channel.describe().noise_variance == pytest.approx(0.04)


def draws(frame, model, count):
    """Gains, delays and Doppler bins, a row for each frame."""
    channel, rows = kernel.FrameChannel(frame, model), []
    for _ in range(count):
        rows.append(as_tuples(channel.paths))
        channel.advance()
    gains, delays, dopplers = np.moveaxis(rows, 2, 0)
    return gains, delays.real, dopplers.real / frame.doppler_bin_hz


def test_random_paths_are_the_papers():
    gains, delays, dopplers = draws(PAPER, channels.random_paths(5), 1500)
    assert set(delays.ravel()) == {0, 1, 2, 3, 4}
    assert stats.chisquare(np.bincount(delays.astype(int).ravel())).pvalue > 0.01
    assert stats.kstest(dopplers.ravel(), stats.uniform(-3.5, 7).cdf).pvalue > 0.01
    powers = np.exp(-0.1 * delays)
    unit = (gains / np.sqrt(powers / powers.sum(axis=1, keepdims=True))).ravel()
    assert stats.kstest(np.abs(unit) ** 2, "expon").pvalue > 0.01
    assert abs(np.mean(unit)) < 0.03


def test_random_paths_follow_their_options():
    model = channels.random_paths(3, max_doppler_bins=1, power_decay=1, consecutive_delays=True)
    gains, delays, dopplers = draws(PAPER, model, 1500)
    assert (delays == [0, 1, 2]).all()
    assert 0.99 < np.abs(dopplers).max() <= 1
    powers = np.exp(-np.arange(3))
    assert np.mean(np.abs(gains) ** 2, axis=0) == pytest.approx(powers / powers.sum(), rel=0.08)


def test_a_draw_depends_only_on_seed_and_stream():
    used, sent = kernel.FrameChannel(PAPER, channels.random_paths(), 5, 0.1), np.ones(680)
    for _ in range(3):
        used.apply(sent)
        used.advance()
    fresh = kernel.FrameChannel(PAPER, channels.random_paths(), 0, 0.1)
    fresh.draw(5, 3)
    assert np.array_equal(used.apply(sent), fresh.apply(sent))


def test_a_new_model_keeps_the_phase_and_a_refused_one_changes_nothing():
    channel = kernel.FrameChannel(PAPER, channels.paths([(1, 0, 123)]))
    channel.advance()
    gain = channel.paths[0].gain
    with pytest.raises(ValueError, match="prefix_len"):
        channel.set_model(channels.paths([(1, 5, 0)]))
    channel.set_model(channels.paths([(2, 0, -400)]))
    assert channel.apply(np.ones(680))[0] == pytest.approx(2 * gain, abs=1e-6)
    assert channel.describe().terms[0, 0, 0] == pytest.approx(
        channel.apply(np.ones(680))[4:34].mean(), abs=1e-5
    )
    channel.draw(0)
    assert channel.paths[0].gain == 2


@pytest.mark.parametrize(
    ("model", "bulk"),
    [
        (EVA, 3),
        (channels.profile("ETU", 70), 1),
        (EVA.replace(bulk_delay_samples=0.5), 0.5),
        (channels.paths([(1, 0, 0), (1, 3, 0)]), 0),
        (channels.paths([(1, 0, 0), (1, 12.5, 0)]), 2),
    ],
)
def test_fractional_delays_are_centred(model, bulk):
    assert kernel.FrameChannel(VEHICULAR, model).bulk_delay_samples == bulk


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (channels.paths([(1, 5, 0)]), r"from 0 to 4 \(the frame's prefix_len\); got 5"),
        (channels.paths([(1, 2, 0)]).replace(bulk_delay_samples=3), "prefix_len"),
        (channels.random_paths(6, consecutive_delays=True), "prefix_len"),
        (channels.random_paths(max_doppler_bins=1000), "max_doppler_bins"),
        (channels.paths([(1, 1.5, 0)]), "fractional_delay"),
    ],
)
def test_refusals(model, words):
    with pytest.raises(ValueError, match=words):
        kernel.FrameChannel(PAPER, model)


def test_input_of_the_wrong_size_is_refused():
    with pytest.raises(ValueError, match="680"):
        kernel.FrameChannel(PAPER, channels.awgn()).apply(np.ones(600))
    with pytest.raises(ValueError, match="shape"):
        kernel.FrameChannel(PAPER.replace(pulse="ideal"), channels.awgn()).apply(np.ones((30, 20)))
