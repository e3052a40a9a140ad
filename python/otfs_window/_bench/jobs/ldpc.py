"""The LDPC decoder against gr-fec's, each 1 dB above the SNR at which it loses one block in ten."""

from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, fec, gr
from numpy.typing import NDArray

from ..._native import LdpcCode, _loops, kernel
from ..report import Comparison, Measurement, Report
from ..threshold import threshold_db
from ..timing import Effort, KernelTimer, time_flowgraph, time_kernel

STOCK_MATRIX = "share/gnuradio/fec/ldpc/n_1800_k_0902_gap_28.alist"
STOCK_ITERATIONS = 25
PACKET_BITS = 8 * (1500 + 4)


def _messages(count: int, bits: int) -> NDArray[np.uint8]:
    return np.random.default_rng(0).integers(0, 2, (count, bits), np.uint8)


def _soft_bits(coded: NDArray[Any], snr_db: float) -> NDArray[np.float32]:
    """As from QPSK at this Es/N0, with the same noise for every SNR."""
    snr = 10 ** (snr_db / 10)
    noise = np.random.default_rng(1).standard_normal(coded.shape, np.float32)
    return (2 * snr * (2.0 * coded - 1) + 2 * snr**0.5 * noise).astype(np.float32)


def _lost(decoded: NDArray[Any], messages: NDArray[Any]) -> float:
    return float(np.mean((decoded.reshape(messages.shape) != messages).any(axis=1)))


def _time_decoder(name: str, code: LdpcCode, count: int, effort: Effort) -> Measurement:
    messages = _messages(count, code.message_bits)
    coded = kernel.LdpcEncoder().encode(code, messages)

    def lost_at(snr_db: float) -> float:
        return _lost(kernel.LdpcDecoder().decode(code, _soft_bits(coded, snr_db)).message, messages)

    snr_db = threshold_db(lost_at, 0.1, 2, 0.2) + 1
    soft_bits = _soft_bits(coded, snr_db)
    timer = KernelTimer(
        f"Decoder, {name}, {snr_db:.1f} dB",
        lambda: _loops.decode(code, soft_bits),
        code.coded_bits,
        unit="bits",
    )
    return time_kernel(timer, effort).with_errors(lost_at(snr_db), "blocks")


def _stock_decoder(matrix: str) -> Any:
    if "sigma" not in fec.ldpc_decoder.make.__doc__:
        return fec.ldpc_decoder.make(matrix, STOCK_ITERATIONS)
    # These releases divide their input by 2σ², so this σ makes them take soft bits as they are.
    return fec.ldpc_decoder.make(matrix, 0.5**0.5, STOCK_ITERATIONS)


def _through(source: Any, block: Any, items: int) -> tuple[NDArray[Any], float, float]:
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(source, block, sink)
    timed = time_flowgraph("", graph, items)
    return np.array(sink.data()), timed.cpu_s, timed.wall_s


def _time_stock(matrix: str, count: int) -> Measurement:
    encoder, decoder = fec.ldpc_encoder_make(matrix), _stock_decoder(matrix)
    messages = _messages(count, encoder.get_input_size())
    source = blocks.vector_source_b(messages.ravel())
    coded, _, _ = _through(source, fec.encoder(encoder, 1, 1), messages.size)

    def decode_at(snr_db: float) -> Measurement:
        source = blocks.vector_source_f(_soft_bits(coded, snr_db))
        decoded, cpu_s, wall_s = _through(source, fec.decoder(decoder, 4, 1), coded.size)
        name = f"fec.ldpc_decoder, {coded.size // count:,} coded bits, {snr_db:.1f} dB"
        result = Measurement(name, "bits", coded.size, cpu_s, wall_s, baseline=True)
        return result.with_errors(_lost(decoded, messages), "blocks")

    return decode_at(threshold_db(lambda db: decode_at(db).error_rate or 0, 0.1, 2, 0.25) + 1)


def run(effort: Effort) -> Report:
    matrix = Path(gr.prefix(), STOCK_MATRIX)
    if not matrix.is_file():
        raise FileNotFoundError(f"the baseline needs GNU Radio's {matrix}")
    stock = _time_stock(str(matrix), effort.count(30))
    same_size = LdpcCode(code_rate="1/2", modulation="qpsk", coded_bits=1800)
    short = _time_decoder("1/2, 1,800 coded bits", same_size, effort.count(500), effort)
    packets = [
        _time_decoder(
            f"{rate}, 1,500 bytes", LdpcCode(PACKET_BITS, rate, "qpsk"), effort.count(100), effort
        )
        for rate in ("1/2", "3/4")
    ]
    code, messages = LdpcCode(PACKET_BITS, "1/2", "qpsk"), _messages(8, PACKET_BITS)
    encoder = KernelTimer(
        "Encoder, 1/2, 1,500 bytes",
        lambda: _loops.encode(code, messages),
        code.coded_bits,
        unit="bits",
    )
    return Report(
        "LDPC: coded bits, in white noise 1 dB above each decoder's threshold",
        [short, stock, *packets, time_kernel(encoder, effort)],
        [Comparison("Speed over the baseline, same size", short.times_as_fast_as(stock), "×", 100)],
    )
