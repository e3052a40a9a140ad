"""Own algorithms in flowgraphs, beside the built-in blocks."""

import subprocess
import sys

import numpy as np
import pmt
import pytest
from blocks.harness import AWKWARD, Graph, Reception, run_block, tag, window_tag
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import kernel, own
from numpy.testing import assert_allclose


def our_mmse(received):
    detector = kernel.Detector(received.frame, "mmse", received.modulation)
    detector.set_windows(received.tx_window, received.rx_window)
    detector.detect(received.tf, received.channel)
    return detector.symbols, detector.symbol_variance


def our_threshold(received):
    estimator = kernel.ThresholdEstimator(received.frame)
    estimator.set_windows(received.tx_window, received.rx_window)
    estimator.set_noise_variance(received.noise_variance)
    return estimator.estimate(received.tf)


TAPER = otfs.Window(AWKWARD, time=np.arange(3.0, 10))


@pytest.mark.parametrize("scramble", [True, False])
@pytest.mark.parametrize("bit_format", ["hard", "soft", "fec"])
def test_an_own_detector_gives_what_the_built_in_block_does(bit_format, scramble):
    given = Reception(AWKWARD, 12, modulation="16qam", tx=TAPER)
    options = ("16qam", scramble, bit_format)
    tags = [window_tag(AWKWARD.cell_count, "tx", TAPER)]
    ours, theirs = (
        run_block(block, given.grids, given.channels, outputs=2, tags=tags)
        for block in (
            otfs.detector(AWKWARD, "mmse", *options),
            otfs.own_detector(AWKWARD, our_mmse, *options),
        )
    )
    assert len(ours[0]) == len(given.bits)
    for expected, actual in zip(ours, theirs, strict=True):
        assert_allclose(actual, expected, rtol=1e-4, atol=1e-4)


def test_an_own_estimator_gives_what_the_built_in_block_does():
    grids = Reception(AWKWARD, 20, rx=TAPER).grids
    batched = own.batched(lambda batch: [our_threshold(one) for one in batch])
    pair = (
        otfs.channel_estimator(AWKWARD, "threshold", 0.01),
        otfs.own_estimator(AWKWARD, batched, 0.01),
    )
    for block in pair:
        block.set_windows(None, TAPER)
    ours, theirs = (run_block(block, grids) for block in pair)
    assert len(ours) == 3 * AWKWARD.channel_len
    assert_allclose(theirs, ours, atol=1e-5)


def test_an_own_window_is_applied_and_announced():
    given = Reception(AWKWARD, 10)
    graph, sinks = Graph(), []
    for block in (
        otfs.optimal_tx_window(AWKWARD, "perfect"),
        otfs.own_tx_window(AWKWARD, lambda channel: kernel.OptimalWindow(AWKWARD).design(channel)),
    ):
        graph.feed(block, given.sent, given.channels)
        sinks.append(graph.tap(block))
    graph.finish()
    assert_allclose(sinks[1].data(), sinks[0].data(), rtol=1e-5)
    ours, theirs = (
        [(t.offset, str(t.key), pmt.c32vector_elements(t.value)) for t in sink.tags()]
        for sink in sinks
    )
    assert theirs == ours != []


def test_an_exception_ends_the_flowgraph_and_is_kept():
    given = Reception(AWKWARD, 10)
    block = otfs.own_detector(AWKWARD, lambda received: received.grid[: 7 - received.index])
    assert len(run_block(block, given.grids, given.channels)) == len(given.bits) // 3
    with pytest.raises(ValueError, match="the detector <lambda>"):
        block.check()


class Sums(otfs.blocks.FrameBlock):
    def __init__(self, length):
        super().__init__("sums", [(np.float32, length), (np.float32, 1)], [(np.float32, length)])

    def process(self, items, total):
        return items[::-1] + total


class Total(otfs.blocks.FrameBlock):
    def __init__(self, length):
        super().__init__("total", [(np.float32, length)], [(np.float32, 1)])

    def process(self, items):
        return items.sum()


@pytest.mark.parametrize(("length", "chunk"), [(13, 5), (13, 10**7), (100_003, 10**7)])
def test_frames_are_whole_whatever_the_buffers_and_branches_rejoin(length, chunk):
    items = np.random.default_rng(0).integers(0, 9, 4 * length + 7).astype(np.float32)
    marks = [tag(at, "mark", pmt.PMT_T) for at in (0, length + 2, 3 * length - 1)]
    source, sums = blocks.vector_source_f(items.tolist(), False, 1, marks), Sums(length)
    graph = Graph()
    graph.connect(source, blocks.copy(gr.sizeof_float), sums)
    graph.connect(source, Total(length), (sums, 1))
    sink = graph.tap(sums)
    graph.finish(chunk)
    frames = items[:-7].reshape(4, length)
    assert np.array_equal(sink.data(), (frames[:, ::-1] + frames.sum(1, keepdims=True)).ravel())
    assert [mark.offset for mark in sink.tags()] == [0, length + 2, 3 * length - 1]


def test_a_frame_of_the_wrong_size_is_refused():
    block = Total(3)
    block.process = lambda items: items
    assert len(run_block(block, np.ones(6))) == 0
    with pytest.raises(ValueError, match=r"sizes \[1\]; got \[3\]"):
        block.check()


def test_descramble_undoes_the_mapper():
    bits = np.random.default_rng(0).integers(0, 2, (3, 2 * AWKWARD.data_cell_count))
    grids = run_block(otfs.frame_mapper(AWKWARD), bits).reshape(3, *AWKWARD.shape)
    soft = kernel.demap_symbols("qpsk", grids[:, AWKWARD.data_mask], 1).reshape(3, -1)
    assert 0.4 < np.mean((soft > 0) != bits) < 0.6
    assert np.array_equal(own.descramble(soft, AWKWARD) > 0, bits)
    assert np.array_equal(own.descramble(soft > 0, AWKWARD), bits)
    with pytest.raises(ValueError, match="whole frames"):
        own.descramble(soft[:, 1:], AWKWARD)


COUNTING = """
from gnuradio import blocks, gr, otfs_window as otfs
frame = otfs.preset_frame("paper")
count = 2 * frame.data_cell_count
scrambled = otfs.own.descramble([0] * count, frame)
for name, received in ("scrambled", scrambled), ("wrong", [1] * count):
    print(name, flush=True)
    graph, counter = gr.top_block(), otfs.error_counter(count)
    graph.connect(blocks.vector_source_b([0] * count), counter)
    graph.connect(blocks.vector_source_b([*map(int, received)]), (counter, 1))
    graph.run()
"""


def test_the_error_counter_tells_scrambling_from_other_errors():
    output = subprocess.check_output([sys.executable, "-c", COUNTING], stderr=subprocess.STDOUT)
    scrambled, wrong = output.split(b"wrong\n")
    assert b"own.descramble" in scrambled
    assert b"scrambl" not in wrong
