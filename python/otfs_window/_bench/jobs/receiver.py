"""Whole receivers, from a recording to PDUs, against digital.ofdm_rx."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr

from ..._native import LinkConfig, kernel, receiver
from ...presets import preset
from ..memory import peak_resident_bytes
from ..paced import packet_latencies_s
from ..packets import mode_label, payloads, received_bursts, share_lost
from ..process import in_new_process
from ..report import Comparison, Measurement, Report
from ..stock_ofdm import record_stock_packets, time_stock_receiver
from ..timing import Effort, KernelTimer, PythonLoop, time_flowgraph, time_kernel

LATENCY_PACKETS = 400


def _receive_file(
    name: str, link: LinkConfig, threads: int, path: Path, launched_s: float
) -> tuple[Measurement, list[bytes]]:
    """In a process of its own, so that memory and start-up time are a user's."""
    graph, block, store = gr.top_block(), receiver(link, threads), blocks.message_debug()
    graph.connect(blocks.file_source(gr.sizeof_gr_complex, str(path)), block)
    graph.msg_connect(block, "pdus", store, "store")
    startup_s = time.monotonic() - launched_s
    samples = path.stat().st_size // gr.sizeof_gr_complex
    result = time_flowgraph(name, graph, samples, sample_rate_hz=link.sample_rate_hz)
    result.startup_s, result.memory_bytes = startup_s, peak_resident_bytes()
    pdus = (store.get_message(index) for index in range(store.num_messages()))
    return result, [bytes(pmt.u8vector_elements(pmt.cdr(pdu))) for pdu in pdus]


class _Recording:
    """Back-to-back packets in a file, for timing the receiver on."""

    def __init__(self, link: LinkConfig, size: int, snr_db: float, count: int, path: Path) -> None:
        self._link, self._size, self._count, self._path = link, size, count, path
        self._label = f"{mode_label(link, size)}, {snr_db} dB"
        with path.open("wb") as file:
            file.writelines(b.data for b in received_bursts(link, payloads(count, size), snr_db))

    def time(self, name: str, threads: int = 0) -> Measurement:
        result, received = in_new_process(
            _receive_file,
            f"{name}, {self._label}",
            self._link,
            threads,
            self._path,
            time.monotonic(),
        )
        return result.with_errors(
            share_lost(payloads(self._count, self._size), received), "packets"
        )

    def with_latency(self, result: Measurement) -> Measurement:
        link = self._link
        # Below real time the queue only grows, so there is no latency to speak of.
        if result.items / result.wall_s > link.sample_rate_hz and result.error_rate != 1:
            samples = LATENCY_PACKETS * link.burst_len(self._size)
            percentiles = np.percentile(packet_latencies_s(link, self._path, samples), [50, 99])
            result.median_latency_s, result.p99_latency_s = map(float, percentiles)
        return result


def _time_link(
    name: str, link: LinkConfig, size: int, snr_db: float, count: int, path: Path, threads: int = 0
) -> Measurement:
    recording = _Recording(link, size, snr_db, count, path)
    return recording.with_latency(recording.time(name, threads))


def _time_beside_stock(
    link: LinkConfig, count: int, effort: Effort, path: Path
) -> tuple[Measurement, Measurement]:
    """A shared machine's speed drifts, so the two take turns, and the median pair counts."""
    stock_path = path.with_stem("stock")
    record_stock_packets(count // 2, stock_path)
    recording = _Recording(link, 1500, 14, count, path)
    pairs = [
        (recording.time("wideband"), time_stock_receiver(count // 2, stock_path))
        for _ in range(1 if effort.quick else 5)
    ]
    pairs.sort(key=lambda pair: pair[0].times_as_fast_as(pair[1]))
    ours, stock = pairs[len(pairs) // 2]
    return recording.with_latency(ours), stock


def _time_kernel(
    name: str,
    link: LinkConfig,
    path: Path,
    samples_per_call: int,
    effort: Effort,
    thorough: bool = False,
) -> Measurement:
    samples = np.memmap(path, np.complex64, "r")
    pieces = samples[: len(samples) // samples_per_call * samples_per_call]

    def make_loop() -> PythonLoop:
        process = kernel.PacketReceiver(link, thorough=thorough).process
        return PythonLoop(process, pieces.reshape(-1, samples_per_call))

    timer = KernelTimer(name, make_loop, samples_per_call, sample_rate_hz=link.sample_rate_hz)
    return time_kernel(timer, effort)


def run(effort: Effort) -> Report:
    wideband = preset("wideband").replace(modulation="qpsk", code_rate="1/2")
    dense = wideband.replace(modulation="16qam", code_rate="3/4")
    vehicular = preset("vehicular")
    count = effort.count(1000)
    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory, "recording.cf32")
        qpsk, stock = _time_beside_stock(wideband, count, effort, path)
        alone = _time_kernel(
            "Its kernel on one thread, a burst a call",
            wideband,
            path,
            wideband.burst_len(1500),
            effort,
        )
        # Only a full frame has the nominal rate. Near its sensitivity most need further attempts.
        qam, weak_qam = (
            _time_link("wideband", dense, dense.payload_capacity(1), snr_db, count // 2, path)
            for snr_db in (25, 15.5)
        )
        automatic = _time_link("vehicular", vehicular, 200, 14, count, path)
        with_ep = vehicular.replace(detector="ep")
        ep = _time_link("vehicular, detector=ep, one thread", with_ep, 200, 14, count // 2, path, 1)
        exact = _time_kernel(
            "Its kernel with no short cuts",
            with_ep,
            path,
            with_ep.burst_len(200),
            effort,
            thorough=True,
        )
        kernel.Random(0).gaussian(2**21).tofile(path)
        idle = _time_kernel("wideband kernel, noise only", wideband, path, 2**14, effort)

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
