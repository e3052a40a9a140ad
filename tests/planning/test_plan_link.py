"""Planned links, on channels other than the one that the planner tried them on."""

import json
from pathlib import Path

import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import channels, design, simulation

WATER = {"carrier_hz": 12e3, "bandwidth_hz": 4e3, "max_delay_s": 5e-3, "wave_speed_m_per_s": 1500}
CAR = {"carrier_hz": 4e9, "bandwidth_hz": 1.44e6, "max_delay_s": 2.5e-6, "speed_kmh": 500}
CAR_FLAGS = "--carrier-hz 4e9 --bandwidth-hz 1.44e6 --max-delay-us 2.5 --speed-kmh 500"

# A planned frame's ranges must hold each of these channels.
pytestmark = pytest.mark.filterwarnings("error:the channel's")


def measured(link, channel, snr_db, packets, packet_bytes=1500):
    scenario = simulation.PacketScenario(link=link, packet_bytes=packet_bytes, channel=channel)
    return simulation.simulate(scenario, snr_db, frames=packets, workers=1).points[0]


def test_28_ghz_at_300_kmh_carries_dense_qam():
    plan = design.plan_link(
        carrier_hz=28e9, bandwidth_hz=50e6, max_delay_s=0.3e-6, speed_kmh=300, snr_db=35
    )
    assert plan.doppler_hz == pytest.approx(300 / 3.6 / 299_792_458 * 28e9)
    assert (plan.link.air_format, plan.link.mode.modulation) == (2, "256qam")
    train = channels.profile("TDLA30", speed_kmh=300, carrier_hz=28e9)
    point = measured(plan.link, train, 35, 300)
    assert point.per < 0.1
    assert point.goodput_bps > 5 * 50e6


def test_a_satellite_is_received_from_horizon_to_zenith():
    plan = design.plan_link(
        carrier_hz=2e9,
        bandwidth_hz=1e6,
        max_delay_s=1.5e-6,
        speed_kmh=100,
        satellite_km=600,
        snr_db=10,
    )
    # 7.56 km/s, times the Earth's radius over the orbit's, times cos 10°; and 5 ppm.
    shift_hz = 7562 * 6371 / 6971 * 0.985 / 299_792_458 * 2e9 + 10e3
    assert plan.common_shift_hz == pytest.approx(shift_hz, rel=0.01)
    assert plan.link.max_carrier_offset_hz >= shift_hz
    local = channels.profile("NTN-TDL-C", speed_kmh=100, carrier_hz=2e9, delay_spread_s=100e-9)
    for elevation_deg in (10, 90):
        point = measured(
            plan.link, channels.satellite_pass(local, elevation_deg=elevation_deg), 10, 30
        )
        assert (point.per, point.goodput_bps > 1.5e6) == (0, True)


@pytest.mark.parametrize("common_hz", [16, -16])
def test_under_water_with_a_common_speed(common_hz, water_plan):
    assert water_plan.covers_channel
    rays = channels.paths([(1, 0, 0), (0.5, 9.3, -2), (0.3j, 26, 1.5)])
    sea = channels.stretched(
        channels.normalized(rays), 12e3, common_doppler_hz=common_hz, period_s=6
    )
    point = measured(water_plan.link, sea, 20, 20, 500)
    assert (point.per, point.goodput_bps > 3000) == (0, True)


@pytest.fixture(scope="module")
def water_plan():
    return design.plan_link(**WATER, common_speed_kmh=7.2, speed_kmh=0.9)


def test_an_overspread_channel_gets_a_slow_link_that_says_so():
    plan = design.plan_link(**WATER, speed_kmh=7.2, snr_db=20, max_burst_s=0.95)
    assert (plan.covers_channel, plan.link.mode.modulation) == (False, "qpsk")
    rays = channels.paths([(1, 0, 16), (0.5, 9.3, -16), (0.3j, 26, 8)])
    sea = channels.stretched(channels.normalized(rays), 12e3, period_s=3)
    with pytest.warns(UserWarning, match="beyond the frame's"):
        assert measured(plan.link, sea, 20, 20, 30).per <= 0.25


def test_the_500_kmh_of_mobile_give_its_numerology():
    frame, mobile = design.plan_link(**CAR).link.frame, otfs.preset_frame("mobile")
    for name in ("subcarrier_spacing_hz", "sample_rate_hz", "pilot_len", "max_doppler_bins"):
        assert getattr(frame, name) == getattr(mobile, name)


def test_a_shift_beyond_the_search_raises_the_sample_rate():
    plan = design.plan_link(
        carrier_hz=2e9,
        bandwidth_hz=240e3,
        max_delay_s=0,
        common_doppler_hz=48e3,
        max_burst_s=0.03,
        snr_db=15,
    )
    assert plan.link.sample_rate_hz == 4 * 240e3
    assert plan.link.max_burst_s <= 0.03


def test_the_saved_link_is_the_one_reported_and_carries_a_file(run_otfs):
    status, output, _ = run_otfs(f"plan {CAR_FLAGS} --snr 12 --json --save-link car.yaml")
    report, link = json.loads(output), otfs.load_link("car.yaml")
    assert (status, report["version"], report["link"]["mcs"]) == (0, 1, link.mcs)
    assert link == design.plan_link(**CAR, snr_db=12).link
    assert run_otfs("loopback --link car.yaml --channel EVA --snr 14 --bytes 20000")[0] == 0


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--snr -9", "raise the SNR"),
        ("--max-burst-s 1e-4", "allow longer ones"),
        ("--max-delay-us 2000", "no link of 1,440,000 Hz carries"),
        ("--max-delay-us nan", "--max-delay-us must be from"),
        ("--bandwidth-hz 0", "bandwidth_hz must be from"),
        ("--common-doppler-hz 400e3", "use at least 1,680,000 Hz"),
        ("--common-speed-kmh -1", "common_speed_kmh must be from"),
        ("--doppler-hz 100", "not allowed with"),
        ("--wave-speed 343", "0.9% of the carrier"),
        ("--save-link absent/link.yaml", "No such file"),
    ],
)
def test_a_plan_that_cannot_be_made_names_the_cause(run_otfs, flags, message):
    status, _, errors = run_otfs(f"plan {CAR_FLAGS} --save-link link.yaml {flags}")
    assert (status, message in errors) == (2, True), errors
    assert not Path("link.yaml").exists()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"doppler_hz": 5}, "speed_kmh or doppler_hz, not both"),
        ({"satellite_km": 600, "common_doppler_hz": 5}, "leave out the other"),
        ({"speed_kmh": None, "wave_speed_m_per_s": 1500}, "no effect without a speed"),
    ],
)
def test_arguments_that_contradict_each_other_are_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        design.plan_link(**CAR | changes)
