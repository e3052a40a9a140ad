import numpy as np
import pytest
from blocks.harness import AWKWARD, PAPER, Graph, random_bits, run_block
from gnuradio import blocks, fec
from gnuradio import otfs_window as otfs
from reference import scenes, symbols, waveform
from scipy.special import erfc

SCRAMBLER_SEED = 0x4F544653


@pytest.mark.parametrize("modulation", symbols.BITS)
@pytest.mark.parametrize("scramble", [False, True])
def test_mapper_places_symbols_pilot_and_guard(modulation, scramble):
    bits = random_bits(AWKWARD, 2, symbols.BITS[modulation]).reshape(2, -1)
    # ASCII digits: only the lowest bit of a byte counts.
    grids = run_block(otfs.frame_mapper(AWKWARD, modulation, scramble), bits + ord("0"))
    sequence = symbols.gold_sequence(bits.shape[1], SCRAMBLER_SEED) * scramble
    for frame_bits, grid in zip(bits, grids.reshape(2, 7, 13), strict=True):
        expected = scenes.pilot_grid(AWKWARD)
        expected[AWKWARD.data_mask] = symbols.map_bits(modulation, frame_bits ^ sequence)
        np.testing.assert_allclose(grid, expected, atol=1e-5)


@pytest.mark.parametrize("modulation", symbols.BITS)
def test_demapper_gives_exact_soft_bits_for_each_frames_variance(modulation):
    grids = scenes.complex_noise(np.random.default_rng(0), (2, 7, 13))
    variances = [0.5, 0.2]
    demapper = otfs.frame_demapper(AWKWARD, modulation, False, "soft")
    soft, cells = run_block(demapper, grids, variances, outputs=2)
    data = grids[:, AWKWARD.data_mask]
    expected = [symbols.soft_bits(modulation, *pair) for pair in zip(data, variances, strict=True)]
    np.testing.assert_allclose(soft, np.ravel(expected), rtol=1e-3, atol=1e-3)
    np.testing.assert_allclose(cells, data.ravel(), atol=1e-6)


def test_uncoded_ber_in_white_noise_matches_the_closed_form():
    frames, noise_variance = 60, 0.25
    bits = random_bits(PAPER, frames)
    noise = scenes.complex_noise(np.random.default_rng(1), frames * PAPER.frame_len, noise_variance)
    graph, add, counter = Graph(), blocks.add_cc(), otfs.error_counter(PAPER)
    source = blocks.vector_source_b(bits.tolist())
    graph.connect(source, counter)
    graph.connect(blocks.vector_source_c(noise.tolist()), (add, 1))
    graph.connect(
        source,
        otfs.frame_mapper(PAPER),
        otfs.isfft_modulator(PAPER),
        otfs.multicarrier_modulator(PAPER),
        add,
        otfs.multicarrier_demodulator(PAPER),
        otfs.sfft_demodulator(PAPER),
        otfs.frame_demapper(PAPER),
        (counter, 1),
    )
    graph.finish()
    expected = bits.size * erfc(np.sqrt(0.5 / noise_variance)) / 2
    assert counter.counters()["bits"] == bits.size
    assert abs(counter.counters()["bit_errors"] - expected) < 4 * np.sqrt(expected)


def test_soft_bits_feed_the_stock_convolutional_decoder():
    frame = otfs.FrameFormat(8, 16)
    rng = np.random.default_rng(2)
    payload_bits = frame.data_cell_count - 6
    bits = rng.integers(0, 2, 20 * payload_bits)
    code = (payload_bits, 7, 2, [109, 79])
    encoder = fec.extended_encoder(fec.cc_encoder_make(*code, 0, fec.CC_TERMINATED), None, "11")
    graph = Graph()
    mapper = otfs.frame_mapper(frame)
    graph.connect(blocks.vector_source_b(bits.tolist()), encoder, mapper)
    sent = graph.tap(mapper)
    graph.finish()
    received = np.array(sent.data()) + scenes.complex_noise(rng, len(sent.data()), 0.28)

    graph = Graph()
    demapper = otfs.frame_demapper(frame, bit_format="fec", variance=0.28)
    decoder = fec.extended_decoder(
        fec.cc_decoder.make(*code, 0, -1, fec.CC_TERMINATED), None, puncpat="11"
    )
    graph.feed(demapper, received)
    graph.connect(demapper, decoder)
    decoded = graph.tap(decoder)
    graph.finish()
    flipped = np.sign(received.real) != np.sign(np.real(sent.data()))
    assert flipped.sum() > 40
    assert len(decoded.data()) >= bits.size - payload_bits
    np.testing.assert_array_equal(decoded.data(), bits[: len(decoded.data())])


@pytest.mark.parametrize("prefix", ["cp", "rcp", "zp", "rzp"])
@pytest.mark.parametrize("fft_size", [13, 16])
def test_multicarrier_blocks_match_the_matrices(prefix, fft_size):
    frame = otfs.FrameFormat(7, 13, prefix, 3, fft_size=fft_size)
    check_linear(otfs.multicarrier_modulator(frame), waveform.multicarrier_matrix(frame))
    check_linear(otfs.multicarrier_demodulator(frame), waveform.demodulator_matrix(frame))


def test_symplectic_blocks_match_the_matrices():
    check_linear(otfs.isfft_modulator(AWKWARD), waveform.isfft_matrix(AWKWARD))
    check_linear(otfs.sfft_demodulator(AWKWARD), waveform.isfft_matrix(AWKWARD).conj().T)


def check_linear(block, matrix):
    frames = scenes.complex_noise(np.random.default_rng(0), (3, matrix.shape[1]))
    np.testing.assert_allclose(run_block(block, frames), (frames @ matrix.T).ravel(), atol=1e-5)
