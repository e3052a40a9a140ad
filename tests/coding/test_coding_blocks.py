import numpy as np
import pytest
from gnuradio import blocks, fec, gr
from gnuradio import otfs_window as otfs

FRAME = otfs.FrameFormat(doppler_bins=20, delay_bins=30, prefix="cp", prefix_len=4)


def run_through_noise(bits, encoder, decoder, modulation, variance, bit_format, frame_count):
    """Returns the decoded bits and the error rate before decoding."""
    rng = np.random.default_rng(1)
    noise = rng.normal(scale=np.sqrt(variance / 2), size=2 * frame_count * FRAME.cell_count)
    graph, add = gr.top_block(), blocks.add_cc()
    demapper = otfs.frame_demapper(FRAME, modulation, bit_format=bit_format, variance=variance)
    coded, soft, decoded = blocks.vector_sink_b(), blocks.vector_sink_f(), blocks.vector_sink_b()
    mapper = otfs.frame_mapper(FRAME, modulation)
    graph.connect(blocks.vector_source_b(bits), encoder, mapper, add, demapper, decoder, decoded)
    graph.connect(blocks.vector_source_c(noise.view(complex)), (add, 1))
    graph.connect(encoder, coded)
    graph.connect(demapper, soft)
    graph.run()
    return np.array(decoded.data()), np.mean((np.array(soft.data()) > 0) != coded.data())


@pytest.mark.parametrize(
    ("modulation", "rate", "snr_db"),
    [("qpsk", "1/2", 3), ("16qam", "3/4", 12), ("64qam", "5/6", 19)],
)
def test_ldpc_blocks_around_the_mapper_and_demapper(modulation, rate, snr_db):
    coded_bits = FRAME.data_cell_count * otfs.bits_per_symbol(modulation)
    code = otfs.LdpcCode(code_rate=rate, modulation=modulation, coded_bits=coded_bits)
    bits = np.random.default_rng(0).integers(0, 2, 10 * code.message_bits)
    decoded, raw_error_rate = run_through_noise(
        bits,
        otfs.ldpc_encoder(code),
        otfs.ldpc_decoder(code),
        modulation,
        10 ** (-snr_db / 10),
        "soft",
        10,
    )
    assert raw_error_rate > 0.01
    np.testing.assert_array_equal(decoded, bits)


@pytest.mark.parametrize(("modulation", "snr_db"), [("qpsk", 5), ("16qam", 11)])
def test_the_demappers_soft_output_drives_gr_fecs_convolutional_decoder(modulation, snr_db):
    message_bits = FRAME.data_cell_count * otfs.bits_per_symbol(modulation) // 2
    generators, mode = [109, 79], fec.CC_TAILBITING
    encoder = fec.cc_encoder_make(message_bits, 7, 2, generators, 0, mode)
    decoder = fec.cc_decoder.make(message_bits, 7, 2, generators, 0, -1, mode)
    bits = np.random.default_rng(0).integers(0, 2, 10 * message_bits)
    decoded, raw_error_rate = run_through_noise(
        bits,
        fec.extended_encoder(encoder, threading=None, puncpat="11"),
        fec.extended_decoder(decoder, threading=None, ann=None, puncpat="11"),
        modulation,
        10 ** (-snr_db / 10),
        "fec",
        10,
    )
    assert raw_error_rate > 0.03
    np.testing.assert_array_equal(decoded, bits)


@pytest.mark.parametrize("chunk", [7, 100_000])
def test_the_decoder_block_reports_failures_and_drops_a_partial_codeword(chunk):
    code = otfs.LdpcCode(10_000, "1/2", "qpsk")
    messages = np.random.default_rng(0).integers(0, 2, (3, code.message_bits))
    soft = 8.0 * otfs.kernel.LdpcEncoder().encode(code, messages) - 4
    soft[1] = np.nan
    graph, decoder = gr.top_block(), otfs.ldpc_decoder(code)
    sinks = [blocks.vector_sink_b(), blocks.vector_sink_b(), blocks.vector_sink_f()]
    graph.connect(blocks.vector_source_f(np.append(soft, soft[0, :-1])), decoder)
    for port, sink in enumerate(sinks):
        graph.connect((decoder, port), sink)
    graph.run(chunk)
    bits, ok, posterior = (np.reshape(sink.data(), (3, -1)) for sink in sinks)
    np.testing.assert_array_equal(bits[::2], messages[::2])
    np.testing.assert_array_equal(posterior[::2] > 0, soft[::2] > 0)
    assert ok.ravel().tolist() == [1, 0, 1]
    assert decoder.counters() == {"messages": 3, "failures": 1}


def test_a_bad_iteration_limit_is_refused():
    with pytest.raises(ValueError, match="max_iterations"):
        otfs.ldpc_decoder(otfs.LdpcCode(100, "1/2")).set_max_iterations(0)
