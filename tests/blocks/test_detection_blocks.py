import numpy as np
import pytest
from blocks.harness import AWKWARD, PAPER, Graph, Reception, run_block, window_tag
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs
from reference import waveform
from waiting import wait_until

METHODS = ("mmse", "ep", "spa", "mp", "mrc")
SMALL = otfs.preset_frame("paper-spa")
TWO_PATHS = [(0.9, 0, SMALL.doppler_bin_hz), (0.4j, 2, -SMALL.doppler_bin_hz)]


def error_db(estimates, channels, frame):
    cells = frame.cell_count
    error = estimates.reshape(channels.shape)[:, :cells] - channels[:, :cells]
    return 10 * np.log10(np.mean(np.abs(error) ** 2))


@pytest.mark.parametrize("pulse", ["ideal", "rectangular"])
@pytest.mark.parametrize("announced_by", ["tags", "setter"])
def test_equalizer_matches_the_dense_mmse_with_both_windows(pulse, announced_by):
    frame = otfs.FrameFormat(7, 13, "cp", 2, pulse=pulse, channel_terms=5)
    tx = otfs.Window(frame, time=np.linspace(1, 2, 7))
    rx = otfs.Window(frame, time=np.linspace(3, 1, 7))
    given = Reception(frame, 10, tx=tx, rx=rx)
    block, tags = otfs.mmse_equalizer(frame), []
    if announced_by == "tags":
        block.set_windows(rx, tx)
        tags = [window_tag(0, "tx", tx), window_tag(0, "rx", rx)]
    else:
        block.set_windows(tx, rx)
    grids, variances = run_block(block, given.grids, given.channels, outputs=2, tags=tags)
    for i, scene in enumerate(given.scenes):
        h = waveform.dd_channel_matrix(frame, scene.paths, tx.values, rx.values)
        noise = waveform.dd_noise_covariance(frame, scene.noise_variance, rx.values)
        weights = h.conj().T @ np.linalg.inv(h @ h.conj().T + noise)
        gain = np.trace(weights @ h).real / frame.cell_count
        assert variances[i] == pytest.approx(1 / gain - 1, rel=0.01)
        np.testing.assert_allclose(
            grids.reshape(3, -1)[i], weights @ given.grids[i] / gain, atol=0.01
        )


@pytest.mark.parametrize("method", METHODS)
def test_each_detector_recovers_the_bits_and_runs_its_own_kernel(method):
    given = Reception(SMALL, 18, modulation="bpsk", paths=TWO_PATHS)
    block = otfs.detector(SMALL, method, "bpsk", False, "soft")
    soft = run_block(block, given.grids, given.channels)
    np.testing.assert_array_equal(soft > 0, given.bits)
    kernel = otfs.kernel.Detector(SMALL, method, "bpsk")
    expected = [
        kernel.detect(otfs.isfft(grid, SMALL), otfs.ChannelState.from_stream(SMALL, channel))
        for grid, channel in zip(given.grids, given.channels, strict=True)
    ]
    np.testing.assert_array_equal(soft, np.ravel(expected))


def test_the_method_changes_while_running_without_losing_the_window():
    tx = otfs.Window(SMALL, time=np.exp(2j * np.pi * np.arange(16) / 16))
    given = Reception(SMALL, 18, frames=1, modulation="bpsk", tx=tx, paths=TWO_PATHS)
    graph, block = Graph(), otfs.detector(SMALL, "mmse", "bpsk", False, "soft")
    block.set_windows(tx)
    probe = blocks.probe_signal_vf(given.bits.size)
    graph.feed(block, given.grids, given.channels, repeat=True)
    graph.connect(block, blocks.stream_to_vector(gr.sizeof_float, given.bits.size), probe)
    expected = {}
    for method in METHODS:
        fixed = otfs.detector(SMALL, method, "bpsk", False, "soft")
        fixed.set_windows(tx)
        expected[method] = run_block(fixed, given.grids, given.channels)
        np.testing.assert_array_equal(expected[method] > 0, given.bits)
    graph.start()
    try:
        for method in METHODS:
            block.set_method(method)
            with pytest.raises(ValueError, match="iterations"):
                block.set_method("ep", iterations=-1)
            wait_until(lambda method=method: np.array_equal(probe.level(), expected[method]))
    finally:
        graph.stop()
        graph.wait()


def test_the_bound_leaves_only_the_matched_filters_noise():
    frame = otfs.FrameFormat(7, 13, "cp", 2, pulse="ideal")
    given = Reception(frame, 6, frames=1)
    block = otfs.matched_filter_bound(frame, scramble=False)
    bits, cells = run_block(block, given.grids, given.channels, given.sent, outputs=2)
    h, sent = waveform.dd_channel_matrix(frame, given.scenes[0].paths), given.sent.ravel()
    expected = sent + h.conj().T @ (given.grids[0] - h @ sent) / np.sum(np.abs(h) ** 2, axis=0)
    np.testing.assert_allclose(cells, expected, atol=1e-4)
    np.testing.assert_array_equal(bits[::2], expected.real < 0)


@pytest.mark.parametrize("noise_variance", [None, 1e-3])
def test_the_subspace_estimator_has_no_floor_where_the_threshold_one_does(noise_variance):
    given = Reception(PAPER, 30)
    errors_db = {}
    for method in ("subspace", "threshold"):
        estimates = run_block(otfs.channel_estimator(PAPER, method, noise_variance), given.grids)
        errors_db[method] = error_db(estimates, given.channels, PAPER)
        if noise_variance:
            assert estimates[-1].real == pytest.approx(noise_variance)
    assert errors_db["subspace"] < -25
    assert errors_db["subspace"] + 8 < errors_db["threshold"] < -10


def test_reestimation_improves_the_channel_under_a_weak_pilot():
    frame = PAPER.replace(pilot_db=20)
    given = Reception(frame, 20)
    errors_db = []
    for reestimations in (0, 2):
        block = otfs.joint_detector(frame, scramble=False, reestimations=reestimations)
        bits, _, estimates = run_block(block, given.grids, outputs=3)
        errors_db.append(error_db(estimates, given.channels, frame))
    assert errors_db[1] < errors_db[0] - 3
    np.testing.assert_array_equal(bits, given.bits)


@pytest.mark.parametrize("poison", [0, np.nan, np.inf])
@pytest.mark.parametrize("estimator", ["subspace", "threshold"])
def test_a_bad_frame_costs_only_itself(poison, estimator):
    given = Reception(SMALL, 25, modulation="bpsk", paths=TWO_PATHS)
    given.grids[1] = poison
    estimates = run_block(otfs.channel_estimator(SMALL, estimator), given.grids)
    outputs = [
        run_block(otfs.detector(SMALL, method, "bpsk", False), given.grids, estimates)
        for method in METHODS
    ]
    outputs.append(run_block(otfs.joint_detector(SMALL, "ep", "bpsk", False), given.grids))
    for bits in outputs:
        np.testing.assert_array_equal(bits.reshape(3, -1)[::2], given.bits.reshape(3, -1)[::2])


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: otfs.frame_mapper(PAPER, "8psk"), "modulation must be one of"),
        (lambda: otfs.frame_demapper(PAPER, variance=np.nan), "variance"),
        (lambda: otfs.tf_window(PAPER, otfs.Window(AWKWARD)), "window"),
        (lambda: otfs.detector(PAPER).set_windows(otfs.Window(AWKWARD)), "window"),
        (lambda: otfs.optimal_tx_window(PAPER, "delayed", 0), "delay_frames"),
        (lambda: otfs.channel_estimator(otfs.FrameFormat(8, 8)), "pilot"),
        (lambda: otfs.channel_estimator(PAPER, noise_variance=-1), "noise_variance"),
        (lambda: otfs.detector(PAPER, "zf"), "mmse, ep, spa, mp, mrc"),
        (lambda: otfs.detector(PAPER, "spa", "64qam", taps=15), "taps"),
        (lambda: otfs.joint_detector(PAPER, reestimations=-1), "reestimations"),
        (lambda: otfs.error_counter(PAPER, history_frames=-1), "history_frames"),
        (lambda: otfs.delay_doppler_view(PAPER, 31), "delay_bins"),
    ],
)
def test_bad_arguments_are_refused_by_name(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
