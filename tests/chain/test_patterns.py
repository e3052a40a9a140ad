import numpy as np
import pmt
import pytest
from blocks.harness import Graph, run_block, tag
from gnuradio import blocks
from gnuradio import otfs_window as otfs
from reference import symbols

BITS = 100
SEQUENCE = np.array(symbols.gold_sequence(2**16 + BITS, 0x50415431))


def frames(*numbers):
    return np.array([SEQUENCE[number * 40503 % 2**16 :][:BITS] for number in numbers])


def test_the_source_follows_the_manual():
    graph, head = Graph(), blocks.head(1, 3 * BITS)
    graph.connect(otfs.pattern_source(BITS), head)
    sink = graph.tap(head)
    graph.finish()
    assert sink.data() == frames(0, 1, 2).ravel().tolist()


def test_the_checker_counts_by_number():
    received = frames(0, 1, 65535, 0, 500)
    received[1, :3] ^= 1
    received[4, 99] ^= 1
    numbered = [(2, "frame_number", 65535), (4, "frame_number", 500), (4, "missed_frames", 499)]
    tags = [tag(BITS * frame, key, pmt.from_long(value)) for frame, key, value in numbered]
    checker = otfs.pattern_checker(BITS, history_frames=2)
    ber, fer = run_block(checker, received, outputs=2, tags=tags)
    assert ber == pytest.approx([0, 0.015, 0.015, 0, 0.005])
    assert fer == pytest.approx([0, 0.5, 0.5, 0, 0.5])
    counts = {"frames": 5, "frame_errors": 2, "bits": 500, "bit_errors": 4, "missed_frames": 499}
    assert checker.counters() == counts
    checker.reset()
    assert checker.counters() == dict.fromkeys(counts, 0)


def test_a_bad_number_is_an_error():
    checker = otfs.pattern_checker(BITS)
    run_block(checker, frames(0), tags=[tag(0, "frame_number", pmt.intern("first"))])
    with pytest.raises(ValueError, match="whole numbers"):
        checker.check()
