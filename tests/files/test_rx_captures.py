from pathlib import Path

import numpy as np
import pytest
from faults import rig
from files.captures import auxi, shifted, wav_bytes
from scipy import signal

SENT = rig.payloads(300)
BURST = rig.bursts(SENT)
OFF_CENTRE = shifted(signal.resample_poly(BURST, 4, 1), 1.5e6, 7.68e6)


def swapped(samples):
    return (samples.imag + 1j * samples.real).astype(np.complex64)


def wav(samples):
    return wav_bytes(samples.tobytes(), 32, encoding=3, rate=7_680_000, before=auxi(913_500_000))


@pytest.mark.parametrize(
    ("name", "content", "flags"),
    [
        ("a.cf32", swapped(BURST), "--conjugate"),
        ("a.cf32", OFF_CENTRE, "--sample-rate 7.68e6 --offset-hz 1.5e6"),
        ("a.cf32", swapped(OFF_CENTRE), "--sample-rate 7.68e6 --offset-hz -1.5e6 --conjugate"),
        ("a.wav", wav(OFF_CENTRE), "--frequency 915e6"),
        ("a.wav", wav(swapped(OFF_CENTRE)), "--frequency 915e6 --conjugate"),
        ("gqrx_20240131_120000_913500000_7680000_fc.raw", OFF_CENTRE, "--frequency 915e6"),
        ("a.cf32", np.stack([0 * BURST, BURST], 1), "--input-channels 2 --input-channel 1"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_rx_finds_the_signal_where_it_is_told(run_otfs, name, content, flags):
    Path(name).write_bytes(bytes(content))
    status, _, errors = run_otfs(f"rx {flags} {name} out")
    assert (status, errors, Path("out").read_bytes()) == (0, "", SENT[0])


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("--frequency 915e6 a.cf32", 0, "does not give its centre, so use --offset-hz"),
        ("a.npy", 0, "reading channel 0 of 2"),
        ("--input-channel 2 a.npy", 2, "channel must be from 0 to 1"),
        ("--input-channels 3 a.npy", 2, "has 2 channels, not 3"),
        ("--input-channels 0 a.cf32", 2, "channel count must be from 1"),
        ("--offset-hz 1e6 a.cf32", 2, "from -960000 to 960000"),
        ("--offset-hz nan a.cf32", 2, "got nan"),
        ("--offset-hz 1 --frequency 915e6 a.wav", 2, "not both"),
    ],
)
def test_rx_says_when_a_flag_does_not_fit(run_otfs, words, status, message):
    BURST.tofile("a.cf32")
    np.save("a.npy", [BURST, BURST])
    Path("a.wav").write_bytes(wav(OFF_CENTRE))
    returned, _, errors = run_otfs(f"rx {words} out")
    assert (returned, message in errors, errors.count("\n")) == (status, True, 1), errors
