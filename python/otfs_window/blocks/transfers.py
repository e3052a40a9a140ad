"""Blocks that send and receive a file as PDUs."""

import threading
from collections.abc import Iterable
from typing import Any

import pmt
from gnuradio import gr

from .._checks import require_range
from .._tables import LARGEST_PAYLOAD_BYTES
from ..io.output import check_output
from ..io.received_file import ReceivedFile
from ..io.source import size_of
from ..io.text import PathLike
from ..io.transfer import (
    DEFAULT_PACKET_BYTES,
    Tally,
    describe_losses,
    describe_repeats,
    packets_of,
    stream_of,
)
from .file_block import FileBlock

_PDUS, _SENT, _MORE, _SEQUENCE = map(pmt.intern, ("pdus", "sent", "more", "sequence"))
_STREAM, _FLUSH = pmt.intern("stream"), pmt.intern("flush")
_QUEUE_BYTES = pmt.intern("queue_bytes")
# Enough to keep the transmitter busy, and far less than its queue holds.
_MOST_PACKETS_AHEAD, _MOST_BYTES_AHEAD = 32, 1 << 18
# Where packets share bursts: several of the longest, if the queue has room.
_MOST_SHARING_PACKETS, _MOST_SHARING_BYTES = 4096, 1 << 20
_QUEUED_PACKET_OVERHEAD_BYTES = 64


class file_sender(FileBlock):
    """A block that sends a file as PDUs, no faster than the transmitter takes them.

    Connect its output 'pdus' to the transmitter, and the transmitter's 'sent' back to this block,
    so that no packet is dropped. A read error ends the file early and is logged, and `check` raises
    it.

    - `path`: A file, a pipe, or '-' for standard input.
    - `packet_bytes`: The size of every payload but the last, from 1 to 65,535.
    - `start_delay_s`: A wait before the first packet, while a radio settles.
    - `finish`: Whether to end the transmitter's stream after the last packet.

    It has this attribute:

    - `size_bytes`: The size of the file, or None for a pipe.
    """

    def __init__(
        self,
        path: PathLike,
        packet_bytes: int = DEFAULT_PACKET_BYTES,
        *,
        start_delay_s: float = 0.0,
        finish: bool = True,
    ) -> None:
        require_range("packet_bytes", packet_bytes, 1, LARGEST_PAYLOAD_BYTES)
        require_range("start_delay_s", start_delay_s, 0, 86400)
        size_bytes = size_of(path)
        super().__init__("file_sender")
        self.size_bytes = size_bytes
        self.reads = (path,)
        self._packets = packets_of(path, int(packet_bytes))
        self._packets_ahead = min(_MOST_PACKETS_AHEAD, _MOST_BYTES_AHEAD // int(packet_bytes))
        self._first_window = self._packets_ahead
        self._packet_bytes = int(packet_bytes)
        self._stream = stream_of(path, int(packet_bytes))
        self._start_delay_s = start_delay_s
        self._finish = finish
        self._tally = Tally()
        self._read_all = False
        self.message_port_register_out(_PDUS)
        self.message_port_register_in(_SENT)
        self.set_msg_handler(_SENT, self._make_room)

    def start(self) -> bool:
        self._room = threading.Semaphore(self._packets_ahead)
        self._stopping = threading.Event()
        self._feeder = threading.Thread(target=self._feed, daemon=True)
        self._feeder.start()
        return super().start()

    def stop(self) -> bool:
        self._stopping.set()
        self._room.release()
        self._feeder.join()
        return super().stop()

    def _make_room(self, sent: Any) -> None:
        """A transmitter that lets packets share bursts tells how many it can hold."""
        growth = 0
        if (
            self._packets_ahead == self._first_window
            and pmt.is_dict(sent)
            and pmt.dict_has_key(sent, _QUEUE_BYTES)
        ):
            queue_bytes = pmt.to_long(pmt.dict_ref(sent, _QUEUE_BYTES, pmt.PMT_NIL))
            cost = self._packet_bytes + _QUEUED_PACKET_OVERHEAD_BYTES
            fitting = min(min(queue_bytes, _MOST_SHARING_BYTES) // cost, _MOST_SHARING_PACKETS)
            growth = max(fitting - self._packets_ahead, 0)
            self._packets_ahead += growth
        self._room.release(1 + growth)

    def _feed(self) -> None:
        if self._stopping.wait(0 if self._tally.packets else self._start_delay_s):
            return
        with self._keeping_errors():
            for packet in self._packets:
                if packet is not None:
                    self._publish(*packet)
                if self._stopping.is_set():
                    return
        self._read_all = True
        if self._finish:
            self.message_port_pub(_PDUS, pmt.PMT_EOF)

    def _ends_burst(self, more: bool) -> bool | None:
        """None leaves it to the transmitter. A file's bursts must not depend on scheduling."""
        if self.size_bytes is None:
            return None
        # The transmitter must never wait for a packet that waits for room.
        past_first = self._tally.packets + 1 - self._first_window
        return not more or (past_first >= 0 and past_first % (self._packets_ahead // 2) == 0)

    def _publish(self, payload: bytes, more: bool) -> None:
        self._room.acquire()
        metadata = pmt.dict_add(pmt.make_dict(), _MORE, pmt.from_bool(more))
        metadata = pmt.dict_add(metadata, _STREAM, pmt.from_long(self._stream))
        if (flush := self._ends_burst(more)) is not None:
            metadata = pmt.dict_add(metadata, _FLUSH, pmt.from_bool(flush))
        content = pmt.init_u8vector(len(payload), list(payload))
        self._tally.add(payload, self._tally.packets, more)
        self.message_port_pub(_PDUS, pmt.cons(metadata, content))

    def report(self) -> dict[str, Any]:
        """Return a dictionary that describes what has been handed to the transmitter so far.

        - `packets`, `payload_bytes`: How many packets, and how many bytes in all.
        - `sha256`: The digest of those bytes, in hexadecimal.
        - `finished`: Whether the reading of the file has ended.
        """
        finished, counts = self._read_all, self._tally.report()
        kept = {key: counts[key] for key in ("packets", "payload_bytes", "sha256")}
        return {**kept, "finished": finished}


class file_receiver(FileBlock):
    """A block that writes the payloads on its input 'pdus', and tells which are missing.

    A packet that comes twice running is written once, and the passes of a file sent in a loop fill
    each other's holes. The file appears when the flowgraph stops, and an older one is kept if no
    packet came. Losses and write errors are logged. Both `check` and `save` raise a write error.

    - `path`: A file, a pipe, or '-' for standard output. With None the block only counts.
    - `inputs`: The files that must not be replaced.
    - `save_on_stop`: If it is False, the file appears only on `save`.
    - `once`: Whether to keep only one copy of a file that came whole several times.
    """

    def __init__(
        self,
        path: PathLike | None,
        *,
        inputs: Iterable[PathLike | None] = (),
        save_on_stop: bool = True,
        once: bool = False,
    ) -> None:
        file = ReceivedFile(path, inputs, once)
        super().__init__("file_receiver")
        self._file = file
        self._tally = file.tally
        self._save_on_stop = self.logs_errors = save_on_stop
        self.message_port_register_in(_PDUS)
        self.set_msg_handler(_PDUS, self._take)

    def _take(self, pdu: Any) -> None:
        if not (pmt.is_pair(pdu) and pmt.is_u8vector(pmt.cdr(pdu))):
            return
        metadata = pmt.car(pdu) if pmt.is_dict(pmt.car(pdu)) else pmt.make_dict()
        sequence = pmt.dict_ref(metadata, _SEQUENCE, pmt.from_long(self._tally.packets))
        more = pmt.is_true(pmt.dict_ref(metadata, _MORE, pmt.PMT_F))
        stream = pmt.dict_ref(metadata, _STREAM, pmt.PMT_NIL)
        self._file.add(
            bytes(pmt.u8vector_elements(pmt.cdr(pdu))),
            pmt.to_uint64(sequence),
            more,
            pmt.to_python(stream) if pmt.is_integer(stream) or pmt.is_uint64(stream) else None,
        )

    def stop(self) -> bool:
        if self._save_on_stop:
            with self._keeping_errors():
                self.save()
            if (report := self.report())["lost_packets"]:
                gr.logger(self.name()).warn(describe_losses(report))
            if report["repeated_packets"]:
                gr.logger(self.name()).info(describe_repeats(report))
        return True

    def save(self, *, even_if_empty: bool = False) -> None:
        """Put the file in place, with what has arrived so far.

        If no packet has come, an older file is replaced only with `even_if_empty`.
        """
        self.check()
        output = self._file.output
        if output and (even_if_empty or self._tally.packets or not output.would_replace()):
            check_output(output.path, self.files_being_read())
            self._file.save()

    def has_last_packet(self) -> bool:
        """Return whether the latest packet said that no more follow."""
        return self._tally.packets > 0 and not self._tally.more_expected

    def has_whole_file(self) -> bool:
        """Return whether every packet of some file has come, in one pass or in several."""
        return self._file.has_whole_file()

    def report(self) -> dict[str, Any]:
        """Return a dictionary that describes the output so far. These are its main keys:

        - `packets`, `payload_bytes`, `sha256`: The output's packets, its size and its hexadecimal
          digest.
        - `lost_packets`: How many packets are known to be missing.
        - `missing`: The first 1,000 runs of lost sequence numbers, each as [first, last].
        - `end_missing`: Whether the file's end is missing. That counts as one lost packet, though
          it may be more.
        - `repeated_packets`: How many packets had come before.
        - `copies`: How many times the output holds one file.
        - `in_order`: It is False if a loop's packets need sorting and the output is not a file.
        """
        return self._file.report()
