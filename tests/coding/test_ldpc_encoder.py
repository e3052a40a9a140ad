import pickle

import numpy as np
import py3gpp
import pytest
from gnuradio.otfs_window import LdpcCode, bits_per_symbol, kernel
from reference import ldpc

RATES = {"1/2": 1 / 2, "2/3": 2 / 3, "3/4": 3 / 4, "5/6": 5 / 6}
MODULATIONS = ["bpsk", "qpsk", "16qam", "64qam"]


def random_message(code):
    return np.random.default_rng(code.coded_bits).integers(0, 2, code.message_bits, np.uint8)


def assert_matches_py3gpp(code):
    message = random_message(code)
    expected = ldpc.encode(message, code.base_graph, code.coded_bits, code.modulation)
    np.testing.assert_array_equal(kernel.LdpcEncoder().encode(code, message), expected)


@pytest.mark.parametrize("sizes", ldpc.LIFTING_SETS, ids=lambda sizes: f"{sizes[0]}x2^n")
def test_base_graph_2_at_every_lifting_size(sizes):
    for z in sizes:
        message_bits = next(
            min(columns * z, most)
            for columns, most, largest_z in [(6, 192, 32), (8, 560, 64), (10, 3840, 384)]
            if z <= largest_z
        )
        code = LdpcCode(message_bits, coded_bits=50 * z)
        assert (code.base_graph, code.lifting_size) == (2, z)
        assert_matches_py3gpp(code)


@pytest.mark.parametrize("sizes", ldpc.LIFTING_SETS, ids=lambda sizes: f"{sizes[0]}x2^n")
def test_base_graph_1_at_every_lifting_size_that_the_standard_can_select(sizes):
    for z in (z for z in sizes if z >= 15):
        code = LdpcCode(22 * z, coded_bits=66 * z if z >= 176 else 32 * z)
        assert (code.base_graph, code.lifting_size) == (1, z)
        assert_matches_py3gpp(code)


@pytest.mark.parametrize(("rate", "modulation"), list(zip(RATES, MODULATIONS, strict=True)))
@pytest.mark.parametrize("message_bits", [8, 41, 600, 1632, 8449, 17001])
def test_filler_segmentation_and_interleaving(message_bits, rate, modulation):
    assert_matches_py3gpp(LdpcCode(message_bits, rate, modulation))


@pytest.mark.parametrize("modulation", MODULATIONS)
@pytest.mark.parametrize(("message_bits", "coded_bits"), [(56, 3000), (3900, 30012)])
def test_repetition(message_bits, coded_bits, modulation):
    assert_matches_py3gpp(LdpcCode(message_bits, coded_bits=coded_bits, modulation=modulation))


def test_a_transport_block_through_py3gpps_public_functions(simd_level):
    transport_block = np.random.default_rng(1).integers(0, 2, 12040)
    message = py3gpp.nrCRCEncode(transport_block, "24A").ravel()
    codewords = py3gpp.nrLDPCEncode(py3gpp.nrCodeBlockSegmentLDPC(message, 1), 1)
    expected = py3gpp.nrRateMatchLDPC(codewords, 24132, 0, "16QAM", 1)
    code = LdpcCode(len(message), coded_bits=24132, modulation="16qam")
    np.testing.assert_array_equal(kernel.LdpcEncoder().encode(code, message), expected)


@pytest.mark.parametrize("rate", [0.2, 0.5, 2 / 3, 0.75])
def test_sizes_follow_the_standard(rate):
    for transport_bits in [
        24,
        176,
        177,
        292,
        293,
        544,
        545,
        624,
        625,
        3824,
        3825,
        8424,
        8425,
        10**5,
    ]:
        info = py3gpp.nrDLSCHInfo(transport_bits, rate)
        message_bits = transport_bits + info["L"]
        code = LdpcCode(message_bits, coded_bits=round(message_bits / rate))
        assert (code.base_graph, code.lifting_size, code.block_count, code.block_bits) == (
            info["BGN"],
            info["Zc"],
            info["C"],
            info["K"] - info["F"],
        )


@pytest.mark.parametrize("rate", RATES)
def test_a_rate_is_met_as_closely_as_whole_symbols_allow(rate):
    for modulation in MODULATIONS:
        step = bits_per_symbol(modulation)
        for message_bits in range(8, 700):
            coded_bits = LdpcCode(message_bits, rate, modulation).coded_bits
            assert coded_bits - step < message_bits / RATES[rate] - 1e-9 <= coded_bits
    for coded_bits in range(16, 700):
        code = LdpcCode(code_rate=rate, coded_bits=coded_bits)
        assert code.message_bits == int(coded_bits * RATES[rate] + 1e-9)


def test_one_encoder_serves_every_size_and_reads_only_the_lowest_bit():
    encoder = kernel.LdpcEncoder()
    for code in [LdpcCode(9000, "1/2"), LdpcCode(30, "5/6"), LdpcCode(700, "3/4")]:
        message = random_message(code)
        expected = kernel.LdpcEncoder().encode(code, message)
        np.testing.assert_array_equal(encoder.encode(code, [message, message | 6]), [expected] * 2)


def test_a_code_survives_pickling():
    code = pickle.loads(pickle.dumps(LdpcCode(100, "2/3", "16qam")))
    assert repr(code) == "LdpcCode(message_bits=100, coded_bits=152, modulation='16qam')"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"message_bits": 7, "code_rate": "1/2"}, "message_bits must be from 8"),
        ({"message_bits": 2**31 - 1, "code_rate": "1/2"}, "message_bits must be from 8"),
        ({"message_bits": 100, "code_rate": "none"}, "code_rate must be 1/2"),
        ({"message_bits": 100, "code_rate": "1/3"}, "code_rate must be one of"),
        ({"message_bits": 100, "coded_bits": 100}, "coded_bits must be from 118"),
        ({"message_bits": 100, "coded_bits": 0}, "coded_bits must be from"),
        ({"message_bits": 100, "coded_bits": 2**30}, "coded_bits must be from"),
        ({"message_bits": 100, "coded_bits": 202, "modulation": "16qam"}, "multiple of 4"),
        ({"code_rate": "1/2", "coded_bits": 15}, "coded_bits must be from 16"),
        ({"message_bits": 100}, "exactly two"),
        ({"message_bits": 100, "code_rate": "1/2", "coded_bits": 200}, "exactly two"),
    ],
)
def test_impossible_codes_are_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        LdpcCode(**arguments)


def test_a_message_of_the_wrong_length_is_refused():
    with pytest.raises(ValueError, match="message must have 100 values"):
        kernel.LdpcEncoder().encode(LdpcCode(100, "1/2"), np.zeros(200))
