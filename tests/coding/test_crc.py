import zlib

import numpy as np
import py3gpp
import pytest
from gnuradio.otfs_window import kernel


@pytest.mark.parametrize("length", [0, 1, 7, 8, 9, 63, 1500])
def test_crc32_is_zlibs_and_can_be_continued(length):
    data = np.random.default_rng(length).integers(0, 256, length, np.uint8)
    assert kernel.crc32(data) == zlib.crc32(data)
    assert kernel.crc32(data[5:], kernel.crc32(data[:5])) == zlib.crc32(data)


@pytest.mark.parametrize("crc", ["6", "11", "16", "24a", "24b", "24c"])
@pytest.mark.parametrize("length", [1, 31, 32, 33, 301])
def test_bit_crcs_match_py3gpp(crc, length):
    bits = np.random.default_rng(length).integers(0, 2, length)
    protected = py3gpp.nrCRCEncode(bits, crc.upper()).ravel()
    assert kernel.crc_of_bits(crc, bits) == int("".join(map(str, protected[length:])), 2)
    assert kernel.crc_of_bits(crc, protected) == 0


def test_an_unknown_crc_is_refused():
    with pytest.raises(ValueError, match="crc must be one of 6, 11, 16, 24a"):
        kernel.crc_of_bits("32", [1, 0])
