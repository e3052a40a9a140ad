"""Flowgraphs around the transmitter and receiver, built from their public surface alone."""

import threading
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs
from waiting import PATIENCE_S

LINK = otfs.preset("vehicular")


def payloads(*sizes, seed=0):
    generator = np.random.default_rng(seed)
    return [generator.bytes(size) for size in sizes]


def pdu(payload):
    return pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(payload), list(payload)))


def post(block, message):
    block.to_basic_block()._post(pmt.intern("pdus"), message)


def bursts(sent, link=LINK, first_sequence=0):
    kernel = otfs.kernel.PacketTransmitter(link)
    return np.concatenate([kernel.burst(p, n) for n, p in enumerate(sent, first_sequence)])


def noise(count, power, seed=0):
    parts = np.random.default_rng(seed).normal(0, np.sqrt(power / 2), 2 * count)
    return parts.astype(np.float32).view(np.complex64)


def within_patience(action):
    """Fails, where a hang in C++ would block the whole test run."""
    thread = threading.Thread(target=action, daemon=True)
    thread.start()
    thread.join(PATIENCE_S)
    assert not thread.is_alive(), "the flowgraph hangs"


def run(top, *arguments):
    top.start(*arguments)
    within_patience(top.wait)


def stop(top):
    within_patience(lambda: (top.stop(), top.wait()))


def resident_mb():
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmRSS:")[2].split()[0]) / 1024


class Listener:
    """A receiver after `chain`, and what it has delivered."""

    def __init__(self, *chain, link=LINK, threads=0):
        self.top = gr.top_block()
        self.receiver = otfs.receiver(link, threads)
        self._store = blocks.message_debug()
        self.top.connect(*chain, self.receiver)
        self.top.msg_connect(self.receiver, "pdus", self._store, "store")

    def _messages(self):
        return [self._store.get_message(n) for n in range(self._store.num_messages())]

    def payloads(self):
        return [bytes(pmt.u8vector_elements(pmt.cdr(one))) for one in self._messages()]

    def metadata(self):
        return [pmt.to_python(pmt.car(one)) for one in self._messages()]

    def run(self, *arguments):
        run(self.top, *arguments)
        return self.payloads()


def listen(samples, link=LINK, tags=(), threads=0):
    listener = Listener(blocks.vector_source_c(samples, tags=tags), link=link, threads=threads)
    listener.run()
    return listener


def loaded_transmitter(messages, link=LINK, **options):
    """Its stream ends after these payloads or messages."""
    transmitter = otfs.transmitter(link, **options)
    for message in messages:
        post(transmitter, pdu(message) if isinstance(message, bytes) else message)
    post(transmitter, pmt.PMT_EOF)
    return transmitter
