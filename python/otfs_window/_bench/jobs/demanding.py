"""Receivers on full frames, dense QAM and two antennas, against digital.ofdm_rx."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ..._native import FrameFormat, LinkConfig
from ...presets import preset
from ..report import Comparison, Measurement, Report
from ..stock_ofdm import record_stock_packets, time_stock_receiver
from ..streams import Stream
from ..timing import Effort, median_turn

# Modulation, code rate, SNR in dB, and the lead over the baseline to aim for.
WIDEBAND_CASES = [("qpsk", "1/2", 6, 20), ("16qam", "3/4", 17, 10), ("64qam", "3/4", 25, 4)]
# The rows of the goodput table, and those of two layers: SNR in dB, mode, and bytes in a packet.
MOBILE_POINTS = [
    (0, 3, 1500),
    (5, 6, 1500),
    (10, 9, 1500),
    (15, 12, 1500),
    (20, 16, 1500),
    (25, 18, 1500),
    (15, 12, 60),
]
TWO_LAYER_POINTS = [(15, 11), (25, 16)]
# The slowest mode that carries 35 Mb/s, and 3 dB above the SNR from which it does.
WIDE_MCS, WIDE_SNR_DB = 11, 15.6
WIDE_SAMPLES, NARROW_SAMPLES, STOCK_PACKETS = 8_000_000, 1_500_000, 400

Timer = Callable[[], Measurement]


def _fastest_link() -> LinkConfig:
    """`mobile-wide` at 61.44 MS/s, with 48 MHz occupied."""
    frame = FrameFormat(
        16,
        3200,
        "cp",
        288,
        fft_size=4096,
        subcarrier_spacing_hz=15e3,
        max_doppler_bins=3,
        max_delay_bins=220,
        pilot="lattice",
        channel_terms=3,
    )
    return LinkConfig(frame, reestimations=preset("mobile-wide").reestimations)


class _Trials:
    """A shared machine's speed drifts, so whatever is compared takes turns."""

    def __init__(self, effort: Effort, directory: Path) -> None:
        self._effort, self.directory = effort, directory
        self.report = Report("Demanding links: full bursts, EVA at 1,853 Hz")
        packets, path = effort.count(STOCK_PACKETS), directory / "stock.cf32"
        record_stock_packets(packets, path)
        self.stock: Timer = partial(time_stock_receiver, packets, path)

    def stream(self, name: str, link: LinkConfig, snr_db: float, size: int | None = None) -> Stream:
        samples = WIDE_SAMPLES if link.sample_rate_hz > 1e7 else NARROW_SAMPLES
        return Stream(name, link, snr_db, self._effort.count(samples), size)

    def compare(self, first: Timer, second: Timer) -> tuple[Measurement, float]:
        """The first's measurement, and its speed over the second's."""
        pair = median_turn([(first(), second()) for _ in range(self._effort.turns)])
        listed = {row.name for row in self.report.measurements}
        self.report.measurements += [row for row in pair if row.name not in listed]
        return pair[0], pair[0].times_as_fast_as(pair[1])

    def note(self, name: str, value: float | None, unit: str = "×", **target: float) -> None:
        self.report.comparisons.append(Comparison(name, value, unit, **target))

    def note_lead(self, timer: Timer, at_least: float) -> Measurement:
        result, lead = self.compare(timer, self.stock)
        self.note(f"{result.name}, over the baseline", lead, at_least=at_least)
        return result

    def note_second_antenna(self, name: str, one: Stream, snr_db: float) -> None:
        two = self.stream(f"{name}, two antennas", one.link.replace(antennas=2), snr_db)
        speed = self.compare(two.time_kernel, one.time_kernel)[1]
        self.note(f"{one.label}: cost of two antennas over one", 1 / speed, at_most=1.8)


def _wideband(trials: _Trials) -> None:
    for modulation, code_rate, snr_db, lead in WIDEBAND_CASES:
        link = preset("wideband").replace(modulation=modulation, code_rate=code_rate)
        stream = trials.stream("wideband", link, snr_db)
        trials.note_lead(stream.time_kernel, lead)
        if modulation == "qpsk":
            trials.note_lead(partial(stream.time_flowgraph, trials.directory), 15)
        if modulation != "64qam":
            trials.note_second_antenna("wideband", stream, snr_db)


def _mobile_wide(trials: _Trials) -> None:
    link = preset("mobile-wide")
    stream = trials.stream("mobile-wide", link.replace(mcs=WIDE_MCS), WIDE_SNR_DB)
    trials.note_lead(stream.time_kernel, 6)
    whole = trials.compare(partial(stream.time_flowgraph, trials.directory, 2), trials.stock)[0]
    trials.note(
        "mobile-wide flowgraph, two threads: real-time factor", whole.real_time_factor, at_least=1
    )
    trials.note("mobile-wide flowgraph: peak memory", whole.memory_mb, "MB", at_most=250)
    trials.note("mobile-wide flowgraph: start-up", whole.startup_s, "s", at_most=2)
    trials.note_second_antenna("mobile-wide", stream, WIDE_SNR_DB)

    fastest, slower = (
        trials.stream("61.44 MS/s", _fastest_link(), 6),
        trials.stream("mobile-wide", link, 6),
    )
    speed = trials.compare(fastest.time_kernel, slower.time_kernel)[1]
    trials.note("61.44 MS/s: cost of a sample over mobile-wide's", 1 / speed, at_most=1.3)


def _mobile(trials: _Trials) -> None:
    link = preset("mobile")
    alone = [
        trials.stream("mobile", link.replace(mcs=mcs), snr_db, size).time_kernel()
        for snr_db, mcs, size in MOBILE_POINTS
    ]
    layered = link.replace(antennas=2, layers=2)
    paired = [
        trials.stream("mobile, 2 × 2", layered.replace(mcs=mcs), snr_db).time_flowgraph(
            trials.directory, 2
        )
        for snr_db, mcs in TWO_LAYER_POINTS
    ]
    trials.report.measurements += alone + paired
    least_rate = min(row.items_per_cpu_s for row in alone)
    trials.note(
        "mobile, slowest point: seconds of signal per CPU-second",
        least_rate / link.sample_rate_hz,
        at_least=1,
    )
    least_factor = min(row.real_time_factor or 0 for row in paired)
    trials.note(
        "mobile, 2 × 2, two threads, slowest point: real-time factor", least_factor, at_least=1
    )


def run(effort: Effort) -> Report:
    with tempfile.TemporaryDirectory() as directory:
        trials = _Trials(effort, Path(directory))
        for part in (_wideband, _mobile_wide, _mobile):
            part(trials)
    trials.report.measurements.sort(key=lambda row: row.baseline)
    return trials.report
