import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window.antennas import correlation_matrix
from numpy.testing import assert_allclose

RATE_HZ = 1.92e6
EVA = otfs.channels.profile("EVA", 1853)


def noise(*shape):
    return (np.random.default_rng(0).normal(size=(*shape, 2)) @ [1, 1j]).astype(np.complex64)


def test_four_antennas_have_the_correlations_that_3gpp_tabulates():
    assert_allclose(correlation_matrix(4, 0.9)[0], [1, 0.9884, 0.9543, 0.9], atol=1e-4)


@pytest.mark.parametrize(
    ("correlation", "receiver", "transmitter"),
    [("low", 0, 0), ("medium", 0.9, 0.3), ("high", 0.9, 0.9)],
)
def test_the_fading_has_the_kronecker_covariance(correlation, receiver, transmitter):
    flat = otfs.ChannelModel([otfs.Tap(doppler_hz=0.05 * RATE_HZ, fading=True)])
    channel = otfs.AntennaChannel(flat, RATE_HZ, 2, 2, correlation=correlation)
    covariance = 0
    for seed in range(20):
        gains = []
        for sent in np.eye(2):
            channel.restart(seed)
            gains += list(channel.apply(np.outer(sent, np.ones(2000)))[:, :2000])
        covariance += np.array(gains) @ np.array(gains).conj().T / 2000 / 20
    expected = np.kron([[1, transmitter], [transmitter, 1]], [[1, receiver], [receiver, 1]])
    assert_allclose(covariance, expected, atol=0.08)


def test_one_pair_of_antennas_is_the_plain_emulator():
    sent = noise(3000)
    alone = otfs.kernel.ChannelEmulator(EVA, RATE_HZ, 5).apply(sent)
    several = otfs.AntennaChannel(EVA, RATE_HZ, 3, correlation="high", seed=5).apply(sent)
    assert_allclose(several[0], alone, atol=1e-6)


@pytest.mark.parametrize(
    "model", [otfs.channels.awgn(), otfs.channels.high_speed_train()], ids=["ray", "train"]
)
def test_a_steady_ray_is_a_plane_wave(model):
    heard = otfs.AntennaChannel(model, RATE_HZ, 4, seed=3).apply(np.ones(100))[:, 50]
    assert_allclose(abs(heard), 1, atol=1e-3)
    assert_allclose(heard[1:] / heard[:-1], heard[1] / heard[0], atol=1e-5)


def test_noise_is_independent_and_an_interferer_has_its_direction():
    impairments = otfs.Impairments(interferers=[otfs.Interferer("noise", 2.0)])
    channel = otfs.AntennaChannel(
        otfs.channels.awgn(), RATE_HZ, noise_variance=1, impairments=impairments
    )
    heard = channel.apply(np.zeros(40_000))
    assert_allclose(heard @ heard.conj().T / heard.shape[1], [[5, -4j], [4j, 5]], atol=0.1)


def test_pieces_and_the_block_give_the_same_samples():
    model = EVA.replace(taps=[*EVA.taps, otfs.Tap(0.5, 2.0, 300)])
    sent = noise(2, 9000)
    settings = {"antennas": 3, "transmit_antennas": 2, "correlation": "medium", "seed": 7}
    channel = otfs.AntennaChannel(model, RATE_HZ, noise_variance=0.1, **settings)
    whole = channel.apply(sent)
    channel.restart(7)
    pieces = [channel.process(piece) for piece in np.split(sent, [1, 1, 30, 5000], axis=1)]
    assert_allclose(np.hstack([*pieces, channel.apply(sent[:, :0])]), whole, atol=1e-5)

    top, block = gr.top_block(), otfs.antenna_channel(model, RATE_HZ, 10, **settings)
    sinks = [blocks.vector_sink_c() for _ in whole]
    for port, row in enumerate(sent):
        top.connect(blocks.vector_source_c(row), (block, port))
    for port, sink in enumerate(sinks):
        top.connect((block, port), sink)
    top.run()
    block.check()
    assert_allclose([sink.data()[:8990] for sink in sinks], whole[:, :8990], atol=1e-5)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"antennas": 5}, "antennas"),
        ({"transmit_antennas": 3}, "transmit_antennas"),
        ({"correlation": "some"}, "low, medium, high"),
        ({"model": otfs.channels.random_paths(3)}, "drawn_paths"),
        ({"model": otfs.channels.from_impulse_response(np.ones((4, 1)), 1e3, 1e6)}, "measured"),
    ],
)
def test_bad_settings_are_refused(changes, words):
    with pytest.raises(ValueError, match=words):
        otfs.AntennaChannel(**{"model": EVA, "sample_rate_hz": RATE_HZ, **changes})
