"""What speed costs: the default receiver against one that takes no short cuts."""

import math

import numpy as np

from ..._native import LinkConfig, kernel
from ...presets import preset
from ..packets import payloads, received_bursts, share_lost
from ..report import Comparison, Report
from ..threshold import threshold_db
from ..timing import Effort

TARGET_LOSS = 0.1
# Preset, packet bytes, packets, and the SNR in dB at which to start looking.
CASES = [("vehicular", 200, 500, 3), ("wideband", 1500, 100, 3)]


def _thresholds_db(link: LinkConfig, size: int, count: int, guess_db: float) -> tuple[float, float]:
    """Of the default receiver, and of exact EP on every frame with plain SIMD, on one signal."""
    sent = list(payloads(count, size))
    faded = np.concatenate(list(received_bursts(link, sent, math.inf)))
    noise = kernel.Random(0).gaussian(len(faded), link.burst_power)

    def lost(snr_db: float, thorough: bool = False) -> float:
        receiver = kernel.PacketReceiver(link, thorough=thorough)
        packets = receiver.process(faded + 10 ** (-snr_db / 20) * noise) + receiver.finish()
        return share_lost(sent, (payload for _, payload in packets))

    fast = threshold_db(lost, TARGET_LOSS, guess_db, 0.5)
    kernel.set_simd_level("plain")
    untuned = threshold_db(lambda db: lost(db, thorough=True), TARGET_LOSS, fast, 0.5)
    kernel.set_simd_level(kernel.best_simd_level())
    return fast, untuned


def run(effort: Effort) -> Report:
    report = Report(
        f"Cost of speed: SNR for {TARGET_LOSS:.0%} of packets lost, QPSK 1/2, EVA at 1,853 Hz"
    )
    for name, size, count, guess_db in CASES:
        link = preset(name).replace(modulation="qpsk", code_rate="1/2")
        fast, untuned = _thresholds_db(link, size, effort.count(count), guess_db)
        report.comparisons += [
            Comparison(f"{name}, {size:,} bytes: the default receiver", fast, "dB"),
            Comparison(f"{name}: exact EP on every frame, plain SIMD", untuned, "dB"),
            Comparison(f"{name}: the cost", round(fast - untuned, 2), "dB", at_most=0.2),
        ]
    return report
