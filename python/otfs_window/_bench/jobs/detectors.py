"""The detectors, and a dense solve of the same frames: a check on MMSE that no modem would use."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import channels
from ..._native import ChannelState, FrameFormat, _loops, kernel
from ..frames import ReceivedFrames
from ..report import Comparison, Report
from ..timing import Effort, KernelTimer, PythonLoop, frame_timer, time_in_turns

SNR_DB = 15


def _dense_channel(frame: FrameFormat, channel: ChannelState) -> NDArray[np.complex64]:
    """The matrix from the delay-Doppler grid to the received TF grid."""
    operator, transform = kernel.ChannelOperator(frame), kernel.SymplecticFft(frame)
    cells = np.eye(frame.cell_count, dtype=np.complex64)
    return np.array([operator.apply(channel, transform.isfft(cell)).ravel() for cell in cells]).T


def _dense_mmse(matrix: NDArray[Any], received: NDArray[Any], noise: float) -> NDArray[Any]:
    adjoint = matrix.conj().T
    gram = adjoint @ matrix
    gram[np.diag_indices_from(gram)] += noise
    return np.linalg.solve(gram, adjoint @ received.ravel())


def _dense_timer(frames: ReceivedFrames) -> tuple[KernelTimer, float]:
    """And its bit error rate. Building the matrices is not timed."""
    problems = [
        (_dense_channel(frames.frame, channel), tf, channel.noise_variance)
        for tf, channel in zip(frames.tf, frames.channels, strict=True)
    ]
    symbols = np.concatenate([_dense_mmse(*problem) for problem in problems])
    decisions = kernel.demap_symbols("qpsk", symbols, 1) > 0
    timer = frame_timer(
        f"numpy.linalg.solve, {len(problems)} of the frames",
        lambda: PythonLoop(lambda problem: _dense_mmse(*problem), problems),
        frames.frame,
        baseline=True,
    )
    return timer, float(np.mean(decisions != frames.bits.ravel()))


def _detector_timer(method: str, frames: ReceivedFrames) -> tuple[KernelTimer, float]:
    """And its bit error rate."""
    timer = frame_timer(
        method.upper(),
        lambda: _loops.detect(kernel.Detector(frames.frame, method), frames.tf, frames.channels),
        frames.frame,
    )
    return timer, frames.bit_error_rate(kernel.Detector(frames.frame, method).detect)


def run(effort: Effort) -> Report:
    frame = FrameFormat(20, 30, "cp", 4, subcarrier_spacing_hz=5e3, max_doppler_bins=3)
    model = channels.random_paths(5)
    frames = ReceivedFrames(frame, model, SNR_DB, effort.count(200))
    first_frames = ReceivedFrames(frame, model, SNR_DB, effort.count(10))
    detectors = [_detector_timer(method, frames) for method in ("mmse", "ep", "mp", "mrc")]
    timers, error_rates = zip(*detectors, _dense_timer(first_frames), strict=True)
    mmse, ep, mp, mrc, dense = (
        result.with_errors(error_rate, "bits")
        for result, error_rate in zip(time_in_turns(timers, effort), error_rates, strict=True)
    )
    on_first = first_frames.bit_error_rate(kernel.Detector(frame, "mmse").detect)
    return Report(
        f"Detectors: 20 × 30, a prefix per symbol, 5 new paths each frame, QPSK at {SNR_DB} dB",
        [mmse, ep, mp, mrc, dense],
        [
            Comparison("MMSE's speed over a dense solve", mmse.times_as_fast_as(dense), "×", 1000),
            Comparison("MMSE's bit errors on the baseline's frames", 100 * on_first, "%"),
            Comparison("EP's cost over MMSE's", mmse.times_as_fast_as(ep), "×", at_most=8),
        ],
    )
