import pickle

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import kernel
from reference import symbols

# TS 38.212 table 5.4.2.1-2 for an unlimited buffer, in columns.
FIRST_COLUMNS = {1: (0, 17, 33, 56), 2: (0, 13, 25, 43)}


@pytest.mark.parametrize("modulation", ["qpsk", "256qam"])
@pytest.mark.parametrize(("message_bits", "coded_bits"), [(500, 1000), (5000, 6400)])
@pytest.mark.parametrize("version", range(4))
def test_each_version_starts_where_the_standard_says(version, message_bits, coded_bits, modulation):
    code = otfs.LdpcCode(message_bits, coded_bits=coded_bits, modulation=modulation)
    message = np.random.default_rng(0).integers(0, 2, message_bits)
    z, (columns, sent_columns) = code.lifting_size, {1: (22, 66), 2: (10, 50)}[code.base_graph]
    filler = columns * z - message_bits
    # The circular buffer, from a version 0 that is long enough to hold all of it.
    whole = otfs.LdpcCode(message_bits, coded_bits=sent_columns * z - filler)
    assert whole.base_graph == code.base_graph
    buffer = kernel.LdpcEncoder().encode(whole, message)
    start = FIRST_COLUMNS[code.base_graph][version] * z
    selected = np.resize(np.roll(buffer, filler - start if version else 0), coded_bits)
    if version and start < (columns - 2) * z:
        selected = np.resize(np.roll(buffer, -min(start, message_bits - 2 * z)), coded_bits)
    expected = selected.reshape(symbols.BITS[modulation], -1).T.ravel()
    sent = kernel.LdpcEncoder().encode(code.with_redundancy_version(version), message)
    assert np.array_equal(sent, expected)


def test_transmissions_that_fail_alone_decode_together():
    first = otfs.LdpcCode(20_000, "5/6", "qpsk")
    rng = np.random.default_rng(1)
    message = rng.integers(0, 2, first.message_bits)
    decoder, kept, outcomes = kernel.LdpcDecoder(), None, []
    for version in (0, 2, 3):
        code = first.with_redundancy_version(version)
        signs = 2.0 * kernel.LdpcEncoder().encode(code, message) - 1
        soft_bits = 2 * (signs + rng.normal(0, 1.2, len(signs))) / 1.2**2
        assert not decoder.decode(code, soft_bits).ok
        result = decoder.decode(code, soft_bits, soft_buffer=kept)
        outcomes.append(bool(result.ok))
        kept = kernel.combine_soft_bits(code, soft_bits, kept)
    # Each carries 0.38 bits a use at this noise, against a rate of 0.83.
    assert outcomes == [False, False, True]
    assert np.array_equal(result.message, message)


def test_bad_versions_and_buffers_are_refused():
    code = otfs.LdpcCode(100, "1/2")
    assert pickle.loads(pickle.dumps(code.with_redundancy_version(3))).redundancy_version == 3
    with pytest.raises(ValueError, match="redundancy_version"):
        code.with_redundancy_version(4)
    with pytest.raises(ValueError, match="soft_buffer"):
        kernel.LdpcDecoder().decode(code, np.zeros(200), soft_buffer=np.zeros(5))
