"""Recordings made by release 0.1.0, which every later release must decode. Never make them again.

Each holds packets 0, 1, ... with the payloads and settings below, sent through
two paths at 30 dB SNR, with a 7 kHz carrier offset.
"""

import hashlib
from pathlib import Path

import pytest
from gnuradio import otfs_window as otfs

RECORDINGS = Path(__file__).parent / "recordings"
# Modulation, code rate and payload bytes.
PACKETS = {
    "vehicular": [
        ("bpsk", "1/2", 1),
        ("qpsk", "1/2", 700),
        ("16qam", "2/3", 900),
        ("64qam", "3/4", 1500),
        ("16qam", "5/6", 1200),
        ("qpsk", "none", 100),
    ],
    "wideband": [("qpsk", "1/2", 1000)],
}


def payload(sequence, size):
    return hashlib.shake_128(bytes([sequence])).digest(size)


@pytest.mark.parametrize("name", PACKETS)
@pytest.mark.parametrize("told_the_preset", [False, True])
def test_a_kept_recording_decodes(otfs_command, name, told_the_preset):
    Path("a.sigmf.xz").symlink_to(RECORDINGS / f"{name}-0.1.0.sigmf.xz")
    otfs_command("rx a.sigmf.xz out --record b.sigmf" + f" --preset {name}" * told_the_preset)
    expected = b"".join(payload(n, size) for n, (*_, size) in enumerate(PACKETS[name]))
    assert Path("out").read_bytes() == expected
    keys = ("otfs:modulation", "otfs:code_rate")
    found = [tuple(one[key] for key in keys) for one in otfs.Recording("b.sigmf").annotations]
    assert found == [packet[:2] for packet in PACKETS[name]]
