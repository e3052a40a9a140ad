"""What needs no driver. tests/radio runs both commands on the virtual radio."""

import math
from types import SimpleNamespace

import pytest
from gnuradio.otfs_window.radio import match_sample_rate
from gnuradio.otfs_window.radio.playout import Playout
from gnuradio.otfs_window.radio.sample_rates import next_up

UHD = "--uhd type=soapy,driver=otfs_air,air=none"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (f"tx {UHD} --frequency 1e9 in", "has no gr-uhd"),
        (f"rx {UHD} out", "needs --frequency"),
        (f"rx {UHD} --frequency 2450 out", "in Hz"),
        (f"rx {UHD} --frequency 1e9 --bandwidth 2.5 out", "--bandwidth must be"),
        (f"rx {UHD} --frequency 1e9 --lo-offset nan out", "--lo-offset must be"),
        (f"tx {UHD} --frequency 1e9 --lead-in-us -1 in", "--lead-in-us must be"),
        (f"tx {UHD} --frequency 1e9 --start-time inf in", "--start-time must be"),
        (f"tx {UHD} --frequency 1e9 --sample-rate 1e6 in", "at least the link's"),
        ("tx --lead-in-us 5 in out.cf32", "--lead-in-us needs a radio"),
        ("rx --clock-source gpsdo in out", "--clock-source needs a radio"),
    ],
)
def test_bad_flags_are_refused_before_a_radio_is_opened(otfs_command, content, words, message):
    errors = otfs_command(words, status=2).err
    assert message in errors
    assert errors.count("\n") == 1


def test_the_next_rate_up():
    steps, gapped = [(1e6, 20e6, 1e6)], [(900_001, 3.2e6, 0), (225_001, 300e3, 0)]
    assert [next_up(steps, hz) for hz in (1, 2e6, 19.2e6, 21e6)] == [1e6, 2e6, 20e6, None]
    assert [next_up(gapped, hz) for hz in (250e3, 450e3)] == [250e3, 900_001]


def test_only_a_radio_can_be_matched():
    with pytest.raises(ValueError, match="gr-uhd or gr-soapy"):
        match_sample_rate(SimpleNamespace(), None, 1e6)


@pytest.mark.parametrize(("start_s", "buffer_s"), [(0, 0.1), (1.5, 2.2), (0.3, 9)])
def test_the_last_sample_is_known_to_have_left_soon_after_it_has(start_s, buffer_s):
    """A radio of 1,000 samples/s starts late, fills its buffer at once, and sends 5 s of them."""
    playout, now_s = Playout(1000), 0.0
    while playout.seconds_since_leaving(5000) < 0:
        now_s += 0.05
        taken = math.floor(1000 * (now_s - start_s + buffer_s)) if now_s > start_s else 0
        playout.look(now_s, taken, now_s)
    assert start_s + 5 <= now_s <= start_s + 5.2
    assert playout.dry_spells == 0


def test_a_stall_longer_than_the_buffer_counts_once():
    playout = Playout(1000)
    for tick, taken in enumerate([100, 150, 150, 250, 250, 250, 250, 250, 250, 250, 350, 400]):
        playout.look(tick * 0.05, taken, tick * 0.05)
        assert playout.dry_spells == (tick * 0.05 > 0.25 + 0.02)
