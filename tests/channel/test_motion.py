"""Stretched paths and satellite passes, against their closed forms."""

import argparse

import numpy as np
import pmt
import pytest
from channel.moving import RATE, Tones, error_db, in_pieces, truth_error
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import channels, kernel, simulation
from gnuradio.otfs_window.cli.options import channel as options

SOUND_RATE, CARRIER = 8e3, 12e3
RAYS = [(1, 0, 16), (0.5j, 13.4, -11), (-0.3, 40, 3)]
LIGHT = 299_792_458


def heard(rays, time, common_hz=0, period_s=None):
    total, radius = 0, (period_s or 0) * SOUND_RATE / (2 * np.pi)
    for gain, delay, hz in rays:
        since = time - delay
        cycles = common_hz * since + hz * (radius * np.sin(since / radius) if radius else since)
        turn = np.exp(2j * np.pi * cycles / SOUND_RATE)
        total = total + gain * turn * Tones()(since + cycles / CARRIER)
    return total


MOTIONS = [(0, None), (-40, None), (0, 1.5), (500, 0.7)]


@pytest.mark.parametrize(("common_hz", "period_s"), MOTIONS)
def test_each_path_has_its_own_time_scale(common_hz, period_s):
    model = channels.stretched(
        channels.paths(RAYS), CARRIER, common_doppler_hz=common_hz, period_s=period_s
    )
    x = Tones()(np.arange(20_000))
    y = kernel.ChannelEmulator(model, SOUND_RATE).apply(x)
    time = np.arange(100, 19_000)
    assert error_db(y[time], heard(RAYS, time, common_hz, period_s)) < -55
    assert np.array_equal(in_pieces(model, x, SOUND_RATE), y)
    longer = kernel.ChannelEmulator(model, SOUND_RATE).apply(np.pad(x, (0, 500)))
    assert abs(longer[len(y) :]).max() == 0


def test_a_fading_tap_is_the_same_rays_and_its_spread_grows_with_frequency():
    tap = channels.paths([otfs.Tap(doppler_hz=16, fading=True)])
    time = np.arange(16_000)

    def gain(model, cycles):
        tone = np.exp(2j * np.pi * cycles * time).astype(np.complex64)
        return (kernel.ChannelEmulator(model, SOUND_RATE, 4).apply(tone)[time] / tone)[50:-100]

    moving = channels.stretched(tap, CARRIER)
    assert error_db(gain(moving, 0), gain(tap, 0)) < -55
    # 3 kHz above the carrier, the same speeds give a quarter more Doppler.
    assert error_db(gain(moving, 3 / 8), gain(channels.paths([otfs.Tap(1, 0, 20, True)]), 0)) < -55


def test_paths_that_drift_past_the_longest_delay_end_with_the_cause():
    model = channels.stretched(channels.paths([(1, 0, 1000), (1, 0, -1000)]), CARRIER)
    with pytest.raises(RuntimeError, match=r"drifted further apart.*period_s"):
        kernel.ChannelEmulator(model, SOUND_RATE).apply(np.zeros(130_000, np.complex64))


def test_a_change_of_speed_keeps_delay_and_phase():
    def ray(hz):
        return channels.stretched(channels.paths([(1, 5, hz), (1, 9, -hz)]), CARRIER)

    tone = np.exp(0.05j * np.arange(30_000)).astype(np.complex64)
    channel = kernel.ChannelEmulator(ray(0), SOUND_RATE)
    pieces = []
    for piece, hz in zip(np.split(tone, 5), (30, -20, 0, 9, 9), strict=True):
        pieces.append(channel.process(piece))
        channel.set_model(ray(hz))
    assert abs(np.diff(np.concatenate(pieces)[30:])).max() < 0.16


@pytest.mark.parametrize("period_s", [None, 1.0])
def test_frames_get_the_true_channel_of_stretched_paths(period_s):
    frame = otfs.FrameFormat(
        8, 96, "cp", 48, fft_size=128, subcarrier_spacing_hz=62.5, max_doppler_bins=3,
        max_delay_bins=36, pilot="none", channel_terms=4,
    )  # fmt: skip
    rays = channels.paths([(1, 0, 12), (0.5j, 13.4, -11)])
    actual, stated = truth_error(frame, channels.stretched(rays, CARRIER, period_s=period_s))
    plain, _ = truth_error(frame, rays)
    assert actual < max(2 * plain, 1e-5)
    assert stated < 1e-4


def range_m(seconds, altitude_m, offset_rad):
    """From positions in space, the station lying `offset_rad` off the orbit's plane."""
    radius = 6371e3 + altitude_m
    angle = seconds * np.sqrt(3.986004418e14 / radius**3)
    satellite = radius * np.stack([np.cos(angle), np.sin(angle), 0 * angle], -1)
    station = 6371e3 * np.array([np.cos(offset_rad), 0, np.sin(offset_rad)])
    sight = satellite - station
    distance = np.linalg.norm(sight, axis=-1)
    return distance, np.degrees(np.arcsin(sight @ station / distance / 6371e3))


@pytest.mark.parametrize(("start_s", "offset_rad"), [(-200, 0), (-0.05, 1e-4), (90, 0.1)])
def test_a_pass_follows_the_range(start_s, offset_rad):
    rate, time = 240e3, np.arange(30_000)
    peak_deg = min(range_m(np.zeros(1), 600e3, offset_rad)[1][0], 90)
    model = channels.satellite_pass(
        channels.paths([(1, 0, 0), (0.5, 2, 0)]), peak_elevation_deg=peak_deg, start_s=start_s
    )
    delay_s = range_m(start_s + time / rate, 600e3, offset_rad)[0] / LIGHT
    delay_s -= delay_s[0]
    x, when = Tones(), time - delay_s * rate
    expected = (x(when) + 0.5 * x(when - 2)) * np.exp(-2j * np.pi * 2e9 * delay_s)
    y = kernel.ChannelEmulator(model, rate).apply(x(time))
    assert error_db(y[30:29_900], expected[30:29_900]) < -55
    assert np.array_equal(in_pieces(model, x(time), rate), y)


def test_a_pass_has_the_published_shift_and_rate_and_rises_when_it_says():
    orbit = channels.satellite_pass(elevation_deg=30).satellite
    assert range_m(np.array([orbit.start_s]), 600e3, 0)[1] == pytest.approx(30)
    # TR 38.811 has 24 ppm and 0.27 ppm/s, with an Earth that turns.
    assert orbit.doppler_hz(orbit.time_at_s(0)) / 2e3 == pytest.approx(24, rel=0.05)
    assert (orbit.doppler_hz(-0.5) - orbit.doppler_hz(0.5)) / 2e3 == pytest.approx(0.27, rel=0.1)


def test_the_seed_picks_a_place_in_the_pass():
    shifts = []
    for seed in range(30):
        y = kernel.ChannelEmulator(channels.satellite_pass(), RATE, seed).apply(np.ones(100))
        shifts.append(np.angle(y[51] / y[50]) / (2 * np.pi) * RATE)
    assert -46e3 < min(shifts) < -35e3
    assert 35e3 < max(shifts) < 46e3


def test_tags_follow_their_samples_through_a_stretch():
    x = np.zeros(30_000, np.complex64)
    x[25_000] = 1
    tag = gr.tag_utils.python_to_tag((25_000, pmt.intern("here"), pmt.PMT_T, pmt.PMT_NIL))
    model = channels.stretched(channels.awgn(), CARRIER, common_doppler_hz=-100)
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(blocks.vector_source_c(x, tags=[tag]), otfs.channel_emulator(model, 8e3), sink)
    top.run()
    assert abs(sink.tags()[0].offset - np.argmax(np.abs(sink.data()))) <= 1
    assert sink.tags()[0].offset == pytest.approx(25_000 / (1 - 100 / CARRIER), abs=1)


def test_packets_cross_a_pass_and_frames_refuse_it():
    local = channels.profile("NTN-TDL-C", 200, delay_spread_s=100e-9)
    model = channels.satellite_pass(local, elevation_deg=30)
    link = otfs.preset().replace(max_carrier_offset_hz=50e3)
    scenario = simulation.PacketScenario(link=link, channel=model, packet_bytes=300)
    assert simulation.simulate(scenario, [20], frames=10).points[0].per == 0
    with pytest.raises(ValueError, match="--packet-bytes"):
        kernel.FrameChannel(link.frame, model)


@pytest.mark.parametrize(
    ("letter", "k_db"), [("A", None), ("B", None), ("C", 10.224), ("D", 11.707)]
)
def test_ntn_profiles_have_unit_delay_spread_and_the_published_k(letter, k_db):
    taps = channels.profile(f"NTN-TDL-{letter}", 100, delay_spread_s=1e-7).taps
    powers = np.array([abs(tap.gain) ** 2 for tap in taps])
    delays = np.array([tap.delay_s for tap in taps]) / 1e-7
    assert powers @ delays**2 - (powers @ delays) ** 2 == pytest.approx(1, abs=0.03)
    assert taps[0].fading == (k_db is None)
    if k_db:
        assert 10 * np.log10(powers[0] / powers[1]) == pytest.approx(k_db, abs=0.002)


def model_of(flags):
    parser = argparse.ArgumentParser()
    options.add_model_arguments(parser)
    return options.model_from(parser.parse_args(flags.split()), SOUND_RATE)


def test_flags_give_the_same_models():
    local = channels.profile("NTN-TDL-A", speed_kmh=3, carrier_hz=2e9, delay_spread_s=100 * 1e-9)
    assert model_of(
        "--channel NTN-TDL-A --delay-spread-ns 100 --speed-kmh 3 --satellite-km 1200"
    ) == channels.satellite_pass(local, altitude_km=1200)
    assert model_of("--satellite-km 600 --carrier-hz 2e10 --elevation-deg 40") == (
        channels.satellite_pass(carrier_hz=2e10, elevation_deg=40)
    )
    assert model_of("--path 0,0,16 --stretch --carrier-hz 12e3 --swing-period-s 4") == (
        channels.stretched(channels.paths([(1, 0, 16)]), CARRIER, period_s=4)
    )
    water = model_of("--speed-kmh 7.2 --wave-speed 1500 --carrier-hz 12e3 --stretch")
    assert water.taps[0].doppler_hz == pytest.approx(16)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--stretch", "needs --carrier-hz"),
        ("--elevation-deg 20", "needs --satellite-km"),
        ("--tap-rate-hz 1e6", "needs --channel-file"),
        ("--path 0,0,5000 --stretch --carrier-hz 12e3", "a tenth of the carrier"),
        ("--satellite-km 600 --elevation-deg 80 --peak-elevation-deg 50", "from 0 to 50"),
    ],
)
def test_flags_that_cannot_work_are_refused(flags, cause):
    with pytest.raises(ValueError, match=cause):
        model_of(flags)
