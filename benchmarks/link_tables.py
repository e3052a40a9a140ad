"""The tables and figure of docs/sensitivity.md and pilots.md, which update.py writes there."""

import functools
from collections.abc import Callable
from pathlib import Path

import numpy as np
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import _plots, simulation
from gnuradio.otfs_window._bench.threshold import threshold_db
from numpy.typing import NDArray
from scipy import signal

FAST_HZ, SLOW_HZ = 1853, 70
OFFSETS = otfs.Impairments(carrier_offset_hz=45e3, clock_offset_ppm=40)
RADIO_PRESETS = ("vehicular", "wideband")
PACKETS_A_POINT = {"vehicular": 3000, "wideband": 1000}
# Preset, modulation, code rate, bytes, and where to start looking in fast and in slow fading (dB).
MODES = [
    ("vehicular", "qpsk", "1/2", 1, 0.5, None),
    ("vehicular", "qpsk", "1/2", 200, 3.5, None),
    ("vehicular", "qpsk", "1/2", 253, 5, 11),
    ("vehicular", "16qam", "1/2", 200, 4.5, None),
    ("vehicular", "16qam", "1/2", 513, 11.5, 17),
    ("vehicular", "64qam", "3/4", 200, 5, None),
    ("vehicular", "64qam", "3/4", 1163, 23, 28),
    ("wideband", "qpsk", "1/2", 1, 0, None),
    ("wideband", "qpsk", "1/2", 1500, 4, None),
    ("wideband", "qpsk", "1/2", 1667, 4.5, 7),
    ("wideband", "16qam", "3/4", 1500, 5, None),
    ("wideband", "16qam", "3/4", 5015, 15, 18),
]

PointAt = Callable[[float], simulation.PacketPoint]


def packet_curve(link: otfs.LinkConfig, size: int, count: int, doppler_hz: float) -> PointAt:
    """Simulates each SNR once, when it is first asked for."""
    channel = otfs.channels.profile("EVA", doppler_hz)
    scenario = simulation.PacketScenario(
        link=link, packet_bytes=size, channel=channel, impairments=OFFSETS
    )
    return functools.cache(lambda db: simulation.simulate(scenario, db, frames=count).points[0])


def snr_for_db(curve: PointAt, loss: float, guess_db: float, field: str = "per") -> float:
    return threshold_db(lambda snr_db: getattr(curve(snr_db), field), loss, guess_db, 0.5)


def row(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def table_head(*titles: str) -> list[str]:
    return [row(*titles), "|---" * len(titles) + "|"]


def sensitivity_cell(curve: PointAt, guess_db: float) -> str:
    fields = ("per", "per_low", "per_high")
    return "{:.1f} ({:.1f} to {:.1f})".format(
        *(snr_for_db(curve, 0.01, guess_db, f) for f in fields)
    )


def sensitivity() -> list[str]:
    counts = " and ".join(f"{n:,} packets on `{name}`" for name, n in PACKETS_A_POINT.items())
    lines = [
        "Each SNR is interpolated between points 0.5 dB apart, and has its 95% interval beside it.",
        f"Each point counts {counts}.",
        "",
        *table_head(
            "Preset", "Mode", "Bytes", "Mb/s", f"{FAST_HZ:,} Hz (dB)", f"{SLOW_HZ} Hz (dB)"
        ),
    ]
    for name, modulation, code_rate, size, *guesses_db in MODES:
        link = otfs.preset(name).replace(modulation=modulation, code_rate=code_rate)
        fast, slow = (
            ""
            if guess_db is None
            else sensitivity_cell(packet_curve(link, size, PACKETS_A_POINT[name], hz), guess_db)
            for hz, guess_db in zip((FAST_HZ, SLOW_HZ), guesses_db, strict=True)
        )
        mbit_s = 8e-6 * size * link.sample_rate_hz / link.burst_len(size)
        mode = f"{modulation.upper()} {code_rate}"
        lines.append(row(f"`{name}`", mode, f"{size:,}", f"{mbit_s:.2f}", fast, slow))
    return lines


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


def pilot() -> list[str]:
    """The peak power over the noise that each pilot needs, for the same packets."""
    titles = ("Preset", "Pilot", "Energy (dB)", "PAPR (dB)", "16QAM 1/2 (dB)", "64QAM 3/4 (dB)")
    lines = table_head(*titles)
    for name, count, sizes, impulses_db in [
        ("vehicular", 200, (500, 1150), [23, 26, 29]),
        ("wideband", 40, (3200, 7400), [26, 35]),
    ]:
        chosen_db = round(otfs.preset(name).frame.pilot_db)
        pilots = [("impulse", db) for db in impulses_db]
        for kind, pilot_db in pilots + [("spread", chosen_db + step) for step in (-3, 0, 3)]:
            link = with_pilot(name, kind, pilot_db)
            papr_db = np.quantile(relative_power_db(link), 0.9999)
            cases = [(link.replace(modulation="16qam"), sizes[0], 9.5)]
            cases.append((link.replace(modulation="64qam", code_rate="3/4"), sizes[1], 21))
            peaks_db = [
                papr_db + snr_for_db(packet_curve(mode, size, count, FAST_HZ), 0.1, start_db)
                for mode, size, start_db in cases
            ]
            mark = "**" * ((kind, pilot_db) == ("spread", chosen_db))
            cells = (kind, pilot_db, *(f"{value:.1f}" for value in (papr_db, *peaks_db)))
            lines.append(row(f"`{name}`", *(f"{mark}{cell}{mark}" for cell in cells)))
    return lines


def spectrum(picture: Path) -> None:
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
        print(
            name, f"99% in {(high - low) * link.sample_rate_hz / 1e6:.2f} MHz", f"{edge_db:.0f} dB"
        )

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
    _plots.save(figure, picture)
