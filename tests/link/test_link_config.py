import json
import pickle

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from link.air import VEHICULAR

FRAME = VEHICULAR.frame
PAPER = otfs.preset_frame("paper")


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"modulation": "8psk"}, "modulation must be one of"),
        ({"code_rate": "7/8"}, "code_rate must be one of"),
        ({"detector": "zf"}, "detector must be one of"),
        ({"estimator": "threshold"}, "pilot 'impulse'"),
        ({"preamble_repeats": 2}, "preamble_repeats"),
        ({"backoff_db": float("nan")}, "backoff_db"),
        ({"reestimations": -1}, "reestimations"),
        ({"max_carrier_offset_hz": 121e3}, "max_carrier_offset_hz"),
        ({"tx_window": otfs.Window(PAPER)}, "window"),
        ({"frame": FRAME.replace(pilot="none")}, "pilot"),
        ({"frame": PAPER.replace(pulse="ideal")}, "pulse"),
        ({"frame": FRAME.replace(prefix="zp")}, "prefix"),
        ({"frame": FRAME.replace(doppler_bins=3, max_doppler_bins=0)}, "doppler_bins"),
        ({"frame": FRAME.replace(fft_size=512, prefix_len=64)}, "fft_size"),
    ],
)
def test_an_impossible_link_is_refused_by_name(changes, named):
    with pytest.raises(ValueError, match=named):
        VEHICULAR.replace(**changes)


@pytest.mark.parametrize("size", [0, 65536])
def test_a_payload_out_of_range_is_refused(size):
    with pytest.raises(ValueError, match="payload_bytes"):
        VEHICULAR.burst_len(size)
    with pytest.raises(ValueError, match="65535"):
        otfs.kernel.PacketTransmitter(VEHICULAR).burst(bytes(size))


def test_a_link_survives_json_and_pickle():
    rng = np.random.default_rng(0)
    link = VEHICULAR.replace(
        modulation="16qam",
        tx_window=otfs.windows.dolph_chebyshev(FRAME),
        rx_window=otfs.Window(FRAME, np.exp(1j * rng.normal(size=FRAME.shape))),
        max_carrier_offset_hz=1e3,
    )
    plain = json.loads(json.dumps(link.to_dict()))
    assert len(plain["tx_window"]["real"]) == FRAME.doppler_bins
    assert otfs.LinkConfig.from_dict(plain) == link == pickle.loads(pickle.dumps(link))
    assert link != link.replace(rx_window=None)
    assert link != link.replace(reestimations=0)
    assert "tx_window" not in VEHICULAR.to_dict()


@pytest.mark.parametrize("window", [{}, {"real": [1], "x": 1}, {"real": [1] * 32, "imag": [0]}])
def test_a_bad_plain_window_is_refused(window):
    with pytest.raises(ValueError, match="window"):
        otfs.LinkConfig.from_dict({**VEHICULAR.to_dict(), "tx_window": window})


@pytest.mark.parametrize("name", otfs.PRESET_NAMES)
@pytest.mark.parametrize("frames", [18, 36])
def test_capacity_is_where_another_frame_is_needed(name, frames):
    link = otfs.preset(name)
    if link.air_format == 2:
        frames //= 18 if name == "acoustic" else 9  # its bursts are limited in time
    size = link.payload_capacity(frames)
    assert link.frame_count(size) == frames < link.frame_count(size + 1)
