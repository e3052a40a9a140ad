"""GNU Radio's own OFDM modem as a baseline: FFT 64, QPSK, uncoded."""

from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr

from .packets import payloads, share_lost
from .process import in_new_process
from .report import Measurement
from .timing import time_flowgraph

PACKET_BYTES = 1500
GAP_SAMPLES = 80
"""With none, its receiver misses some packets."""
SNR_DB = 30
# It is fastest with long packets, but they outgrow the default buffers, which are set at start-up.
_LARGE_BUFFERS = {"GR_CONF_DEFAULT_BUFFER_SIZE": "131072"}
_LENGTH_TAG = "packet_len"
_SETTINGS = {"fft_len": 64, "cp_len": 16, "packet_length_tag_key": _LENGTH_TAG, "bps_payload": 2}


def _transmitter_graph(count: int, sink: Any) -> Any:
    graph = gr.top_block()
    data = np.frombuffer(b"".join(payloads(count, PACKET_BYTES)), np.uint8)
    framer = blocks.stream_to_tagged_stream(gr.sizeof_char, 1, PACKET_BYTES, _LENGTH_TAG)
    graph.connect(blocks.vector_source_b(data), framer, digital.ofdm_tx(**_SETTINGS), sink)
    return graph


def _time_transmitter(count: int) -> Measurement:
    sink = blocks.null_sink(gr.sizeof_gr_complex)
    graph = _transmitter_graph(count, sink)
    result = time_flowgraph(f"digital.ofdm_tx, {PACKET_BYTES:,} bytes", graph, 0, baseline=True)
    result.items = sink.nitems_read(0)
    return result


def _record(count: int, path: Path) -> None:
    sink = blocks.file_sink(gr.sizeof_gr_complex, str(path))
    _transmitter_graph(count, sink).run()
    sink.close()
    sink.do_update()
    bursts = np.fromfile(path, np.complex64).reshape(count, -1)
    deviation = np.sqrt(np.var(bursts) * 10 ** (-SNR_DB / 10) / 2)
    # Its delay lines need some samples after the last packet.
    samples = np.pad(np.pad(bursts, [(0, 0), (0, GAP_SAMPLES)]).ravel(), 2000)
    noise = np.random.default_rng(0).standard_normal(2 * len(samples), np.float32)
    (samples + float(deviation) * noise.view(np.complex64)).tofile(path)


def _time_receiver(count: int, path: Path) -> Measurement:
    graph, received = gr.top_block(), blocks.vector_sink_b()
    source = blocks.file_source(gr.sizeof_gr_complex, str(path))
    graph.connect(source, digital.ofdm_rx(**_SETTINGS), received)
    name = f"digital.ofdm_rx, {PACKET_BYTES:,} bytes, white noise at {SNR_DB} dB"
    result = time_flowgraph(name, graph, path.stat().st_size // gr.sizeof_gr_complex, baseline=True)
    data = bytes(received.data())
    result.delivered_bits = 8 * len(data)
    packets = (data[i : i + PACKET_BYTES] for i in range(0, len(data), PACKET_BYTES))
    return result.with_errors(share_lost(payloads(count, PACKET_BYTES), packets), "packets")


def time_stock_transmitter(count: int) -> Measurement:
    return in_new_process(_time_transmitter, count, environment=_LARGE_BUFFERS)


def record_stock_packets(count: int, path: Path) -> None:
    in_new_process(_record, count, path, environment=_LARGE_BUFFERS)


def time_stock_receiver(count: int, path: Path) -> Measurement:
    return in_new_process(_time_receiver, count, path, environment=_LARGE_BUFFERS)
