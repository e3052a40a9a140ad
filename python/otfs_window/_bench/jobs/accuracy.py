"""What speed costs: the default receiver against one that takes no short cuts."""

from dataclasses import replace

from ...presets import preset
from ...simulation import PacketScenario, simulate
from ..frames import fast_eva
from ..packets import mode_label
from ..report import Comparison, Report
from ..threshold import threshold_db
from ..timing import Effort

TARGET_LOSS = 0.1
# Preset, modulation, code rate, packets, and the SNR in dB at which to start looking. The short
# cuts matter most with dense QAM, where the interference between carriers exceeds the noise.
CASES: list[tuple[str, str, str, int, float]] = [
    ("vehicular", "qpsk", "1/2", 500, 3.5),
    ("vehicular", "64qam", "3/4", 500, 21),
    ("wideband", "qpsk", "1/2", 100, 3),
    ("wideband", "16qam", "3/4", 100, 14),
    ("wideband", "64qam", "3/4", 100, 20),
]
# The same for air format 2, with a mode in place of the modulation and the code rate.
LADDER_CASES = [
    ("mobile", 5, 200, 2.3),
    ("mobile", 12, 600, 13.8),
    ("mobile", 18, 800, 23.3),
    ("mobile-wide", 11, 800, 12.3),
]


def _threshold_db(scenario: PacketScenario, count: int, guess_db: float) -> float:
    def lost(snr_db: float) -> float:
        return simulate(scenario, snr_db, frames=count).column("per")[0]

    return threshold_db(lost, TARGET_LOSS, guess_db, 0.5)


def run(effort: Effort) -> Report:
    report = Report(
        f"Cost of speed: SNR for {TARGET_LOSS:.0%} of packets lost, full frames, EVA at 1,853 Hz"
    )
    links = [
        (name, preset(name).replace(modulation=m, code_rate=r), n, db)
        for name, m, r, n, db in CASES
    ]
    links += [(name, preset(name).replace(mcs=mcs), n, db) for name, mcs, n, db in LADDER_CASES]
    for name, link, in_full, guess_db in links:
        size = link.payload_capacity(1) if link.air_format == 1 else 1500
        count = effort.count(in_full)
        # One seed gives both receivers the same samples.
        scenario = PacketScenario(link=link, packet_bytes=size, channel=fast_eva())
        fast = _threshold_db(scenario, count, guess_db)
        untuned = _threshold_db(replace(scenario, thorough=True), count, fast)
        label = f"{name}, {mode_label(link, size)}"
        report.comparisons += [
            Comparison(f"{label}: the default receiver", fast, "dB"),
            Comparison(f"{label}: no short cuts", untuned, "dB"),
            Comparison(f"{label}: the cost", round(fast - untuned, 2), "dB", at_most=0.2),
        ]
    return report
