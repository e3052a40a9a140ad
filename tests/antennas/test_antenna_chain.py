"""The separate blocks on several antennas."""

import pytest
from blocks.harness import Graph
from chain.bench_top import VEHICULAR, Chain
from gnuradio import blocks
from gnuradio import otfs_window as otfs

FRAME, FRAME_COUNT = VEHICULAR, 8


@pytest.fixture(scope="module")
def heard():
    eva = otfs.channels.profile("EVA", 1853).replace(bulk_delay_samples=3)
    channel = otfs.AntennaChannel(eva, FRAME.sample_rate_hz, noise_variance=0.2, seed=2)
    return channel.apply(Chain(FRAME).frames(FRAME_COUNT)) * [[1], [0.03j]]


def error_rate(samples, kind):
    count, graph = len(samples), Graph()
    estimator = otfs.channel_estimator(FRAME, antennas=count)
    detector = getattr(otfs, kind)(FRAME, antennas=count)
    checker = otfs.pattern_checker(FRAME)
    for port, row in enumerate(samples):
        sfft = otfs.sfft_demodulator(FRAME)
        graph.connect(blocks.vector_source_c(row), otfs.multicarrier_demodulator(FRAME), sfft)
        graph.connect(sfft, (detector, port))
        if kind != "joint_detector":
            graph.connect(sfft, (estimator, port))
            graph.connect((estimator, port), (detector, count + port))
    demapper = [otfs.frame_demapper(FRAME)] if kind == "mmse_equalizer" else []
    graph.connect(detector, *demapper, checker)
    graph.finish()
    counts = checker.counters()
    assert counts["frames"] == FRAME_COUNT
    return counts["bit_errors"] / counts["bits"]


@pytest.mark.parametrize("kind", ["mmse_equalizer", "detector", "joint_detector"])
def test_two_antennas_make_far_fewer_errors(heard, kind):
    assert error_rate(heard, kind) < error_rate(heard[:1], kind) / 4
