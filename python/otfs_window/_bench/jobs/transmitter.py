"""Whole transmitters, from packets to samples, against digital.ofdm_tx."""

from gnuradio import blocks, gr

from ..._native import LinkConfig, kernel, transmitter
from ...presets import preset
from ..packets import payloads, share_lost
from ..report import Comparison, Measurement, Report
from ..stock_ofdm import time_stock_transmitter
from ..timing import Effort, KernelTimer, PythonLoop, time_flowgraph, time_kernel

PACKET_BYTES = 1500


def _time_flowgraph(name: str, link: LinkConfig, count: int) -> Measurement:
    graph, block = gr.top_block(), transmitter(link)
    graph.connect(block, blocks.null_sink(gr.sizeof_gr_complex))
    for payload in payloads(count, PACKET_BYTES):
        block.send(payload)
    block.finish()
    result = time_flowgraph(name, graph, 0, sample_rate_hz=link.sample_rate_hz)
    result.items = block.counters()["samples"]
    return result


def _time_kernel(link: LinkConfig, effort: Effort) -> Measurement:
    sent = list(payloads(effort.count(50), PACKET_BYTES))
    timer = KernelTimer(
        "Its kernel, a burst a call",
        lambda: PythonLoop(kernel.PacketTransmitter(link).burst, sent),
        link.burst_len(PACKET_BYTES),
        sample_rate_hz=link.sample_rate_hz,
    )
    sender, listener = kernel.PacketTransmitter(link), kernel.PacketReceiver(link)
    packets = [packet for payload in sent for packet in listener.process(sender.burst(payload))]
    received = [payload for _, payload in packets + listener.finish()]
    return time_kernel(timer, effort).with_errors(share_lost(sent, received), "packets")


def run(effort: Effort) -> Report:
    stock = time_stock_transmitter(effort.count(2000))
    report = Report(f"Transmitter: {PACKET_BYTES:,}-byte packets")
    for name, modulation, code_rate in [
        ("wideband", "qpsk", "1/2"),
        ("wideband", "16qam", "3/4"),
        ("vehicular", "qpsk", "1/2"),
    ]:
        link = preset(name).replace(modulation=modulation, code_rate=code_rate)
        label = f"{name}, {modulation.upper()} {code_rate}"
        whole = _time_flowgraph(label, link, effort.count(1500))
        report.measurements += [whole, _time_kernel(link, effort)]
        report.comparisons.append(
            Comparison(f"{label}: speed over the baseline", whole.times_as_fast_as(stock), "×", 2)
        )
    report.measurements.append(stock)
    return report
