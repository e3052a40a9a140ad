"""Estimation and detection from 16 × 128 to 64 × 4096, on one physical channel."""

import math

from ..._native import FrameFormat, _loops, kernel
from ..frames import EVA_DOPPLER_HZ, ReceivedFrames, fast_eva
from ..report import Comparison, Measurement, Report
from ..timing import Effort, time_kernel

SIZES = [(16, 128), (16, 1024), (32, 2048), (64, 4096)]
SNR_DB = 14
SPACING_HZ = 15e3
LONGEST_DELAY_S = 2.51e-6


def _frame(rows: int, columns: int) -> FrameFormat:
    """Like `wideband`, with a guard and pilot that grow with the grid."""
    fft_size = columns * 5 // 4
    prefix_len = fft_size * 3 // 40
    doppler_bin_hz = SPACING_HZ * fft_size / (fft_size + prefix_len) / rows
    return FrameFormat(
        rows,
        columns,
        "cp",
        prefix_len,
        fft_size=fft_size,
        subcarrier_spacing_hz=SPACING_HZ,
        max_doppler_bins=math.ceil(EVA_DOPPLER_HZ / doppler_bin_hz),
        max_delay_bins=math.ceil(LONGEST_DELAY_S * SPACING_HZ * columns) + 2 + columns // 256,
        pilot="spread",
        pilot_db=10 * math.log10(rows * columns / 5),
        full_guard=True,
        channel_terms=3,
    )


def _time_size(frame: FrameFormat, effort: Effort) -> Measurement:
    count = max(1, effort.count(2**19) // frame.cell_count)
    frames = ReceivedFrames(frame, fast_eva(), SNR_DB, count)

    def make() -> kernel.JointDetector:
        return kernel.JointDetector(frame, "ep", reestimations=1)

    result = time_kernel(
        f"{frame.doppler_bins} × {frame.delay_bins}",
        lambda: _loops.detect_jointly(make(), frames.tf),
        frame.frame_len,
        effort,
        sample_rate_hz=frame.sample_rate_hz,
    )
    joint = make()
    return result.with_errors(frames.bit_error_rate(lambda tf, _: joint.detect(tf)), "bits")


def run(effort: Effort) -> Report:
    rows = [_time_size(_frame(*size), effort) for size in SIZES]
    report = Report(
        "Scaling: subspace estimator and EP with one re-estimation, EVA at 1,853 Hz, "
        f"uncoded QPSK at {SNR_DB} dB",
        rows,
    )
    smallest, largest = math.prod(SIZES[0]), math.prod(SIZES[-1])
    report.comparisons.append(
        Comparison(
            "Time per sample, largest over smallest; the target is the growth of log NM",
            rows[0].times_as_fast_as(rows[-1]),
            "×",
            at_most=math.log(largest) / math.log(smallest),
        )
    )
    if rows[0].memory_bytes and rows[-1].memory_bytes:
        growth = rows[-1].memory_bytes / largest / (rows[0].memory_bytes / smallest)
        report.comparisons.append(
            Comparison("Memory per cell, largest over smallest", growth, "×", at_most=1)
        )
    return report
