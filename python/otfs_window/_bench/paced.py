"""A receiver's latency, with samples arriving at their true rate as from a radio."""

import time
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .._native import LinkConfig, receiver


class _PacedSource(gr.sync_block):
    _POLL_S = 2e-4

    def __init__(self, samples: NDArray[np.complex64], sample_rate_hz: float) -> None:
        super().__init__("paced_source", None, [np.complex64])
        self._samples, self._sample_rate_hz, self._sent = samples, sample_rate_hz, 0
        self.start_s = 0.0

    def work(self, _: Any, outputs: Any) -> int:
        if self._sent == len(self._samples):
            return -1
        self.start_s = self.start_s or time.perf_counter()
        wanted = min(len(outputs[0]), int(self._POLL_S * self._sample_rate_hz))
        due_s = self.start_s + (self._sent + wanted) / self._sample_rate_hz
        time.sleep(max(0, due_s - time.perf_counter()))
        due = int((time.perf_counter() - self.start_s) * self._sample_rate_hz)
        part = self._samples[self._sent : min(due, self._sent + len(outputs[0]))]
        outputs[0][: len(part)] = part
        self._sent += len(part)
        return len(part)


class _ArrivalLog(gr.basic_block):
    def __init__(self) -> None:
        super().__init__("arrival_log", None, None)
        self.arrivals: list[tuple[float, Any]] = []
        self.message_port_register_in(pmt.intern("pdus"))
        self.set_msg_handler(pmt.intern("pdus"), self.note)

    def note(self, pdu: Any) -> None:
        self.arrivals.append((time.perf_counter(), pdu))


def packet_latencies_s(link: LinkConfig, samples: NDArray[np.complex64]) -> list[float]:
    """From the moment that each burst's last sample was due, to the arrival of its PDU."""
    source = _PacedSource(samples, link.sample_rate_hz)
    graph, block, log = gr.top_block(), receiver(link), _ArrivalLog()
    graph.connect(source, block)
    graph.msg_connect(block, "pdus", log, "pdus")
    graph.run()
    latencies = []
    for arrival_s, pdu in log.arrivals:
        metadata = pmt.to_python(pmt.car(pdu))
        end = metadata["sample_start"] + metadata["sample_count"]
        latencies.append(arrival_s - source.start_s - end / link.sample_rate_hz)
    return latencies
