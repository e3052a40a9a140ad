"""The other kernels of the link, each beside its own plain code path."""

import zlib
from collections.abc import Callable
from functools import partial

import numpy as np

from ..._native import FrameFormat, _loops, bits_per_symbol, kernel
from ...presets import preset_frame
from ..frames import ReceivedFrames, fast_eva
from ..report import Comparison, Measurement, Report
from ..timing import Effort, KernelTimer, Loop, PythonLoop, frame_timer, time_in_turns, time_kernel

SNR_DB = 14


def _add_kernel(
    report: Report, name: str, make_loop: Callable[[], Loop], frame: FrameFormat, effort: Effort
) -> Measurement:
    best = time_kernel(frame_timer(name, make_loop, frame), effort)
    kernel.set_simd_level("plain")
    plain = time_kernel(frame_timer(name, make_loop, frame), effort)
    kernel.set_simd_level(kernel.best_simd_level())
    report.measurements.append(best)
    report.comparisons.append(
        Comparison(f"{name}: speed over plain SIMD", best.times_as_fast_as(plain), "×")
    )
    return best


def _add_detection(report: Report, preset: str, count: int, effort: Effort) -> None:
    frame = preset_frame(preset)
    frames = ReceivedFrames(frame, fast_eva(), SNR_DB, count)
    _add_kernel(
        report,
        f"Subspace estimator, {preset}",
        lambda: _loops.estimate(kernel.SubspaceEstimator(frame), frames.tf),
        frame,
        effort,
    )
    estimator = kernel.SubspaceEstimator(frame)
    frames.channels = [estimator.estimate(tf) for tf in frames.tf]

    def add_detector(name: str, method: str, one_tap: bool = False) -> None:
        make = partial(kernel.Detector, frame, method, one_tap=one_tap)
        _add_kernel(
            report,
            f"{name}, {preset}",
            lambda: _loops.detect(make(), frames.tf, frames.channels),
            frame,
            effort,
        ).with_errors(frames.bit_error_rate(make().detect), "bits")

    add_detector("One-tap MMSE", "mmse", one_tap=True)
    add_detector("MMSE, solved to 1e-9", "mmse")
    add_detector("EP, each pass solved to 0.01", "ep")


def _add_constellation(report: Report, modulation: str, effort: Effort) -> None:
    frame = preset_frame("wideband")
    shape = (1, frame.data_cell_count * bits_per_symbol(modulation))
    bits = np.random.default_rng(0).integers(0, 2, shape, np.uint8)
    symbols = kernel.map_bits(modulation, bits)[None]
    for name, make_loop in [
        ("Mapper", lambda: _loops.map_bits(modulation, bits)),
        ("Demapper", lambda: _loops.demap_symbols(modulation, symbols, 10 ** (-SNR_DB / 10))),
    ]:
        _add_kernel(report, f"{name}, {modulation.upper()}, wideband", make_loop, frame, effort)


def run(effort: Effort) -> Report:
    report = Report(f"Kernels: EVA at 1,853 Hz, estimated channel, uncoded QPSK at {SNR_DB} dB")
    _add_detection(report, "vehicular", effort.count(60), effort)
    _add_detection(report, "wideband", effort.count(20), effort)
    for modulation in ("qpsk", "16qam", "64qam"):
        _add_constellation(report, modulation, effort)
    data = np.random.default_rng(0).integers(0, 256, (1, 65535), np.uint8)
    crc_timer = partial(KernelTimer, items_per_call=data.size, unit="bytes")
    timers = [
        crc_timer("CRC-32", lambda: _loops.crc32(data)),
        crc_timer("zlib.crc32", lambda: PythonLoop(zlib.crc32, data), baseline=True),
    ]
    report.measurements += time_in_turns(timers, effort)
    return report
