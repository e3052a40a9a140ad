"""Measures the tables of docs/interference.md, and what a compressing amplifier costs.

./dev python benchmarks/dirty_air.py [vehicular] [wideband] [clean] [amplifier]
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
    """Seeded packets that fill one frame each, with silence between them."""

    link: otfs.LinkConfig
    count: int

    def sent(self) -> Samples:
        rng, transmitter = np.random.default_rng(0), kernel.PacketTransmitter(self.link)
        parts = []
        for number in range(self.count):
            parts.append(transmitter.burst(rng.bytes(self.link.payload_capacity(1)), number))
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
        return self.count - receiver.counters()["packets"], time.process_time() - start_s

    def sensitivity_db(self, sent: Samples, share: float = 0.01) -> float:
        """The first step of 0.5 dB at which at most this share is lost, in clean air."""
        bits = 8 * self.link.payload_capacity(1) / self.link.frame.data_cell_count
        snr_db = round(10 * math.log10(2**bits - 1)) + 3.0
        while (lost := self.receive(self.faded(sent, snr_db))[0]) > share * self.count:
            snr_db += 2 if lost > 0.8 * self.count else 0.5
            if snr_db > 45:
                return math.inf
        return snr_db


def trial_of(preset: str, mode: str, count: int) -> Trial:
    modulation, code_rate = mode.split()
    return Trial(otfs.preset(preset).replace(modulation=modulation, code_rate=code_rate), count)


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


def vehicular() -> None:
    """Per cent lost, with conditioning and without."""
    losses("vehicular", ["qpsk 1/2", "16qam 1/2", "16qam 3/4", "64qam 2/3", "64qam 3/4"], 200)


def wideband() -> None:
    losses("wideband", ["qpsk 1/2", "16qam 3/4"], 100)


def clean() -> None:
    """Losses where the curve is steep, and CPU time 6 dB higher, with no interference."""
    row("Preset", "Mode", "SNR", "Lost", "Lost without", "Without, 0.1 dB lower", "CPU ratio")
    for preset, mode, count, snr_db in [
        ("vehicular", "qpsk 1/2", 600, 2.5),
        ("vehicular", "64qam 3/4", 300, 20),
        ("wideband", "qpsk 1/2", 150, 2.4),
        ("wideband", "16qam 3/4", 100, 13),
    ]:
        trial = trial_of(preset, mode, count)
        sent = trial.sent()
        steep, weaker, strong = (trial.faded(sent, snr_db + step) for step in (0, -0.1, MARGIN_DB))
        runs = [(steep, True), (steep, False), (weaker, False)]
        ratios = [trial.receive(strong)[1] / trial.receive(strong, False)[1] for _ in range(9)]
        lost = [trial.receive(*run)[0] for run in runs]
        row(preset, mode, snr_db, *lost, f"{np.median(ratios):.2f}")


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
    jobs: list[Callable[[], None]] = [vehicular, wideband, clean, amplifier]
    chosen = [job for job in jobs if job.__name__ in sys.argv[1:]]
    if len(chosen) != len(sys.argv) - 1:
        sys.exit(__doc__)
    for job in chosen or jobs:
        job()
