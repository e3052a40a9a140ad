import numpy as np
import pytest
from coding.white_noise import errors, gap_db, transmit
from gnuradio.otfs_window import LdpcCode, kernel


@pytest.mark.parametrize(
    ("rate", "modulation"), [("1/2", "bpsk"), ("2/3", "qpsk"), ("3/4", "64qam"), ("5/6", "16qam")]
)
def test_one_decoder_serves_every_size(rate, modulation):
    decoder = kernel.LdpcDecoder()
    sizes = [*range(8, 330, 3), *np.geomspace(330, 30000, 70).astype(int), 8 * 65539]
    for message_bits in np.random.default_rng(0).permutation(sizes):
        code = LdpcCode(message_bits, rate, modulation)
        messages, _, soft = transmit(code, 12)
        result = decoder.decode(code, soft)
        assert result.ok.all(), code
        assert errors(result.message, messages) == 0, code


def test_the_highest_rate_that_is_accepted_can_be_decoded():
    for message_bits in (8, 49, 200, 308, 309, 5000, 8448):
        z = LdpcCode(message_bits, "5/6").lifting_size
        code = LdpcCode(message_bits, coded_bits=message_bits + z)
        messages, _, soft = transmit(code, 20)
        assert errors(kernel.LdpcDecoder().decode(code, soft).message, messages) == 0, code


@pytest.mark.parametrize(
    ("message_bits", "rate", "snr_db", "count"),
    [
        (400, "1/2", 0.9, 150),
        (1632, "1/2", 0.7, 40),
        (4000, "1/2", 0.6, 20),
        (2000, "5/6", 4.8, 50),
    ],
)
def test_within_two_tenths_of_a_db_of_floating_point_sum_product(message_bits, rate, snr_db, count):
    reference_error_rate, gap = gap_db(LdpcCode(message_bits, rate), snr_db, count)
    assert 0.05 <= reference_error_rate <= 0.8
    assert gap <= 0.2


@pytest.mark.parametrize(("rate", "snr_db"), [("1/2", 2.5), ("5/6", 6.5)])
def test_no_error_floor_above_one_in_a_thousand(rate, snr_db):
    code = LdpcCode(2000, rate)
    messages, _, soft = transmit(code, snr_db, 3000)
    assert errors(kernel.LdpcDecoder().decode(code, soft).message, messages) == 0


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk", "16qam", "64qam"])
@pytest.mark.parametrize(
    ("message_bits", "coded_bits", "snr_db"),
    [(20, 48, 0), (100, 2400, -10.5), (330, 408, 4.5), (1000, 2004, 1), (9000, 12000, 3.9)],
)
def test_every_simd_level_gives_the_same(simd_level, modulation, message_bits, coded_bits, snr_db):
    code = LdpcCode(message_bits, coded_bits=coded_bits, modulation=modulation)
    _, _, soft = transmit(code, snr_db, 6)
    result = kernel.LdpcDecoder().decode(code, soft, posterior=True)
    kernel.set_simd_level("plain")
    # One at a time, so that anything left over from the message before would show too.
    plain = [kernel.LdpcDecoder().decode(code, row, posterior=True) for row in soft]
    for field in ("message", "ok", "iterations", "posterior"):
        np.testing.assert_array_equal(getattr(result, field), [getattr(p, field) for p in plain])


def test_repeats_too_weak_to_round_are_still_added():
    code = LdpcCode(100, coded_bits=400_000)
    messages, _, soft = transmit(code, -30, 3)
    assert np.median(np.abs(soft)) < 1 / 8
    assert errors(kernel.LdpcDecoder().decode(code, soft).message, messages) == 0


@pytest.mark.parametrize("size", [30, 1e10, 3e38, np.inf])
@pytest.mark.parametrize("coded_bits", [4000, 24000])
def test_huge_values_wrong_ones_among_them_and_nan(simd_level, size, coded_bits):
    code = LdpcCode(2000, coded_bits=coded_bits)
    messages, coded, _ = transmit(code, 0)
    soft = (2.0 * coded - 1) * size
    soft[:, ::47] *= -1
    soft[:, 1::10] = np.nan
    result = kernel.LdpcDecoder().decode(code, soft, posterior=True)
    assert result.ok.all()
    assert errors(result.message, messages) == 0
    assert np.isfinite(result.posterior).all()


@pytest.mark.parametrize("gain", [0.5, 2])
def test_a_wrong_scale_is_tolerated(gain):
    code = LdpcCode(6000, "1/2")
    messages, _, soft = transmit(code, 3, 20)
    assert errors(kernel.LdpcDecoder().decode(code, gain * soft).message, messages) == 0


@pytest.mark.parametrize("value", [0, np.nan])
def test_no_information_is_not_the_all_zero_codeword(value):
    code = LdpcCode(9000, "1/2")
    assert not kernel.LdpcDecoder().decode(code, np.full(code.coded_bits, value)).ok


def test_clean_and_hopeless_blocks_both_stop_early():
    code = LdpcCode(6000, "1/2")
    decoder = kernel.LdpcDecoder(max_iterations=100)
    assert decoder.decode(code, transmit(code, 10, 10)[2]).iterations.max() == 1
    hopeless = decoder.decode(code, transmit(code, -2, 10)[2])
    assert not hopeless.ok.any()
    assert hopeless.iterations.max() <= 10


def test_the_iteration_limit_holds():
    code = LdpcCode(6000, "1/2")
    soft = transmit(code, 1.5)[2][0]
    decoder = kernel.LdpcDecoder()
    assert decoder.decode(code, soft).ok
    decoder.max_iterations = 2
    result = decoder.decode(code, soft)
    assert (result.ok, result.iterations, result.posterior) == (False, 2, None)


def test_a_codeword_with_the_wrong_block_crc_fails():
    code = LdpcCode(2 * (6000 - 24), coded_bits=24000)
    one_block = LdpcCode(6000, coded_bits=12000)
    _, _, soft = transmit(one_block, 10, 2)
    assert code.block_bits == one_block.block_bits
    assert kernel.LdpcDecoder().decode(one_block, soft).ok.all()
    assert not kernel.LdpcDecoder().decode(code, soft.ravel()).ok


def test_a_lost_block_leaves_the_others_intact():
    code = LdpcCode(12000, "1/2", "qpsk")
    messages, _, soft = transmit(code, 5)
    soft[:, :12000] = 0
    result = kernel.LdpcDecoder().decode(code, soft)
    assert not result.ok.any()
    np.testing.assert_array_equal(result.message[:, 6000:], messages[:, 6000:])


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk", "16qam", "64qam"])
def test_the_posterior_improves_on_the_input_even_when_decoding_fails(modulation):
    code = LdpcCode(9000, "1/2", modulation)
    for snr_db, ok, most_left in [(2, True, 0.02), (0.4, False, 0.95)]:
        _, coded, soft = transmit(code, snr_db, 4)
        result = kernel.LdpcDecoder().decode(code, soft, posterior=True)
        wrong = np.mean((result.posterior > 0) != coded)
        assert list(result.ok) == [ok] * 4
        assert wrong < most_left * np.mean((soft > 0) != coded)
    predicted = np.mean(1 / (1 + np.exp(np.abs(result.posterior))))
    assert predicted == pytest.approx(wrong, rel=0.25)


def test_bad_arguments_are_refused():
    with pytest.raises(ValueError, match="max_iterations must be from 1 to 1000"):
        kernel.LdpcDecoder(0)
    with pytest.raises(ValueError, match="soft_bits must have 200 values"):
        kernel.LdpcDecoder().decode(LdpcCode(100, "1/2"), np.zeros(199))
