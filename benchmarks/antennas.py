"""Measures docs/antenna-results.md: `./dev python benchmarks/antennas.py [TABLE ...]`."""

import argparse
from typing import Any

from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import simulation

PACKET_BYTES = 1500
MOBILE = otfs.preset("mobile")


def measure(
    link: otfs.LinkConfig, snr_db: float, packets: int, doppler_hz: float = 1853, **fields: Any
) -> Any:
    """Prints and returns one point on EVA."""
    seed = fields.pop("seed", 1)
    channel = otfs.channels.profile("EVA", doppler_hz)
    scenario = simulation.PacketScenario(
        link=link, packet_bytes=PACKET_BYTES, channel=channel, **fields
    )
    (point,) = simulation.simulate(scenario, snr_db, frames=packets, seed=seed, workers=1).points
    print(
        f"format {link.air_format}, {scenario.label}, mcs {link.mcs}, {scenario.correlation}, "
        f"{snr_db:g} dB, seed {seed}: {point.goodput_bps / 1e6:.2f} Mb/s, "
        f"{point.per:.2%} of {point.packets} lost",
        flush=True,
    )
    return point


def best_goodput(link: otfs.LinkConfig, snr_db: float, modes: range, **fields: Any) -> None:
    """The mode is chosen on one seed, and its goodput measured on another."""
    trials = {mcs: measure(link.replace(mcs=mcs), snr_db, 80, seed=2, **fields) for mcs in modes}
    best = max(trials, key=lambda mcs: trials[mcs].goodput_bps)
    print("best:", end=" ")
    measure(link.replace(mcs=best), snr_db, 400, **fields)


def modes_near(snr_db: float) -> range:
    mcs = otfs.mcs_for_snr(snr_db)
    return range(mcs - 1, mcs + 2)


def goodput() -> None:
    for snr_db in (5, 15):
        best_goodput(MOBILE, snr_db, modes_near(snr_db))
        best_goodput(MOBILE.replace(antennas=2), snr_db - 3, modes_near(snr_db + 0.5))


def layers() -> None:
    link = MOBILE.replace(antennas=2, layers=2)
    for snr_db in (15, 25):
        best_goodput(link, snr_db, modes_near(snr_db - 2.5))
    best_goodput(link, 15, modes_near(9), correlation="medium")


def slow_fading() -> None:
    """QPSK 1/2 at 70 Hz."""
    for name, antennas, snrs_db in (
        ("vehicular", 2, (4, 5)),
        ("vehicular", 1, (11,)),
        ("mobile", 2, (1,)),
        ("mobile", 1, (5, 7)),
    ):
        for snr_db in snrs_db:
            measure(otfs.preset(name).replace(antennas=antennas), snr_db, 1500, doppler_hz=70)


def interferer() -> None:
    """QPSK 1/2 at 20 dB, beside white noise from one direction that is 10 dB above the signal."""
    for link in (MOBILE, otfs.preset("vehicular")):
        other = otfs.Interferer("noise", (10 * link.burst_power) ** 0.5)
        for antennas, packets in ((1, 100), (2, 500)):
            impairments = otfs.Impairments(interferers=[other])
            measure(link.replace(antennas=antennas), 20, packets, impairments=impairments)


TABLES = {table.__name__: table for table in (goodput, layers, slow_fading, interferer)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=", ".join(TABLES))
    for name in parser.parse_args().tables or TABLES:
        TABLES[name]()
