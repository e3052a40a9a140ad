"""The separate blocks on several antennas, behind the synchroniser."""

import numpy as np
import pytest
from blocks.harness import Graph
from chain.bench_top import VEHICULAR, Chain, run
from gnuradio import blocks
from gnuradio import otfs_window as otfs

FRAME, FRAME_COUNT = VEHICULAR, 16


@pytest.fixture(scope="module")
def sent():
    chain = Chain(FRAME)
    return np.pad(run(chain.frames(FRAME_COUNT), chain.framer())[0], (333, 2000))


def heard(sent, snr_db, interferer_db=None):
    power = np.mean(abs(sent) ** 2)
    others = [] if interferer_db is None else [np.sqrt(power * 10 ** (interferer_db / 10))]
    impairments = otfs.Impairments(
        carrier_offset_hz=11e3, interferers=[otfs.Interferer("noise", each) for each in others]
    )
    return otfs.AntennaChannel(
        otfs.channels.profile("EVA", 1853),
        FRAME.sample_rate_hz,
        noise_variance=power * 10 ** (-snr_db / 10),
        impairments=impairments,
        seed=2,
    ).apply(sent)


def errors(samples, kind):
    """The frames that were checked, and their bit error rate."""
    count, graph = len(samples), Graph()
    synchronizer = otfs.frame_synchronizer(FRAME, antennas=count)
    estimator = otfs.channel_estimator(FRAME, antennas=count)
    detector = getattr(otfs, kind)(FRAME, antennas=count)
    checker = otfs.pattern_checker(FRAME)
    for port, row in enumerate(samples):
        sfft = otfs.sfft_demodulator(FRAME)
        graph.connect(blocks.vector_source_c(row), (synchronizer, port))
        graph.connect((synchronizer, port), otfs.multicarrier_demodulator(FRAME), sfft)
        graph.connect(sfft, (detector, port))
        if kind != "joint_detector":
            graph.connect(sfft, (estimator, port))
            graph.connect((estimator, port), (detector, count + port))
    demapper = [otfs.frame_demapper(FRAME)] if kind == "mmse_equalizer" else []
    graph.connect(detector, *demapper, checker)
    graph.finish()
    counts = checker.counters()
    return counts["frames"], counts["bit_errors"] / max(counts["bits"], 1)


@pytest.mark.parametrize("kind", ["mmse_equalizer", "detector", "joint_detector"])
def test_two_antennas_make_far_fewer_errors(sent, kind):
    samples = heard(sent, 7) * [[1], [0.03j]]
    (frames, both), (_, alone) = errors(samples, kind), errors(samples[:1], kind)
    assert frames == FRAME_COUNT
    assert both < alone / 4


def test_the_synchroniser_nulls_an_interferer(sent):
    frames, error_rate = errors(heard(sent, 20, interferer_db=10), "detector")
    assert frames == FRAME_COUNT
    assert error_rate < 1e-3


def test_the_first_antenna_may_be_dead(sent):
    frames, error_rate = errors(heard(sent, 20) * [[0], [1]], "joint_detector")
    assert frames == FRAME_COUNT
    assert error_rate < 1e-3
