"""Which presets and modes this machine can receive in real time."""

from dataclasses import dataclass
from typing import Any

from ..._native import MODES, kernel
from ...presets import preset
from ..machine import core_count
from ..report import Measurement, Report
from ..streams import Stream
from ..timing import Effort

MARGIN_DB = 3
# A driver and the scheduler need a share too. The flowgraphs here take up to half as much again.
HEADROOM = 1.5
_SIGNAL_S = {"vehicular": 0.4, "wideband": 0.12, "mobile": 0.4, "mobile-wide": 0.1}
# Format 1's modes, with the SNR in dB at which about 1% of full frames are lost in fast EVA.
_FRAME_MODES = [("qpsk", "1/2", 5), ("16qam", "3/4", 15), ("64qam", "3/4", 22)]
_LADDER_STEPS = [5, 11, 18]


@dataclass(frozen=True)
class ModeCost:
    """The cores that the kernel needs for a mode, at its threshold and with MARGIN_DB to spare."""

    name: str
    at_threshold: float
    with_margin: float


def finding(name: str, costs: list[ModeCost], cores: int) -> str:
    """One line on a preset, for a receiver that can use so many cores."""

    def fits(needed: float) -> bool:
        return HEADROOM * needed <= cores

    groups = {
        "down to the threshold": [
            c.name for c in costs if fits(max(c.at_threshold, c.with_margin))
        ],
        f"with {MARGIN_DB} dB to spare": [
            c.name for c in costs if fits(c.with_margin) and not fits(c.at_threshold)
        ],
    }
    parts = [f"{', '.join(names)} {when}" for when, names in groups.items() if names]
    words = f"sustains {'; '.join(parts)}" if parts else "sustains none of the modes tried"
    beyond = [
        f"{c.name} ({HEADROOM * c.with_margin:.1f} cores)" for c in costs if not fits(c.with_margin)
    ]
    lacking = f" Too slow for {', '.join(beyond)}." if beyond else ""
    return f"{name}, on {cores} core{'s' * (cores > 1)}: {words}.{lacking}"


def _modes(air_format: int) -> list[tuple[dict[str, Any], float]]:
    if air_format == 1:
        return [({"modulation": m, "code_rate": r}, snr_db) for m, r, snr_db in _FRAME_MODES]
    return [({"mcs": mcs}, MODES[mcs].least_snr_db) for mcs in _LADDER_STEPS]


def _cores(row: Measurement) -> float:
    return (row.sample_rate_hz or 0) / row.items_per_cpu_s


def run(effort: Effort) -> Report:
    report = Report("What this machine sustains: a receiver with a full backlog, EVA at 1,853 Hz")
    for name, signal_s in _SIGNAL_S.items():
        link, costs = preset(name), []
        samples = effort.count(round(signal_s * link.sample_rate_hz))
        for settings, threshold_db in _modes(link.air_format):
            streams = [
                Stream(name, link.replace(**settings), threshold_db + spare_db, samples)
                for spare_db in (0, MARGIN_DB)
            ]
            rows = [stream.time_kernel() for stream in streams]
            report.measurements += rows
            costs.append(ModeCost(streams[0].mode.partition(",")[0], *map(_cores, rows)))
        cores = min(kernel.PacketReceiver(link, threads=0, live=True).threads(), core_count())
        report.findings.append(finding(name, costs, cores))
    return report
