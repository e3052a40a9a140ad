"""A channel beyond the frame's range, or a change that shrinks the range, does not pass unsaid."""

import re
import warnings
from pathlib import Path

import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window._ranges import warn_if_out_of_range
from gnuradio.otfs_window.simulation import PacketScenario, Scenario
from gnuradio.otfs_window.simulation.preset_channels import preset_channel

# Its bins are 1.92e6 / (32 · 144) = 416.7 Hz and 1 / 1.44e6 s wide, and it covers ±5.5 and 8.
VEHICULAR = otfs.preset_frame("vehicular")
BIN_S = 1 / 1.44e6


def said(call, *arguments, **keywords):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(*arguments, **keywords)
    return " | ".join(str(warning.message) for warning in caught)


def rays(*taps):
    return otfs.ChannelModel(taps=[otfs.Tap(**tap) for tap in taps])


@pytest.mark.parametrize("change", [{"doppler_bins": 64}, {"subcarrier_spacing_hz": 7500}])
def test_a_longer_frame_says_what_keeps_its_doppler_range(change):
    words = said(VEHICULAR.replace, **change)
    assert "from ±2292 Hz to ±1146 Hz: set max_doppler_bins to 11 " in words
    assert said(VEHICULAR.replace, **change, max_doppler_bins=5) == ""
    assert said(VEHICULAR.replace, doppler_bins=24) == ""


@pytest.mark.parametrize("name", otfs.PRESET_NAMES)
def test_each_preset_covers_its_own_channel(name):
    assert said(Scenario.from_preset, name) == said(PacketScenario.from_preset, name, 100) == ""
    assert (
        said(
            warn_if_out_of_range, otfs.preset_frame(name), preset_channel(name), synchronized=False
        )
        == ""
    )


@pytest.mark.parametrize(
    ("taps", "aligned", "synchronized"),
    [
        ([{"doppler_hz": 2290, "fading": True}], "", ""),
        ([{"doppler_hz": 2300, "fading": True}], *["max_doppler_bins from 5 to 6"] * 2),
        ([{"doppler_hz": 4000}, {"doppler_hz": 3000}], "max_doppler_bins from 5 to 10", ""),
        ([{}, {"doppler_hz": 9000, "gain": 1e-3}], "", ""),
        ([{}, {"delay_s": 8 * BIN_S}], "", ""),
        ([{"delay_s": 5 * BIN_S}, {"delay_s": 10 * BIN_S}], "max_delay_bins from 8 to 10$", ""),
        ([{}, {"delay_s": 15 * BIN_S}], *["from 8 to 15 and prefix_len to 20"] * 2),
    ],
)
def test_the_setting_is_named_with_the_least_value_that_serves(taps, aligned, synchronized):
    for tracks, expected in ((False, aligned), (True, synchronized)):
        words = said(warn_if_out_of_range, VEHICULAR, rays(*taps), synchronized=tracks)
        assert re.search(expected or "^$", words), words


def test_the_simulator_and_the_blocks_say_so(capfd):
    fast = otfs.channels.profile("EVA", 3000)
    assert "5 to 7" in said(PacketScenario.from_preset, "vehicular", 100, channel=fast)
    otfs.frame_channel(VEHICULAR, fast)
    assert "max_doppler_bins from 5 to 7" in "".join(capfd.readouterr())


def test_the_advice_of_loopback_mends_the_link(run_otfs):
    command = "loopback --link l.yaml --channel EVA --speed-kmh 500 --modulation 16qam --bytes 6000"
    Path("l.yaml").write_text("version: 1\npreset: vehicular\nframe:\n  doppler_bins: 64\n")
    status, _, err = run_otfs(command)
    assert status == 1
    shrunk, exceeded = err.splitlines()
    assert shrunk.startswith("otfs loopback: warning: the longer frame shrinks the Doppler range")
    advice = re.search(r"raise max_doppler_bins from 5 to (\d+)", exceeded)[1]
    Path("l.yaml").write_text(Path("l.yaml").read_text() + f"  max_doppler_bins: {advice}\n")
    assert run_otfs(command)[::2] == (0, "")
