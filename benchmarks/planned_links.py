"""Measures the table in docs/planning.md. It takes about a minute on one core."""

import time
import warnings
from typing import Any

from gnuradio.otfs_window import ChannelModel, channels, design, simulation

TRAIN = {"carrier_hz": 28e9, "bandwidth_hz": 50e6, "max_delay_s": 0.3e-6, "speed_kmh": 300}
ORBIT = {"carrier_hz": 2e9, "bandwidth_hz": 1e6, "max_delay_s": 1.5e-6, "speed_kmh": 100}
WATER = {"carrier_hz": 12e3, "bandwidth_hz": 4e3, "max_delay_s": 5e-3, "wave_speed_m_per_s": 1500}
SEEDS = range(1, 6)


def sea(dopplers_hz: tuple[float, ...], common_doppler_hz: float) -> ChannelModel:
    """Three steady rays at 0, 1.7 and 4.9 ms, for a link of 5,333 samples/s."""
    rays = channels.paths(zip((1, 0.5, 0.3j), (0, 9.3, 26), dopplers_hz, strict=True))
    return channels.stretched(
        channels.normalized(rays), 12e3, common_doppler_hz=common_doppler_hz, period_s=3
    )


def row(name: str, demands: dict[str, Any], channel: ChannelModel, size: int, packets: int) -> str:
    start_s = time.process_time()
    plan = design.plan_link(**demands)
    planning_s, link = time.process_time() - start_s, plan.link
    scenario = simulation.PacketScenario(link=link, packet_bytes=size, channel=channel)
    points = [
        simulation.simulate(scenario, plan.snr_db, frames=packets, seed=seed, workers=1).points[0]
        for seed in SEEDS
    ]
    goodput_bps = sum(point.goodput_bps for point in points) / len(points)
    return (
        f"| {name} | {link.frame.subcarrier_spacing_hz:.4g} Hz | "
        f"1 in {link.frame.delay_bins // link.frame.pilot_len} | {link.max_burst_s:g} s | "
        f"{link.mcs} | {plan.lost_bursts} lost, {plan.goodput_bps:.4g} b/s, {planning_s:.0f} s | "
        f"{sum(point.packet_errors for point in points)} of {packets * len(points)} | "
        f"{goodput_bps:.4g} b/s |"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # the last channel is known to exceed its frame
    train = channels.profile("TDLA30", speed_kmh=300, carrier_hz=28e9)
    local = channels.profile("NTN-TDL-C", speed_kmh=100, carrier_hz=2e9, delay_spread_s=100e-9)
    orbit = channels.satellite_pass(local)
    common = {"common_speed_kmh": 7.2, "speed_kmh": 0.9}
    print(row("train", TRAIN | {"snr_db": 35}, train, 1500, 400))
    print(row("orbit", ORBIT | {"satellite_km": 600, "snr_db": 10}, orbit, 1500, 100))
    print(row("water, common", WATER | common, sea((0, -2, 1.5), 16), 500, 20))
    print(row("water, spread", WATER | {"speed_kmh": 7.2}, sea((16, -16, 8), 0), 30, 20))
