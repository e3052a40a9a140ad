"""Measures the tables of benchmarks/interference.md, and what a compressing amplifier costs.

./dev python benchmarks/dirty_air.py [mobile] [mobile_wide] [unspread] [clean_mobile]
    [vehicular] [wideband] [clean] [amplifier]
"""

import math
import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import Interferer, kernel
from numpy.typing import NDArray

Samples = NDArray[np.complex64]
FAST_EVA = otfs.channels.profile("EVA", doppler_hz=1853)
OFFSETS = otfs.Impairments(carrier_offset_hz=45e3, clock_offset_ppm=40)
MARGIN_DB = 6


class Trial(NamedTuple):
    """Seeded packets, one to a burst, with silence between them."""

    link: otfs.LinkConfig
    packet_count: int
    packet_bytes: int

    def sent(self) -> Samples:
        rng, transmitter = np.random.default_rng(0), kernel.PacketTransmitter(self.link)
        parts = []
        for number in range(self.packet_count):
            parts.append(transmitter.burst(rng.bytes(self.packet_bytes), number))
            parts.append(np.zeros(rng.integers(100, 2000), np.complex64))
        return np.concatenate([parts[-1], *parts])

    def faded(self, samples: Samples, snr_db: float) -> Samples:
        noise_variance = self.link.burst_power * 10 ** (-snr_db / 10)
        channel = kernel.ChannelEmulator(FAST_EVA, self.link.sample_rate_hz, 0, noise_variance)
        return self.impaired(channel.apply(samples), OFFSETS)

    def impaired(self, samples: Samples, faults: otfs.Impairments) -> Samples:
        emulator = kernel.ImpairmentEmulator(faults, self.link.sample_rate_hz)
        return np.asarray(emulator.apply(samples))

    def receive(self, samples: Samples, conditioning: bool = True) -> tuple[int, float]:
        """The packets lost, and the CPU seconds taken."""
        receiver = kernel.PacketReceiver(self.link.replace(conditioning=conditioning))
        start_s = time.process_time()
        for first in range(0, len(samples), 8192):
            receiver.process(samples[first : first + 8192])
        receiver.finish()
        return self.packet_count - receiver.counters()["packets"], time.process_time() - start_s

    def sensitivity_db(self, sent: Samples, share: float = 0.01) -> float:
        """The first step of 0.5 dB at which at most this share is lost, in clean air."""
        bits = 8 * self.packet_bytes / self.link.frame.data_cell_count
        snr_db = round(10 * math.log10(2**bits - 1)) + 3.0
        while (lost := self.receive(self.faded(sent, snr_db))[0]) > share * self.packet_count:
            snr_db += 2 if lost > 0.8 * self.packet_count else 0.5
            if snr_db > 45:
                return math.inf
        return snr_db


def trial_of(preset: str, mode: str, count: int) -> Trial:
    """Air format 1, with packets that fill one frame."""
    modulation, code_rate = mode.split()
    link = otfs.preset(preset).replace(modulation=modulation, code_rate=code_rate)
    return Trial(link, count, link.payload_capacity(1))


def dirty_air(link: otfs.LinkConfig) -> dict[str, otfs.Impairments]:
    """Each kind of interference, at its level over the link's mean power."""
    rate_hz, rms = link.sample_rate_hz, math.sqrt(link.burst_power)
    band_hz = rate_hz * link.frame.delay_bins / link.frame.fft_size
    edge_hz = band_hz / 2 + link.max_carrier_offset_hz
    third = rms * math.sqrt(10 / 3)
    places = [(-0.31, 1e-3), (0.14, 3e-3), (0.37, 10e-3)]

    def narrow(kind: str) -> list[Interferer]:
        return [Interferer(kind, third, at * band_hz, band_hz / 100, s) for at, s in places]

    def pulses(length_s: float) -> list[Interferer]:
        return [Interferer("noise", rms * 10 ** (25 / 20), period_s=200 * length_s, duty=0.005)]

    neighbour = Interferer(
        "noise", rms * 10 ** (35 / 20), (edge_hz + rate_hz / 2) / 2, rate_hz / 2 - edge_hz
    )
    interferers = {
        "Three noise-like signals": narrow("noise"),
        "Three FSK signals": narrow("fsk"),
        "Three narrow sweeps": narrow("sweep"),
        "Three sweeps of the whole band": [
            Interferer("sweep", third, 0, band_hz, period_s) for period_s in (0.04, 0.057, 0.083)
        ],
        "Pulses of one sample": pulses(1 / rate_hz),
        "Pulses of 10 µs": pulses(10e-6),
        "Pulses of 100 µs": pulses(100e-6),
        "A neighbour": [neighbour],
    }
    cases = {name: otfs.Impairments(interferers=each) for name, each in interferers.items()}
    return cases | {"IQ imbalance": otfs.Impairments(iq_gain_db=2, iq_phase_deg=10)}


def tones(link: otfs.LinkConfig) -> dict[str, otfs.Impairments]:
    """A zero-IF radio's own DC and spurs."""
    rms, spur_hz = math.sqrt(link.burst_power), 0.11 * link.sample_rate_hz
    return {
        f"DC at {level_db:+} dB": otfs.Impairments(dc_offset=rms * 10 ** (level_db / 20))
        for level_db in (-20, 10)
    } | {
        f"A spur at {level_db:+} dB": otfs.Impairments(
            spur_amplitude=rms * 10 ** (level_db / 20), spur_hz=spur_hz
        )
        for level_db in (-20, 10)
    }


def row(*cells: Any) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def losses(preset: str, modes: list[str], count: int) -> None:
    columns: dict[str, list[str]] = {"SNR (dB)": []}
    for mode in modes:
        trial = trial_of(preset, mode, count)
        sent = trial.sent()
        snr_db = trial.sensitivity_db(sent) + MARGIN_DB
        columns["SNR (dB)"].append(f"{snr_db:g}")
        faded = trial.faded(sent, snr_db)
        for name, faults in dirty_air(trial.link).items():
            samples = trial.impaired(faded, faults)
            on, off = (100 * trial.receive(samples, each)[0] / count for each in (True, False))
            columns.setdefault(name, []).append(f"{on:.3g} ({off:.3g})")
    row(f"`{preset}`, {count} packets", *modes)
    for name, cells in columns.items():
        row(name, *cells)


def ladder_losses(
    title: str, link: otfs.LinkConfig, modes: list[int], count: int, packet_bytes: int
) -> None:
    """Air format 2: per cent lost, 6 dB above the SNR from which each mode is chosen."""
    cases = {"Clean air": otfs.Impairments()} | dirty_air(link) | tones(link)
    columns: dict[str, list[str]] = {name: [] for name in ["SNR (dB)", *cases]}
    for mcs in modes:
        trial = Trial(link.replace(mcs=mcs), count, packet_bytes)
        snr_db = otfs.MODES[mcs].least_snr_db + MARGIN_DB
        columns["SNR (dB)"].append(f"{snr_db:g}")
        faded = trial.faded(trial.sent(), snr_db)
        for name, faults in cases.items():
            columns[name].append(
                f"{100 * trial.receive(trial.impaired(faded, faults))[0] / count:.3g}"
            )
    row(f"{title}, {count} packets", *(f"`mcs={mcs}`" for mcs in modes))
    for name, cells in columns.items():
        row(name, *cells)


def mobile() -> None:
    ladder_losses("`mobile`", otfs.preset("mobile"), [6, 11, 14, 17, 20], 100, 1500)


def mobile_wide() -> None:
    ladder_losses("`mobile-wide`", otfs.preset("mobile-wide"), [6, 11], 40, 6000)


def unspread() -> None:
    link = otfs.preset("mobile").replace(spreading=False)
    ladder_losses("`spreading=False`", link, [17, 20], 100, 1500)


def vehicular() -> None:
    """Per cent lost, with conditioning and without."""
    losses("vehicular", ["qpsk 1/2", "16qam 1/2", "16qam 3/4", "64qam 2/3", "64qam 3/4"], 200)


def wideband() -> None:
    losses("wideband", ["qpsk 1/2", "16qam 3/4"], 100)


def clean_air_cost(cases: list[tuple[str, str, Trial, float]]) -> None:
    """Losses where the curve is steep, and CPU time 6 dB higher, with no interference."""
    row("Preset", "Mode", "SNR", "Lost", "Lost without", "Without, 0.1 dB lower", "CPU ratio")
    for preset, mode, trial, snr_db in cases:
        sent = trial.sent()
        steep, weaker, strong = (trial.faded(sent, snr_db + step) for step in (0, -0.1, MARGIN_DB))
        runs = [(steep, True), (steep, False), (weaker, False)]
        ratios = [trial.receive(strong)[1] / trial.receive(strong, False)[1] for _ in range(9)]
        lost = [trial.receive(*run)[0] for run in runs]
        row(preset, mode, snr_db, *lost, f"{np.median(ratios):.2f}")


def clean() -> None:
    cases = [
        ("vehicular", "qpsk 1/2", 600, 2.5),
        ("vehicular", "64qam 3/4", 300, 20),
        ("wideband", "qpsk 1/2", 150, 2.4),
        ("wideband", "16qam 3/4", 100, 13),
    ]
    clean_air_cost([(name, mode, trial_of(name, mode, n), snr) for name, mode, n, snr in cases])


def clean_mobile() -> None:
    cases = [
        ("mobile", 6, 100, 1500, 3.5),
        ("mobile", 19, 100, 1500, 23),
        ("mobile-wide", 11, 30, 6000, 10.5),
    ]
    clean_air_cost(
        [
            (name, f"`mcs={mcs}`", Trial(otfs.preset(name).replace(mcs=mcs), count, size), snr_db)
            for name, mcs, count, size, snr_db in cases
        ]
    )


def amplifier() -> None:
    """The SNR for 10% loss, by the back-off of a transmitter's amplifier."""
    backoffs_db = (math.inf, 9, 6, 3)
    row("Back-off (dB)", *backoffs_db)
    for mode in ("qpsk 1/2", "16qam 1/2", "64qam 3/4"):
        trial = trial_of("vehicular", mode, 60)
        sent, cells = trial.sent(), []
        for backoff_db in backoffs_db:
            limit = math.sqrt(trial.link.burst_power) * 10 ** (backoff_db / 20)
            faults = otfs.Impairments(amplifier_saturation=limit if limit < math.inf else 0)
            cells.append(f"{trial.sensitivity_db(trial.impaired(sent, faults), 0.1):g}")
        row(mode, *cells)


if __name__ == "__main__":
    jobs: list[Callable[[], None]] = [mobile, mobile_wide, unspread, clean_mobile]
    jobs += [vehicular, wideband, clean, amplifier]
    chosen = [job for job in jobs if job.__name__ in sys.argv[1:]]
    if len(chosen) != len(sys.argv) - 1:
        sys.exit(__doc__)
    for job in chosen or jobs:
        job()
