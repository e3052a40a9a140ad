"""What speed costs: the default receiver against one that takes no short cuts."""

from dataclasses import replace

from ..._native import kernel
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
CASES = [
    ("vehicular", "qpsk", "1/2", 500, 3.5),
    ("vehicular", "64qam", "3/4", 500, 21),
    ("wideband", "qpsk", "1/2", 100, 3),
    ("wideband", "16qam", "3/4", 100, 14),
]


def _threshold_db(scenario: PacketScenario, count: int, guess_db: float) -> float:
    def lost(snr_db: float) -> float:
        return simulate(scenario, snr_db, frames=count).column("per")[0]

    return threshold_db(lost, TARGET_LOSS, guess_db, 0.5)


def run(effort: Effort) -> Report:
    report = Report(
        f"Cost of speed: SNR for {TARGET_LOSS:.0%} of packets lost, full frames, EVA at 1,853 Hz"
    )
    for name, modulation, code_rate, in_full, guess_db in CASES:
        link = preset(name).replace(modulation=modulation, code_rate=code_rate)
        size, count = link.payload_capacity(1), effort.count(in_full)
        # One seed gives both receivers the same samples.
        scenario = PacketScenario(link=link, packet_bytes=size, channel=fast_eva())
        fast = _threshold_db(scenario, count, guess_db)
        kernel.set_simd_level("plain")
        untuned = _threshold_db(replace(scenario, thorough=True), count, fast)
        kernel.set_simd_level(kernel.best_simd_level())
        label = f"{name}, {mode_label(link, size)}"
        report.comparisons += [
            Comparison(f"{label}: the default receiver", fast, "dB"),
            Comparison(f"{label}: no short cuts, plain SIMD", untuned, "dB"),
            Comparison(f"{label}: the cost", round(fast - untuned, 2), "dB", at_most=0.2),
        ]
    return report
