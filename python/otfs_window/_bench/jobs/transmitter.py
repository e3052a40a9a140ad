"""Whole transmitters, from packets to samples, against digital.ofdm_tx."""

from gnuradio import blocks, gr

from ..._native import LinkConfig, kernel, transmitter
from ...presets import preset
from ..packets import mode_label, payloads, share_lost
from ..report import Comparison, Measurement, Report
from ..stock_ofdm import PACKET_BYTES, time_stock_transmitter
from ..timing import Effort, KernelTimer, PythonLoop, median_turn, time_flowgraph, time_kernel

MOBILE_WIDE_MODES = (5, 11, 18)


def _time_flowgraph(name: str, link: LinkConfig, size: int, count: int) -> Measurement:
    graph, block = gr.top_block(), transmitter(link)
    graph.connect(block, blocks.null_sink(gr.sizeof_gr_complex))
    for payload in payloads(count, size):
        block.send(payload)
    block.finish()
    result = time_flowgraph(name, graph, 0, sample_rate_hz=link.sample_rate_hz)
    result.items = block.counters()["samples"]
    return result


def _time_kernel(link: LinkConfig, size: int, effort: Effort) -> Measurement:
    sent = list(payloads(effort.count(50), size))
    timer = KernelTimer(
        "Its kernel, a burst a call",
        lambda: PythonLoop(kernel.PacketTransmitter(link).burst, sent),
        link.burst_len(size),
        sample_rate_hz=link.sample_rate_hz,
    )
    sender, listener = kernel.PacketTransmitter(link), kernel.PacketReceiver(link)
    packets = [packet for payload in sent for packet in listener.process(sender.burst(payload))]
    received = [payload for _, payload in packets + listener.finish()]
    return time_kernel(timer, effort).with_errors(share_lost(sent, received), "packets")


def _add_mobile_wide(report: Report, effort: Effort) -> None:
    count = effort.count(1500)
    for mcs in MOBILE_WIDE_MODES:
        link = preset("mobile-wide").replace(mcs=mcs)
        label = f"mobile-wide, {mode_label(link, PACKET_BYTES)}"
        ours, stock = median_turn(
            [
                (
                    _time_flowgraph(label, link, PACKET_BYTES, 2 * count),
                    time_stock_transmitter(count),
                )
                for _ in range(effort.turns)
            ]
        )
        report.measurements.insert(-1, ours)
        report.comparisons.append(
            Comparison(
                f"{label}: samples per CPU-second over the baseline's",
                ours.times_as_fast_as(stock),
                "×",
                3,
            )
        )


def run(effort: Effort) -> Report:
    count = effort.count(1500)
    stock = time_stock_transmitter(count)
    report = Report("Transmitter")
    dense = preset("wideband").replace(modulation="16qam", code_rate="3/4")
    for name, link, size in [
        ("wideband", preset("wideband"), PACKET_BYTES),
        ("wideband", dense, dense.payload_capacity(1)),
        ("vehicular", preset("vehicular"), PACKET_BYTES),
    ]:
        label = f"{name}, {mode_label(link, size)}"
        whole = _time_flowgraph(label, link, size, count)
        report.measurements += [whole, _time_kernel(link, size, effort)]
        lead, byte_lead = (
            whole.times_as_fast_as(stock),
            size / PACKET_BYTES * stock.cpu_s / whole.cpu_s,
        )
        report.comparisons += [
            Comparison(f"{label}: samples per CPU-second over the baseline's", lead, "×", 2),
            Comparison(f"{label}: payload per CPU-second over the baseline's", byte_lead, "×"),
        ]
    report.measurements.append(stock)
    _add_mobile_wide(report, effort)
    return report
