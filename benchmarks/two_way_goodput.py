"""The two-way link in simulated time: the figures of docs/two-way-results.md.

usage: ./dev python benchmarks/two_way_goodput.py [fast] [slow] [step] [antennas] [memory]
"""

import itertools
import random
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window.network.simulated import AirPath, SimulatedLink

LINK = otfs.preset("mobile")
FAST, SLOW = (otfs.channels.profile("EVA", doppler_hz) for doppler_hz in (1853, 5))
SNRS_DB = range(0, 26, 5)
PACKET_BYTES = 1500
SEED = 1

# TS 38.104 table 8.2.1.2-1 for two antennas: channel, Doppler, b/s/Hz and SNR in the occupied band.
REQUIREMENTS = (
    ("TDLB100", 400, 0.21, -2.3),
    ("TDLC300", 100, 1.43, 10.1),
    ("TDLA30", 10, 1.87, 12.3),
)
OCCUPIED_HZ = LINK.frame.delay_bins * LINK.frame.subcarrier_spacing_hz


def backlog() -> Iterator[bytes]:
    generator = random.Random(0)
    return (generator.randbytes(PACKET_BYTES) for _ in itertools.count())


def two_way_mbps(
    link: otfs.LinkConfig, channel: otfs.ChannelModel, snr_db: float, span_s: float
) -> float:
    """From a cold start: the handshake and the first, uncorrected modes count."""
    air, packets = SimulatedLink(link, channel, snr_db, seed=SEED), 0
    for delivered in air.transfer(backlog()):
        packets += len(delivered)
        if air.now_s >= span_s:
            break
    return 8e-6 * PACKET_BYTES * packets / span_s


def one_way_mbps(mcs: int, channel: otfs.ChannelModel, snr_db: float, span_s: float) -> float:
    """A fixed mode with no retransmission, through the same fades."""
    link = LINK.replace(mcs=mcs)
    transmitter, receiver = otfs.kernel.PacketTransmitter(link), otfs.kernel.PacketReceiver(link)
    path = AirPath(link, channel, None, SEED, 0)
    path.set_snr_db(snr_db)
    numbered, samples, packets = enumerate(backlog()), 0, 0
    while samples < span_s * link.sample_rate_hz:
        while transmitter.has_room():
            sequence, payload = next(numbered)
            transmitter.enqueue(payload, sequence)
        burst = transmitter.next_burst()
        samples += len(burst)
        packets += len(receiver.process(path.carry(burst)))
    return 8e-6 * PACKET_BYTES * (packets + len(receiver.finish())) * link.sample_rate_hz / samples


def best_fixed(goodput: Callable[[int], float], first_mcs: int) -> tuple[int, float]:
    """Climbs the ladder until both neighbours of a mode do worse."""
    found = {first_mcs: goodput(first_mcs)}
    while True:
        best = max(found, key=found.__getitem__)
        untried = [m for m in (best - 1, best + 1) if 0 <= m < len(otfs.MODES) and m not in found]
        if not untried:
            return best, found[best]
        found[untried[0]] = goodput(untried[0])


def compare(channel: otfs.ChannelModel, span_s: float, fixed_span_s: float, fade_db: float) -> None:
    print("SNR dB  two-way Mb/s  best fixed mode  its Mb/s  ratio")
    for snr_db in SNRS_DB:
        adapted = two_way_mbps(LINK, channel, snr_db, span_s)
        mcs, fixed = best_fixed(
            lambda mcs, snr_db=snr_db: one_way_mbps(mcs, channel, snr_db, fixed_span_s),  # type: ignore[misc]
            otfs.mcs_for_snr(snr_db - fade_db),
        )
        print(
            f"{snr_db:6} {adapted:13.2f} {mcs:16} {fixed:9.2f} {adapted / fixed:6.2f}", flush=True
        )


def fast() -> None:
    compare(FAST, 4, 1, 0)


def slow() -> None:
    compare(SLOW, 4, 4, 1)


def step() -> None:
    """Settled means that the next 200 ms deliver 85% of what the last 500 ms at that SNR do."""
    hold_s, window_s, last_s, share = 1.2, 0.2, 0.5, 0.85
    for levels_db in ((25, 10, 25), (15, 0, 15)):
        air, times_s = SimulatedLink(LINK, FAST, levels_db[0], seed=SEED), []
        for delivered in air.transfer(backlog()):
            times_s += [air.now_s] * len(delivered)
            if (stage := int(air.now_s / hold_s)) == len(levels_db):
                break
            air.set_snr_db(levels_db[stage])
        for stage in (1, 2):
            after_s = np.array(times_s) - stage * hold_s
            final = np.sum((after_s > hold_s - last_s) & (after_s <= hold_s)) / last_s
            # Each window begins at a delivery, so that a stall before it cannot hide inside it.
            settled_s = next(
                t
                for t in after_s[after_s > 0.03]
                if np.sum((after_s > t) & (after_s <= t + window_s)) >= share * final * window_s
            )
            print(
                f"{levels_db[stage - 1]} to {levels_db[stage]} dB: settled after "
                f"{1e3 * settled_s:.0f} ms, at {8e-6 * PACKET_BYTES * final:.2f} Mb/s",
                flush=True,
            )


def antennas() -> None:
    link = LINK.replace(antennas=2)
    band_db = 10 * np.log10(LINK.sample_rate_hz / OCCUPIED_HZ)
    for name, doppler_hz, needed, allowed_db in REQUIREMENTS:
        channel = otfs.channels.profile(name, doppler_hz)
        mbps = two_way_mbps(link, channel, allowed_db - 2 - band_db, 4)
        print(
            f"{name}, {doppler_hz} Hz, {allowed_db - 2:.1f} dB: "
            f"{1e6 * mbps / OCCUPIED_HZ:.2f} b/s/Hz; the table asks {needed}",
            flush=True,
        )


def memory() -> None:
    """Ten minutes of five packets a second each way."""
    air, packets = SimulatedLink(LINK, otfs.channels.profile("EPA", 5), 10, seed=SEED), backlog()
    for tick in range(1, 3001):
        for end in (air.near, air.far):
            end.layer.take_delivered()
            end.layer.send(next(packets), air.now_s)
        while air.now_s < tick / 5:
            air.step()
        if tick % 300 == 0:
            resident = Path("/proc/self/status").read_text().split("VmRSS:")[1].split()[0]
            counters = air.near.layer.counters(air.now_s)
            names = ("acknowledged_packets", "retransmissions", "given_up_packets")
            print(
                f"{air.now_s:.0f} s: {resident} kB",
                *(f"{n} {counters[n]}" for n in names),
                flush=True,
            )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (fast, slow, step, antennas, memory)}
    if not set(sys.argv[1:]) <= parts.keys():
        sys.exit(__doc__)
    for name in sys.argv[1:] or parts:
        print(f"{name}:")
        parts[name]()
