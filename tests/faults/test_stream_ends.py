"""The first and last packets, large frames and chunk sizes."""

import numpy as np
import pytest
from faults import rig
from gnuradio import blocks, gr, pdu
from gnuradio import otfs_window as otfs


@pytest.mark.parametrize("name", otfs.PRESET_NAMES)
def test_a_single_packet_comes_out(name):
    link, sent = otfs.preset(name), rig.payloads(1)
    assert rig.Listener(rig.loaded_transmitter(sent, link), link=link).run() == sent


@pytest.mark.parametrize("threads", [1, 2])
def test_a_stream_may_begin_and_end_with_the_signal(threads):
    sent = rig.payloads(100, 700)
    assert rig.listen(np.trim_zeros(rig.bursts(sent)), threads=threads).payloads() == sent


@pytest.mark.parametrize("kept", [0, 1, 100, 0.3, 0.9])
def test_a_truncated_stream_ends_cleanly(kept):
    first, second = rig.payloads(50, 1000)
    cut = rig.bursts([second], first_sequence=1)
    cut = cut[: kept if isinstance(kept, int) else int(kept * len(cut))]
    delivered = rig.listen(np.concatenate([rig.bursts([first]), cut])).payloads()
    assert delivered in ([first], [first, second])


def test_an_empty_stream_ends_cleanly():
    assert rig.Listener(rig.loaded_transmitter([])).run() == []


def test_pdus_still_queued_when_their_feeder_ends_are_sent():
    sent = rig.payloads(*[20] * 60)
    source = blocks.vector_source_b(list(b"".join(sent)))
    tagger = blocks.stream_to_tagged_stream(gr.sizeof_char, 1, 20, "len")
    feeder = pdu.tagged_stream_to_pdu(gr.types.byte_t, "len")
    transmitter = otfs.transmitter(rig.LINK)
    listener = rig.Listener(transmitter)
    listener.top.connect(source, tagger, feeder)
    listener.top.msg_connect(feeder, "pdus", transmitter, "pdus")
    assert listener.run() == sent


def test_the_largest_packet_and_a_large_frame_need_no_hand_set_buffers():
    frame = otfs.preset("wideband").frame.replace(doppler_bins=64, max_doppler_bins=3)
    link, sent = otfs.LinkConfig(frame, "16qam", "3/4"), rig.payloads(65535)
    stock_block = blocks.multiply_const_cc(1)
    assert rig.Listener(rig.loaded_transmitter(sent, link), stock_block, link=link).run() == sent


class RandomChunks(gr.sync_block):
    def __init__(self):
        super().__init__("random_chunks", [np.complex64], [np.complex64])
        self._sizes = np.random.default_rng(5)

    def work(self, inputs, outputs):
        count = min(len(outputs[0]), int(self._sizes.integers(1, 300)))
        outputs[0][:count] = inputs[0][:count]
        return count


@pytest.mark.parametrize("chunk", [1, 7, 4096, "random"])
def test_results_do_not_depend_on_the_chunk_size(chunk):
    sent = rig.payloads(30, 1)
    clean = rig.bursts(sent)
    noise = rig.noise(len(clean), rig.LINK.burst_power / 10)
    expected = rig.listen(clean + noise)

    adder, tap = blocks.add_cc(), blocks.vector_sink_c()
    transmitter = rig.loaded_transmitter(sent)
    chopper = [RandomChunks()] if chunk == "random" else []
    listener = rig.Listener(transmitter, adder, *chopper)
    listener.top.connect(blocks.vector_source_c(noise), (adder, 1))
    listener.top.connect(transmitter, tap)
    assert listener.run(10**7 if chopper else chunk) == sent
    np.testing.assert_array_equal(tap.data(), clean)
    assert listener.metadata() == expected.metadata()
    assert listener.receiver.counters() == expected.receiver.counters()
