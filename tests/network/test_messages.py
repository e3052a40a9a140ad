"""The link's messages and the burst header, from any bytes."""

from binascii import crc_hqx

from gnuradio import otfs_window as otfs
from gnuradio.otfs_window.network.messages import (
    Failure,
    Kind,
    Message,
    Piece,
    Status,
    parse,
    serialize,
)
from hypothesis import given, settings
from hypothesis import strategies as st

FUZZ = settings(max_examples=400, deadline=None, derandomize=True)
EXAMPLE = Message(
    Kind.SESSION,
    0x01020304,
    0x0A0B0C0D,
    poll=True,
    status=Status(1000, 7, 0b101, 12.5, (Failure(1, 2, -1.0),)),
    pieces=(Piece(16, b"\x00\x02hi"),),
)
# Written from the manual's tables.
EXAMPLE_BYTES = bytes.fromhex(
    "01 82 01020304 0a0b0c0d  000003e8 00000007 0000000000000005 04e2 01  01 02 ff9c"
    "00000010 00000004 00026869"
)


def test_version_1_has_these_bytes():
    assert serialize(EXAMPLE) == EXAMPLE_BYTES
    assert parse(EXAMPLE_BYTES) == EXAMPLE
    assert parse(b"\x02" + EXAMPLE_BYTES[1:]) is None
    assert serialize(Message(Kind.HELLO, 5, 0)) == bytes.fromhex("01 00 00000005 00000000")


def test_every_cut_and_every_changed_byte_is_refused_or_read_exactly():
    whole = [n for n in range(len(EXAMPLE_BYTES)) if parse(EXAMPLE_BYTES[:n])]
    assert whole == [33], "only the end of the status is a place to stop"
    for place in range(len(EXAMPLE_BYTES)):
        for value in range(256):
            data = EXAMPLE_BYTES[:place] + bytes([value]) + EXAMPLE_BYTES[place + 1 :]
            assert (message := parse(data)) is None or serialize(message) == data


@FUZZ
@given(st.integers(0, len(EXAMPLE_BYTES)), st.binary(max_size=80))
def test_any_bytes_are_refused_or_read_exactly(kept, tail):
    data = EXAMPLE_BYTES[:kept] + tail
    assert (message := parse(data)) is None or serialize(message) == data


@FUZZ
@given(st.integers(0, 2**94 - 1))
def test_any_header_with_a_good_crc_is_refused_or_read_exactly(fields):
    body = ((2 << 94 | fields) << 7).to_bytes(13, "big")
    data = body + crc_hqx(body, 0).to_bytes(2, "big")
    header = otfs.BurstHeader.from_bytes(data)
    modulation_count = 5
    assert (header is not None) == (data[0] & 7 < modulation_count)
    assert header is None or header.to_bytes() == data
