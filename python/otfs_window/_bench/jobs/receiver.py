"""Whole receivers, from a recording to PDUs, with their latency, against digital.ofdm_rx."""

import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..._native import LinkConfig, kernel
from ...presets import preset
from ..paced import packet_latencies_s
from ..report import Comparison, Measurement, Report
from ..stock_ofdm import record_stock_packets, time_stock_receiver
from ..streams import Stream
from ..timing import Effort, KernelTimer, PythonLoop, median_turn, time_kernel

LATENCY_PACKETS = 400


def _with_latency(result: Measurement, stream: Stream, size: int) -> Measurement:
    link = stream.link
    # Below real time the queue only grows, so there is no latency to speak of.
    if result.items / result.wall_s > link.sample_rate_hz and result.error_rate != 1:
        samples = stream.samples[0, : LATENCY_PACKETS * link.burst_len(size)]
        latencies_s = packet_latencies_s(link, samples)
        result.median_latency_s = float(np.median(latencies_s))
        result.p99_latency_s = float(np.percentile(latencies_s, 99))
    return result


def _time_kernel(
    name: str,
    link: LinkConfig,
    samples: NDArray[np.complex64],
    samples_per_call: int,
    effort: Effort,
    thorough: bool = False,
) -> Measurement:
    pieces = samples[: len(samples) // samples_per_call * samples_per_call]

    def make_loop() -> PythonLoop:
        process = kernel.PacketReceiver(link, thorough=thorough).process
        return PythonLoop(process, pieces.reshape(-1, samples_per_call))

    timer = KernelTimer(name, make_loop, samples_per_call, sample_rate_hz=link.sample_rate_hz)
    return time_kernel(timer, effort)


def run(effort: Effort) -> Report:
    wideband, vehicular = preset("wideband"), preset("vehicular")
    count = effort.count(1000)
    with tempfile.TemporaryDirectory() as name:
        directory = Path(name)

        def stream_of(
            title: str, link: LinkConfig, size: int, snr_db: float, packets: int
        ) -> Stream:
            return Stream(title, link, snr_db, packets * link.burst_len(size), size)

        def time_link(
            title: str, link: LinkConfig, size: int, snr_db: float, threads: int = 0
        ) -> Measurement:
            stream = stream_of(title, link, size, snr_db, count // 2)
            return _with_latency(stream.time_flowgraph(directory, threads), stream, size)

        record_stock_packets(count // 2, directory / "stock.cf32")
        stream = stream_of("wideband", wideband, 1500, 14, count)
        qpsk, stock = median_turn(
            [
                (
                    stream.time_flowgraph(directory),
                    time_stock_receiver(count // 2, directory / "stock.cf32"),
                )
                for _ in range(effort.turns)
            ]
        )
        qpsk = _with_latency(qpsk, stream, 1500)
        alone = _time_kernel(
            "Its kernel on one thread, a burst a call",
            wideband,
            stream.samples[0],
            wideband.burst_len(1500),
            effort,
        )
        # Only a full frame has the nominal rate. Near its sensitivity most need further attempts.
        dense = wideband.replace(modulation="16qam", code_rate="3/4")
        qam, weak_qam = (
            time_link("wideband", dense, dense.payload_capacity(1), snr_db) for snr_db in (25, 15.5)
        )
        automatic = time_link("vehicular", vehicular, 200, 14)
        with_ep = vehicular.replace(detector="ep")
        ep = time_link("vehicular, detector=ep, one thread", with_ep, 200, 14, threads=1)
    stream = stream_of("vehicular", with_ep, 200, 14, count // 2)
    exact = _time_kernel(
        "Its kernel with no short cuts",
        with_ep,
        stream.samples[0],
        with_ep.burst_len(200),
        effort,
        thorough=True,
    )
    idle = _time_kernel(
        "wideband kernel, noise only", wideband, kernel.Random(0).gaussian(2**21), 2**14, effort
    )

    rate_hz = vehicular.sample_rate_hz
    lead = qpsk.times_as_fast_as(stock)
    packet_lead = lead * (stock.items / (count // 2)) / (qpsk.items / count)
    comparisons = [
        Comparison("wideband QPSK: samples per CPU-second over the baseline's", lead, "×", 6),
        Comparison("wideband QPSK: packets per CPU-second over the baseline's", packet_lead, "×"),
        Comparison("wideband QPSK: real-time factor", qpsk.real_time_factor, "×", 1),
        Comparison("wideband QPSK: packets lost", qpsk.error_percent, "%", at_most=1),
        Comparison("wideband QPSK: peak memory", qpsk.memory_mb, "MB", at_most=200),
        Comparison("wideband QPSK: start-up", qpsk.startup_s, "s", at_most=2),
        Comparison("wideband 16QAM 3/4, 25 dB: real-time factor", qam.real_time_factor, "×", 1),
        Comparison("wideband 16QAM 3/4, 15.5 dB: real-time factor", weak_qam.real_time_factor, "×"),
        Comparison(
            "vehicular, detector=ep: seconds of signal per CPU-second",
            ep.items_per_cpu_s / rate_hz,
            "×",
            1,
        ),
        Comparison(
            "vehicular, no short cuts: seconds of signal per CPU-second",
            exact.items_per_cpu_s / rate_hz,
            "×",
        ),
    ]
    return Report(
        "Receiver: back-to-back packets, EVA at 1,853 Hz",
        [qpsk, alone, qam, weak_qam, idle, automatic, ep, exact, stock],
        comparisons,
    )
