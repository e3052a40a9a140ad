"""Receiving from 16 × 128 to 64 × 4096, on one physical channel."""

import math
from functools import partial

import numpy as np

from ..._native import FrameFormat, LinkConfig, _loops, kernel
from ..bare_fftw import bare_transforms
from ..frames import EVA_DOPPLER_HZ, ReceivedFrames, fast_eva
from ..report import Comparison, Measurement, Report
from ..streams import Stream
from ..timing import Effort, KernelTimer, PythonLoop, frame_timer, time_in_turns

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


def _label(frame: FrameFormat) -> str:
    return f"{frame.doppler_bins} × {frame.delay_bins}"


def _receiver_timer(frame: FrameFormat, count: int) -> tuple[KernelTimer, float]:
    """And the share of packets lost. A packet fills one frame, as far as its length may."""
    link = LinkConfig(frame, "qpsk", "1/2")
    size = link.payload_capacity(1)
    stream = Stream("", link, SNR_DB, count * link.burst_len(size))
    bursts = np.split(stream.samples[0, : count * link.burst_len(size)], count)
    timer = KernelTimer(
        f"Receiver kernel, QPSK 1/2, {_label(frame)}",
        lambda: PythonLoop(kernel.PacketReceiver(link).process, bursts),
        link.burst_len(size),
        sample_rate_hz=frame.sample_rate_hz,
    )
    return timer, stream.time_kernel().error_rate or 0


def _ep_timer(frame: FrameFormat, count: int) -> tuple[KernelTimer, float]:
    """And its bit error rate."""
    frames = ReceivedFrames(frame, fast_eva(), SNR_DB, count)
    make = partial(kernel.JointDetector, frame, "ep", reestimations=0)
    timer = frame_timer(
        f"Estimator and EP, uncoded, {_label(frame)}",
        lambda: _loops.detect_jointly(make(), frames.tf),
        frame,
    )
    joint = make()
    return timer, frames.bit_error_rate(lambda tf, _: joint.detect(tf))


def _growth(name: str, first: Measurement, last: Measurement) -> list[Comparison]:
    """From the smallest grid to the largest: time may grow as log NM, and memory as NM."""
    smallest, largest = math.prod(SIZES[0]), math.prod(SIZES[-1])
    allowed = math.log(largest) / math.log(smallest)
    memory = None
    if first.memory_bytes and last.memory_bytes:
        memory = last.memory_bytes / largest / (first.memory_bytes / smallest)
    slowdown = first.times_as_fast_as(last)
    return [
        Comparison(f"{name}: growth of time per sample", slowdown, "×", at_most=allowed),
        Comparison(f"{name}: growth of memory per cell", memory, "×", at_most=1),
    ]


def run(effort: Effort) -> Report:
    report = Report(f"Scaling: EVA at 1,853 Hz, {SNR_DB} dB")
    frames = [_frame(*size) for size in SIZES]
    for name, make_timer, cells, error_unit in [
        ("Receiver", _receiver_timer, 2**20, "packets"),
        ("EP", _ep_timer, 2**19, "bits"),
    ]:
        timers, error_rates = zip(
            *(
                make_timer(frame, max(1, effort.count(cells) // frame.cell_count))
                for frame in frames
            ),
            strict=True,
        )
        rows = time_in_turns(timers, effort)
        for row, error_rate in zip(rows, error_rates, strict=True):
            report.measurements.append(row.with_errors(error_rate, error_unit))
        report.comparisons += _growth(name, rows[0], rows[-1])

    timers = tuple(
        frame_timer(f"FFTW, {_label(f)}", partial(bare_transforms, f, effort.kernel_s), f, True)
        for f in (frames[0], frames[-1])
    )
    small, large = time_in_turns(timers, effort)
    report.measurements += [small, large]
    report.comparisons.append(
        Comparison("Bare FFTW: growth of time per sample", small.times_as_fast_as(large), "×")
    )
    return report
