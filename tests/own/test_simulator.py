"""Own algorithms that restate built-in ones must count exactly the same errors."""

import gc
import weakref
from dataclasses import astuple, replace

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import kernel, own, simulation


def scenario(**changes):
    return simulation.Scenario.from_preset("paper-spa", **{"modulation": "qpsk"} | changes)


def point(snr_db=9, frames=30, **changes):
    return simulation.simulate(scenario(**changes), snr_db, frames=frames, workers=1).points[0]


def assert_same(*points):
    """Sums of floats depend a little on the size of a batch."""
    first, second = (astuple(replace(point, receiver_seconds=0)) for point in points)
    assert first == pytest.approx(second, rel=1e-7)


def our_ep(received):
    detector = kernel.Detector(received.frame, "ep", received.modulation)
    detector.set_windows(received.tx_window, received.rx_window)
    return own.SoftBits(detector.detect(received.tf, received.channel, received.prior_bits))


def our_threshold(received):
    estimator = kernel.ThresholdEstimator(received.frame)
    estimator.set_windows(received.tx_window, received.rx_window)
    estimator.set_noise_variance(received.noise_variance)
    return estimator.estimate(received.tf)


def our_subspace(received):
    estimator = kernel.SubspaceEstimator(received.frame)
    estimator.set_noise_variance(received.noise_variance)
    first = estimator.estimate(received.tf)
    if received.expected_grid is None:
        return first
    return estimator.refine(received.tf, received.expected_grid, received.expected_variance)


def our_optimal(channel):
    designer = kernel.OptimalWindow(channel.frame)
    return designer.design(channel)


def in_batches(single, size=8):
    return own.batched(lambda batch: [single(one) for one in batch], size=size)


@pytest.mark.parametrize("wrap", [lambda single: single, in_batches], ids=["singly", "batched"])
@pytest.mark.parametrize(
    ("settings", "replaced"),
    [
        ({"window": "dc-rx"}, {"detector": our_ep}),
        ({"code_rate": "3/4", "turbo_passes": 3}, {"detector": our_ep}),
        ({"estimator": "threshold", "window": "dc-tx"}, {"estimator": our_threshold}),
        ({"estimator": "threshold", "known_noise": False}, {"estimator": our_threshold}),
        ({"reestimations": 0}, {"estimator": our_subspace}),
        (
            {"estimator": "threshold", "window": "optimal"},
            {"estimator": our_threshold, "window": our_optimal, "detector": our_ep},
        ),
    ],
)
def test_a_restated_method_gives_the_same_point(settings, replaced, wrap):
    built_in = point(**settings)
    assert built_in.bit_errors > 10
    assert_same(point(**settings | {role: wrap(step) for role, step in replaced.items()}), built_in)


def test_only_a_marked_estimator_is_given_decisions():
    once, twice = point(reestimations=0), point(reestimations=1)
    assert twice.channel_mse != pytest.approx(once.channel_mse, rel=0.1)
    assert point(estimator=our_subspace) == once
    assert point(estimator=own.reestimating(our_subspace)) == twice
    assert_same(point(estimator=own.reestimating(in_batches(our_subspace))), twice)
    with pytest.raises(ValueError, match=r"own\.reestimating"):
        scenario(estimator=our_subspace, reestimations=2)


def lmmse(received, **options):
    y, matrix = received.linear_model(**options)
    matrix = matrix.toarray() if options else matrix
    noise = received.noise_variance
    inverse = np.linalg.inv(matrix.conj().T @ matrix + noise * np.eye(matrix.shape[1]))
    gain = 1 - noise * inverse.diagonal().real.mean()
    return inverse @ (matrix.conj().T @ y) / gain, 1 / gain - 1


def test_the_textbook_lmmse_is_ours_and_gains_from_knowing_the_guard():
    plain = {"pilot": "none", "window": "dc-tx", "frames": 15}
    assert point(detector=lmmse, **plain).bit_errors == pytest.approx(
        point(detector="mmse", **plain).bit_errors, abs=2
    )
    dense = point(detector=lmmse).bit_errors
    assert 10 < dense <= point(detector="mmse").bit_errors
    sparse = point(detector=lambda received: lmmse(received, sparse=True)).bit_errors
    assert sparse == pytest.approx(dense, abs=2)


def probabilities(received):
    distances = np.abs(received.grid[received.frame.data_mask][:, None] - received.constellation)
    return np.exp(-(distances**2) / received.noise_variance)


FORMS = {
    "grid": lambda r: (r.grid, r.noise_variance),
    "flat": lambda r: (r.grid.ravel(), r.noise_variance),
    "variances": lambda r: (r.grid[r.frame.data_mask], np.full(r.frame.shape, r.noise_variance)),
    "probabilities": lambda r: own.SoftBits.from_probabilities(probabilities(r)),
    "stacked": own.batched(lambda b: (b.grid, b.noise_variance), size=2),
    "one variance": own.batched(lambda b: (b.grid, b.noise_variance[0])),
    "stacked bits": own.batched(
        lambda b: own.SoftBits.from_probabilities([probabilities(r) for r in b])
    ),
}
WHITE_NOISE = {"channel": otfs.channels.paths([(1, 0, 0)]), "estimator": "perfect"}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_result_decodes_alike(form):
    coded = {"modulation": "16qam", "code_rate": "1/2", "snr_db": 6.5, **WHITE_NOISE}
    built_in = point(detector="mmse", **coded)
    assert 3 < built_in.frame_errors < 27
    assert point(detector=FORMS[form], **coded).frame_errors == built_in.frame_errors


def test_real_decisions_are_symbols_and_not_soft_bits():
    uncoded = {"modulation": "bpsk", "snr_db": 2, **WHITE_NOISE}
    expected = point(detector="mmse", **uncoded).bit_errors
    assert point(detector=lambda r: np.sign(r.grid.real), **uncoded).bit_errors == expected > 10


def test_an_estimator_needs_no_pilot_and_may_give_paths():
    genie = point(pilot="none", estimator=lambda received: list(received.true_paths))
    assert genie.response_mse < 1e-10
    assert genie.bit_errors == point(pilot="none").bit_errors > 10


def test_a_window_may_be_designed_for_either_side():
    taper = otfs.windows.dolph_chebyshev(scenario().frame)
    assert point(window=lambda _: (None, taper)) == point(window="dc-rx") != point()
    both = point(window=lambda _: (None, taper), tx_window=taper)
    assert_same(both, point(tx_window=taper, rx_window=taper))


def test_batches_are_full_and_each_frame_is_asked_once():
    seen = []

    @own.batched(size=8)
    def noting(batch):
        seen.append(batch.index.tolist())
        return batch.grid

    assert point(detector=noting, estimator="perfect", frames=20).receiver_seconds > 0
    assert seen == [[*range(8)], [*range(8, 16)], [*range(16, 20)]]


@pytest.mark.parametrize(
    ("role", "step", "message"),
    [
        ("detector", lambda r: None, "got None"),
        ("detector", lambda r: r.grid.T, r"shape \(8, 16\)"),
        ("detector", lambda r: r.grid * np.nan, "NaN"),
        ("detector", lambda r: r.grid.real > 0, "SoftBits"),
        ("detector", lambda r: (r.grid.real > 0) * 1, "SoftBits"),
        ("detector", lambda r: (r.grid, -1), "negative"),
        ("detector", lambda r: own.SoftBits([1.0]), "soft bits"),
        ("detector", own.batched(lambda b: b.grid[0]), "each of 30 frames"),
        ("estimator", lambda r: r.tf, "from_response"),
        ("estimator", lambda r: [(1, 99, 0)], "delay_samples"),
        ("estimator", lambda r: [(np.nan, 0, 0)], "NaN"),
        ("estimator", lambda r: otfs.ChannelState(otfs.FrameFormat(4, 4)), "another frame"),
        ("window", lambda c: np.ones(3), "shape"),
        ("window", lambda c: 0 * c.terms[0], "all zeros"),
    ],
)
def test_a_bad_result_is_named(role, step, message):
    with pytest.raises(ValueError, match=f"the {role} <lambda>: .*{message}"):
        point(**{role: step})


def test_what_cannot_apply_is_refused():
    with pytest.raises(ValueError, match="only to OTFS"):
        scenario(waveform="ofdm", detector=our_ep)
    with pytest.raises(ValueError, match="iterations"):
        scenario(detector=our_ep, iterations=3)
    with pytest.raises(ValueError, match="callable as window"):
        scenario(tx_window=our_optimal)
    with pytest.raises(ValueError, match="batch size"):
        replace(scenario(detector=in_batches(our_ep, 4096)), frame=otfs.preset_frame("wideband"))
    with pytest.raises(ValueError, match="N0 is not known"):
        point(estimator=lambda received: [(1, 0, 0)], known_noise=False)


def test_a_curve_names_the_function_and_can_be_saved(tmp_path):
    curve = simulation.simulate(
        scenario(detector=own.batched(FORMS["stacked"])), 9, frames=1, workers=1
    )
    assert "<lambda>" in curve.label
    assert scenario(detector=our_ep).label.endswith("subspace, our_ep")
    simulation.save([curve], tmp_path / "curve.json")
    assert simulation.load(tmp_path / "curve.json") == [curve]


def test_a_finished_run_lets_go_of_the_model():
    class Model:
        def __call__(self, received):
            return received.grid

    model = Model()
    point(detector=model, frames=1)
    watched = weakref.ref(model)
    del model
    gc.collect()
    assert watched() is None
