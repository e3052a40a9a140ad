"""Every radio example, as grcc compiles it, on radios whose clocks cannot give the link's rate."""

from pathlib import Path

import pytest
from grc.test_examples import CHAIN_WITH_RADIO, WITH_RADIO, compiled, complaint  # noqa: F401
from radio.lab import SOAPY, UHD

USRP = f"{UHD},slow_start_us=100,master_clock_rate="
# The receiver first. With 13 MHz the nearest rate, 1.857 MS/s, is too low.
PAIRS = [
    {"usrp_rx": f"{USRP}100e6", "soapy_tx": f"{SOAPY},rate_step=1e6"},
    {"soapy_rx": f"{SOAPY},rate_step=1e6,gain_stages=TUNER", "usrp_tx": f"{USRP}13e6"},
    {"usrp_loopback": f"{USRP}20e6"},
]


def test_none_is_left_out():
    assert sorted(name for pair in PAIRS for name in pair) == sorted(WITH_RADIO)


@pytest.mark.parametrize("pair", PAIRS, ids="+".join)
def test_packets_cross(lab, compiled, pair):  # noqa: F811
    # Their transmit gain starts 30 dB below the one that --snr refers to.
    lab.air("--paced --snr 55 --loss-db 40")
    choices = [f"{name}={device}" for name, device in pair.items()]
    result = lab.python(Path(__file__).with_name("run_examples.py"), compiled, *choices).result()
    assert (result.json["missed"], result.json["crc_errors"], result.json["gaps"]) == (0, 0, 0)
    assert result.json["snr_db"] == pytest.approx(25, abs=2)
    assert "rx_rate" not in result.out + result.err


@pytest.mark.parametrize("name", WITH_RADIO + CHAIN_WITH_RADIO)
def test_without_its_radio_an_example_says_what_it_needs(lab, compiled, name):  # noqa: F811
    """The virtual radio is named, but its medium is not running."""
    device = UHD if name.startswith("usrp") else SOAPY
    line = complaint(name, lab.python(compiled / f"{name}.py", "--device", device).result(1).err)
    assert "air.sock" in line
    assert ("needs a USRP" if name.startswith("usrp") else "its SoapySDR driver") in line
