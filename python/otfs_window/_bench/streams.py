"""A backlog of packets as a receiver meets it, and the time that receiving it takes."""

import itertools
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr
from numpy.typing import NDArray

from .._native import LinkConfig, kernel, receiver
from ..antennas import AntennaChannel
from .frames import fast_eva
from .memory import peak_resident_bytes
from .packets import mode_label, payloads, share_lost
from .process import in_new_process
from .report import Measurement
from .timing import time_flowgraph

_PIECE_SAMPLES = 2**15
_MOST_PACKETS = 10**6


def _receive_files(
    name: str, link: LinkConfig, threads: int, paths: list[Path], launched_s: float
) -> tuple[Measurement, list[bytes]]:
    graph, block, store = gr.top_block(), receiver(link, threads), blocks.message_debug()
    for port, path in enumerate(paths):
        graph.connect(blocks.file_source(gr.sizeof_gr_complex, str(path)), (block, port))
    graph.msg_connect(block, "pdus", store, "store")
    startup_s = time.monotonic() - launched_s
    samples = paths[0].stat().st_size // gr.sizeof_gr_complex
    result = time_flowgraph(name, graph, samples, sample_rate_hz=link.sample_rate_hz)
    result.startup_s, result.memory_bytes = startup_s, peak_resident_bytes()
    pdus = (store.get_message(index) for index in range(store.num_messages()))
    return result, [bytes(pmt.u8vector_elements(pmt.cdr(pdu))) for pdu in pdus]


class Stream:
    """Full bursts, back to back, in fast EVA. The SNR is the link's, at each antenna.

    Without `packet_bytes`, a packet fills one frame in air format 1, and has 1,500 bytes in 2.
    """

    def __init__(
        self,
        name: str,
        link: LinkConfig,
        snr_db: float,
        sample_count: int,
        packet_bytes: int | None = None,
    ) -> None:
        size = packet_bytes or (link.payload_capacity(1) if link.air_format == 1 else 1500)
        self.link, self.mode = link, f"{mode_label(link, size)}, {snr_db:g} dB"
        self.label = f"{name}, {self.mode}"
        self._sent: list[bytes] = []
        counts = link.antennas, link.transmit_antennas
        channel = AntennaChannel(fast_eva(), link.sample_rate_hz, *counts)
        channel.set_noise_variance(link.burst_power * 10 ** (-snr_db / 10))
        parts = [channel.process(burst) for burst in self._bursts(size, sample_count)]
        silence = np.zeros((link.transmit_antennas, link.preamble_len), np.complex64)
        self.samples = np.concatenate([*parts, channel.process(silence, last=True)], axis=-1)
        self.samples = self.samples.reshape(link.antennas, -1)

    def _bursts(self, size: int, sample_count: int) -> Iterator[NDArray[np.complex64]]:
        transmitter, source = kernel.PacketTransmitter(self.link), payloads(_MOST_PACKETS, size)
        while sample_count > 0:
            while transmitter.has_room():
                self._sent.append(next(source))
                transmitter.enqueue(self._sent[-1], len(self._sent) - 1)
            burst = transmitter.next_burst()
            sample_count -= burst.shape[-1]
            yield burst
        del self._sent[len(self._sent) - transmitter.queued() :]

    def _scored(self, result: Measurement, received: list[bytes]) -> Measurement:
        result.delivered_bits = 8 * sum(map(len, received))
        return result.with_errors(share_lost(self._sent, received), "packets")

    def _pieces(self, count: int | None = None) -> Iterator[NDArray[np.complex64]]:
        for first in range(0, count or self.samples.shape[1], _PIECE_SAMPLES):
            yield self.samples[:, first : first + _PIECE_SAMPLES].copy()

    def time_kernel(self) -> Measurement:
        """On one thread, once its buffers have grown. Each piece is fresh, as from a radio."""
        listener = kernel.PacketReceiver(self.link)
        for piece in self._pieces(self.samples.shape[1] // 8):
            listener.process(piece)
        listener.finish()
        count, rate_hz = self.samples.shape[1], self.link.sample_rate_hz
        result = Measurement(f"{self.label}: kernel", "samples", count, 0, 0, rate_hz)
        received: list[bytes] = []
        for given in itertools.chain(self._pieces(), [None]):
            cpu_start, wall_start = time.thread_time(), time.perf_counter()
            packets = listener.finish() if given is None else listener.process(given)
            result.cpu_s += time.thread_time() - cpu_start
            result.wall_s += time.perf_counter() - wall_start
            received += [payload for _, payload in packets]
        return self._scored(result, received)

    def time_flowgraph(self, directory: Path, threads: int = 0) -> Measurement:
        """From files to PDUs, in a new process, so that memory and start-up time are a user's."""
        paths = [directory / f"antenna{index}.cf32" for index in range(self.link.antennas)]
        for path, row in zip(paths, self.samples, strict=True):
            row.tofile(path)
        name = f"{self.label}: flowgraph"
        return self._scored(
            *in_new_process(_receive_files, name, self.link, threads, paths, time.monotonic())
        )
