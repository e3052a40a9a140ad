"""Measures the tables and the figure of docs/link.md.

./dev python tools/measure_link.py [sensitivity] [pilot] [spectrum]
"""

import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import _plots
from numpy.typing import NDArray
from scipy import signal

FIGURE = Path(__file__).resolve().parents[1] / "docs" / "figures" / "link-signal.png"
FAST_EVA = otfs.channels.profile("EVA", doppler_hz=1853)
OFFSETS = otfs.Impairments(carrier_offset_hz=45e3, clock_offset_ppm=40)
RADIO_PRESETS = ("vehicular", "wideband")


def lost(
    link: otfs.LinkConfig,
    size: int,
    snr_db: float,
    count: int,
    *,
    counter: str = "packets",
    give_up_above: float = np.inf,
) -> int:
    """How many of `count` back-to-back packets the receiver's counter lacks."""
    rng, rate_hz = np.random.default_rng(0), link.sample_rate_hz
    transmitter, receiver = otfs.kernel.PacketTransmitter(link), otfs.kernel.PacketReceiver(link)
    channel = otfs.kernel.ChannelEmulator(
        FAST_EVA, rate_hz, 0, link.burst_power * 10 ** (-snr_db / 10)
    )
    radio = otfs.kernel.ImpairmentEmulator(OFFSETS, rate_hz, 0)
    for sent in range(1, count + 1):
        receiver.process(radio.process(channel.process(transmitter.burst(rng.bytes(size), sent))))
        missing: int = sent - receiver.counters()[counter]
        if missing > give_up_above:
            break
    return missing


def least_snr_db(
    link: otfs.LinkConfig, size: int, count: int, share: float, start_db: float, counter: str
) -> float:
    """The first step of 0.5 dB at which no more than `share` is lost."""
    allowed = share * count
    for snr_db in np.arange(start_db, 45, 0.5):
        if lost(link, size, snr_db, count, counter=counter, give_up_above=allowed) <= allowed:
            break
    else:
        return np.inf
    if snr_db == start_db:
        return least_snr_db(link, size, count, share, start_db - 3, counter)
    return float(snr_db)


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def sensitivity() -> None:
    for name, count, size, modes in [
        ("vehicular", 1000, 200, ["qpsk 1/2", "16qam 1/2", "64qam 3/4"]),
        ("wideband", 300, 1500, ["qpsk 1/2", "16qam 3/4"]),
    ]:
        link = otfs.preset(name)
        row(name, "preamble found", least_snr_db(link, 1, count, 0.01, -6, "preambles"))
        row(name, "1 byte", least_snr_db(link, 1, count, 0.01, -2, "packets"))
        for modulation, code_rate in map(str.split, modes):
            link = link.replace(modulation=modulation, code_rate=code_rate)
            for length in (size, link.payload_capacity(1)):
                shannon_db = 10 * np.log10(2 ** (8 * length / link.frame.data_cell_count) - 1)
                snr_db = least_snr_db(link, length, count, 0.01, round(shannon_db) + 3, "packets")
                mbit_s = 8e-6 * length * link.sample_rate_hz / link.burst_len(length)
                row(name, modulation, code_rate, length, f"{mbit_s:.2f} Mb/s", snr_db)


def long_burst(link: otfs.LinkConfig) -> NDArray[np.complex64]:
    payload = np.random.default_rng(0).bytes(65535)
    return np.asarray(otfs.kernel.PacketTransmitter(link).burst(payload))


def relative_power_db(link: otfs.LinkConfig) -> NDArray[np.float64]:
    """Of the waveform between the samples too, as an amplifier sees it."""
    power = np.abs(signal.resample_poly(long_burst(link), 4, 1)) ** 2
    return np.asarray(10 * np.log10(power / power.mean() + 1e-12))


def with_pilot(name: str, pilot: str, pilot_db: float) -> otfs.LinkConfig:
    link = otfs.preset(name)
    return link.replace(frame=link.frame.replace(pilot=pilot, pilot_db=pilot_db))


def pilot() -> None:
    """The peak power over the noise that each pilot needs, for the same packets."""
    for name, count, sizes, impulses_db in [
        ("vehicular", 200, (500, 1150), [23, 26, 29]),
        ("wideband", 40, (3200, 7400), [26, 35]),
    ]:
        chosen_db = round(otfs.preset(name).frame.pilot_db)
        pilots = [("impulse", db) for db in impulses_db]
        for kind, pilot_db in pilots + [("spread", chosen_db + step) for step in (-3, 0, 3)]:
            link = with_pilot(name, kind, pilot_db)
            papr_db = np.quantile(relative_power_db(link), 0.9999)
            cases = [(link.replace(modulation="16qam"), sizes[0], 8.5)]
            cases.append((link.replace(modulation="64qam", code_rate="3/4"), sizes[1], 19))
            peaks_db = [
                papr_db + least_snr_db(mode, size, count, 0.1, start_db, "packets")
                for mode, size, start_db in cases
            ]
            row(name, kind, pilot_db, *(f"{value:.1f}" for value in (papr_db, *peaks_db)))


def spectrum() -> None:
    figure, (left, right) = _plots.new_figure(1, 2, (10, 3.6))
    for name in RADIO_PRESETS:
        link = otfs.preset(name)
        cycles, density = signal.welch(
            long_burst(link), nperseg=1024, detrend=False, return_onesided=False
        )
        order = np.argsort(cycles)
        cycles, density = cycles[order], density[order] / np.median(density[abs(cycles) < 0.3])
        left.plot(cycles, 10 * np.log10(density), label=name)
        low, high = np.interp([0.005, 0.995], np.cumsum(density) / density.sum(), cycles)
        edge_db = 10 * np.log10(density[abs(cycles) > 0.49].mean())
        row(name, f"99% in {(high - low) * link.sample_rate_hz / 1e6:.2f} MHz", f"{edge_db:.0f} dB")

        levels_db = np.linspace(0, 25, 251)
        for kind, style in (("spread", "-"), ("impulse", "--")):
            power_db = np.sort(relative_power_db(with_pilot(name, kind, link.frame.pilot_db)))
            above = 1 - np.searchsorted(power_db, levels_db) / len(power_db)
            color = left.lines[-1].get_color()
            right.semilogy(levels_db, above, style, color=color, label=f"{name}, {kind} pilot")
    left.set(xlabel="Frequency / sample rate", ylabel="Power density (dB)")
    right.set(xlabel="Power over its mean (dB)", ylabel="Share of time above", ylim=(1e-5, 1))
    for axes in (left, right):
        axes.legend()
    _plots.save(figure, FIGURE)


if __name__ == "__main__":
    jobs: list[Callable[[], None]] = [sensitivity, pilot, spectrum]
    chosen = [job for job in jobs if job.__name__ in sys.argv[1:]]
    if len(chosen) != len(sys.argv) - 1:
        sys.exit(__doc__)
    for job in chosen or jobs:
        job()
