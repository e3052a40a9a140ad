"""What the scheduler does must not change what the blocks give."""

import numpy as np
import pmt
import pytest
from blocks.harness import AWKWARD, Graph, random_bits, run_block, tag
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs
from waiting import wait_until


class Chain(Graph):
    """Bits to bits, with two branches that rejoin."""

    def __init__(self, frame, bits, repeat=False):
        super().__init__()
        self.source = blocks.vector_source_b(bits.tolist(), repeat)
        self.counter = otfs.error_counter(frame)
        estimator, equalizer = otfs.channel_estimator(frame), otfs.mmse_equalizer(frame, True)
        sfft, self.demapper = otfs.sfft_demodulator(frame), otfs.frame_demapper(frame)
        self.stages = [
            self.source,
            otfs.frame_mapper(frame),
            otfs.isfft_modulator(frame),
            otfs.tf_window(frame, otfs.Window(frame, time=np.linspace(1, 1.5, frame.doppler_bins))),
            otfs.multicarrier_modulator(frame),
            blocks.multiply_const_cc(0.5j),
            otfs.multicarrier_demodulator(frame),
            sfft,
            equalizer,
            self.demapper,
        ]
        self.connect(*self.stages, (self.counter, 1))
        self.connect(self.source, self.counter)
        self.connect(sfft, estimator, (equalizer, 1))
        self.connect((equalizer, 1), (self.demapper, 1))


@pytest.mark.parametrize("chunk", [1, 7, 4096, "random"])
def test_results_do_not_depend_on_chunk_size(chunk):
    bits = random_bits(AWKWARD, 4)
    whole, cut = Chain(AWKWARD, bits), Chain(AWKWARD, bits)
    expected, symbols = whole.tap(whole.demapper, 1), cut.tap(cut.demapper, 1)
    whole.finish()
    rng = np.random.default_rng(0)
    for block in cut.stages:
        block.set_max_noutput_items(int(rng.integers(1, 200)) if chunk == "random" else chunk)
    cut.finish()
    assert symbols.data() == expected.data()
    assert cut.counter.counters() == {
        "frames": 4,
        "frame_errors": 0,
        "bits": bits.size,
        "bit_errors": 0,
    }


def test_a_large_frame_needs_no_buffers_set():
    frame = otfs.FrameFormat(64, 4096, "cp", 4, pilot="impulse", pilot_db=50, full_guard=True)
    chain = Chain(frame, random_bits(frame, 2))
    chain.finish()
    assert (chain.counter.counters()["frames"], chain.counter.counters()["bit_errors"]) == (2, 0)


@pytest.mark.parametrize("frames", [0, 0.5, 1, 2.99])
def test_whole_frames_come_out_and_a_partial_one_ends_cleanly(frames):
    chain = Chain(AWKWARD, np.ones(int(frames * 2 * AWKWARD.data_cell_count), int))
    chain.finish()
    assert chain.counter.counters()["frames"] == int(frames)


def test_a_second_run_forgets_the_partial_frame_of_the_first():
    chain = Chain(AWKWARD, random_bits(AWKWARD, 3)[:-5])
    for _ in range(2):
        chain.source.rewind()
        chain.finish()
        assert (chain.counter.counters()["frames"], chain.counter.counters()["bit_errors"]) == (
            2,
            0,
        )


def test_lock_and_unlock_keep_the_frames_aligned():
    chain = Chain(AWKWARD, random_bits(AWKWARD, 3), repeat=True)
    chain.start(50)
    try:
        for _ in range(4):
            wait_until(lambda: chain.counter.counters()["frames"] > 20)
            chain.lock()
            assert chain.counter.counters()["bit_errors"] == 0
            chain.connect(chain.demapper, blocks.null_sink(gr.sizeof_char))
            chain.counter.reset()
            chain.unlock()
    finally:
        chain.stop()
        chain.wait()


def test_burst_tags_stay_on_the_first_and_last_sample():
    cells, samples = AWKWARD.cell_count, AWKWARD.frame_len
    graph, block = Graph(), otfs.multicarrier_modulator(AWKWARD)
    tags = [tag(cells, "tx_sob", pmt.PMT_T), tag(3 * cells - 1, "tx_eob", pmt.PMT_T)]
    graph.feed(block, np.ones(3 * cells), tags=tags)
    sink = graph.tap(block)
    graph.finish(7)
    places = {str(tag.key): tag.offset for tag in sink.tags()}
    assert places == {"tx_sob": samples, "tx_eob": 3 * samples - 1}


def test_a_malformed_window_tag_ends_the_stream_instead_of_hanging():
    cells = AWKWARD.cell_count
    tags = [tag(cells, "tx_window", pmt.intern("hann"))]
    channels = run_block(otfs.channel_estimator(AWKWARD), np.ones(3 * cells), tags=tags)
    assert channels.size == AWKWARD.channel_len
