"""A flowgraph of the blocks and the simulator count the same errors on the same seed."""

import numpy as np
import pytest
from blocks.harness import Graph
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import simulation

FRAMES, SEED, SNR_DB = 40, 11, 9
NOISE_VARIANCE = 10 ** (-SNR_DB / 10)


def connect_channel(graph, scenario, before, after):
    frame = scenario.frame
    channel = otfs.frame_channel(frame, scenario.channel, SNR_DB, SEED)
    if frame.pulse == "ideal":
        graph.connect(before, channel, after)
    else:
        modulator = otfs.multicarrier_modulator(frame)
        graph.connect(before, modulator, channel, otfs.multicarrier_demodulator(frame), after)
    return channel


def connect_ofdm(graph, scenario):
    ofdm = otfs.OfdmFormat(scenario.frame)
    mapper = otfs.ofdm_mapper(ofdm, scenario.modulation, False)
    detector = otfs.ofdm_detector(ofdm, scenario.modulation, False, noise_variance=NOISE_VARIANCE)
    channel = connect_channel(graph, scenario, mapper, detector)
    if scenario.estimator == "perfect":
        graph.connect((channel, 1), (detector, 1))
    return mapper, detector


def connect_otfs(graph, scenario):
    frame, dc = scenario.frame, otfs.windows.dolph_chebyshev(scenario.frame)
    mapper, sfft = (
        otfs.frame_mapper(frame, scenario.modulation, False),
        otfs.sfft_demodulator(frame),
    )
    tx_window, rx_window = (
        otfs.tf_window(frame, dc if scenario.window == f"dc-{side}" else None, side)
        for side in ("tx", "rx")
    )
    graph.connect(mapper, otfs.isfft_modulator(frame), tx_window)
    channel = connect_channel(graph, scenario, tx_window, rx_window)
    graph.connect(rx_window, sfft)

    method = (frame, scenario.detector, scenario.modulation, False)
    if scenario.estimator == "subspace":
        options = {"reestimations": scenario.reestimations, "noise_variance": NOISE_VARIANCE}
        detector = otfs.joint_detector(*method, **options)
    elif scenario.estimator == "threshold":
        detector = otfs.detector(*method, taps=scenario.taps)
        estimator = otfs.channel_estimator(frame, "threshold", NOISE_VARIANCE)
        graph.connect(sfft, estimator, (detector, 1))
    else:
        detector = otfs.detector(*method)
        graph.connect((channel, 1), (detector, 1))
    graph.connect(sfft, detector)
    return mapper, detector


@pytest.mark.parametrize(
    ("preset", "settings"),
    [
        (
            "paper",
            {"pulse": "ideal", "window": "dc-rx", "estimator": "threshold", "detector": "mmse"},
        ),
        ("paper-spa", {"window": "dc-tx", "estimator": "threshold", "detector": "spa", "taps": 6}),
        ("paper", {"estimator": "subspace", "detector": "ep", "reestimations": 1}),
        ("paper", {"prefix": "rcp", "pilot": "none", "detector": "ep", "modulation": "16qam"}),
        ("paper", {"waveform": "ofdm", "estimator": "wiener"}),
        ("paper", {"waveform": "ofdm", "estimator": "perfect"}),
    ],
)
def test_the_counts_are_equal(preset, settings):
    scenario = simulation.Scenario.from_preset(preset, **settings)
    sent = scenario.messages(FRAMES, SEED)
    graph = Graph()
    connect = connect_ofdm if scenario.waveform == "ofdm" else connect_otfs
    mapper, detector = connect(graph, scenario)
    graph.feed(mapper, sent)
    sink = graph.tap(detector)
    graph.finish()
    wrong = np.reshape(sink.data(), sent.shape) != sent

    (point,) = simulation.simulate(scenario, SNR_DB, frames=FRAMES, seed=SEED).points
    assert point.bit_errors > 10
    assert (point.bit_errors, point.frame_errors) == (wrong.sum(), wrong.any(axis=1).sum())
