"""Blocks that send and receive a file as PDUs."""

import threading
from collections.abc import Iterable
from typing import Any

import pmt
from gnuradio import gr

from .._checks import require_range
from ..io.output import Output, check_output
from ..io.source import size_of
from ..io.text import PathLike
from ..io.transfer import (
    DEFAULT_PACKET_BYTES,
    LARGEST_PACKET_BYTES,
    Tally,
    describe_losses,
    packets_of,
)
from .file_block import FileBlock

_PDUS, _SENT, _MORE, _SEQUENCE = map(pmt.intern, ("pdus", "sent", "more", "sequence"))
# Enough to keep the transmitter busy, and far less than its queue holds.
_MOST_PACKETS_AHEAD = 32
_MOST_BYTES_AHEAD = 1 << 18


class file_sender(FileBlock):
    """A file as PDUs, no faster than the transmitter takes them, so that none is dropped.

    Connect "pdus" to the transmitter, and the transmitter's "sent" back to this block.

    path: a file, a pipe or "-".
    packet_bytes: the size of every payload but the last.
    start_delay_s: a wait before the first packet, while a radio settles.
    finish: end the transmitter's stream after the last packet.

    A read error ends the file early and is logged; `check()` raises it.
    """

    def __init__(
        self,
        path: PathLike,
        packet_bytes: int = DEFAULT_PACKET_BYTES,
        *,
        start_delay_s: float = 0.0,
        finish: bool = True,
    ) -> None:
        require_range("packet_bytes", packet_bytes, 1, LARGEST_PACKET_BYTES)
        require_range("start_delay_s", start_delay_s, 0, 86400)
        size_bytes = size_of(path)
        super().__init__("file_sender")
        self.size_bytes = size_bytes
        self.reads = (path,)
        self._packets = packets_of(path, int(packet_bytes))
        self._packets_ahead = min(_MOST_PACKETS_AHEAD, _MOST_BYTES_AHEAD // int(packet_bytes))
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

    def _make_room(self, _: Any) -> None:
        self._room.release()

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

    def _publish(self, payload: bytes, more: bool) -> None:
        self._room.acquire()
        metadata = pmt.dict_add(pmt.make_dict(), _MORE, pmt.from_bool(more))
        content = pmt.init_u8vector(len(payload), list(payload))
        self._tally.add(payload, self._tally.packets, more)
        self.message_port_pub(_PDUS, pmt.cons(metadata, content))

    def report(self) -> dict[str, Any]:
        """`packets`, `payload_bytes` and `sha256` of what has been handed over, and `finished`."""
        finished, counts = self._read_all, self._tally.report()
        kept = {key: counts[key] for key in ("packets", "payload_bytes", "sha256")}
        return {**kept, "finished": finished}


class file_receiver(FileBlock):
    """Writes the payloads of the receiver's PDUs, and works out which packets are missing.

    path: a file, a pipe or "-"; None only counts.
    inputs: files that must not be replaced.
    save_on_stop: if false, the file appears only on `save()`.

    The file appears when the flowgraph stops; an older one is kept if no packet came. Losses and
    write errors are logged. `check()` and `save()` raise a write error.
    """

    def __init__(
        self,
        path: PathLike | None,
        *,
        inputs: Iterable[PathLike | None] = (),
        save_on_stop: bool = True,
    ) -> None:
        output = None if path is None else Output(path, inputs)
        super().__init__("file_receiver")
        self._output = output
        self._save_on_stop = self.logs_errors = save_on_stop
        self._tally = Tally()
        self.message_port_register_in(_PDUS)
        self.set_msg_handler(_PDUS, self._take)

    def _take(self, pdu: Any) -> None:
        if not (pmt.is_pair(pdu) and pmt.is_u8vector(pmt.cdr(pdu))):
            return
        metadata = pmt.car(pdu) if pmt.is_dict(pmt.car(pdu)) else pmt.make_dict()
        sequence = pmt.dict_ref(metadata, _SEQUENCE, pmt.from_long(self._tally.packets))
        more = pmt.is_true(pmt.dict_ref(metadata, _MORE, pmt.PMT_F))
        payload = bytes(pmt.u8vector_elements(pmt.cdr(pdu)))
        if self._output:
            self._output.write(payload)
        self._tally.add(payload, pmt.to_uint64(sequence), more)

    def stop(self) -> bool:
        if self._save_on_stop:
            with self._keeping_errors():
                self.save()
            if (report := self.report())["lost_packets"]:
                gr.logger(self.name()).warn(describe_losses(report))
        return True

    def save(self, *, even_if_empty: bool = False) -> None:
        """Put the file in place, with what has arrived so far."""
        self.check()
        if self._output and (
            even_if_empty or self._tally.packets or not self._output.would_replace()
        ):
            check_output(self._output.path, self.files_being_read())
            self._output.commit()

    def has_last_packet(self) -> bool:
        """The latest packet said that no more follow."""
        return self._tally.packets > 0 and not self._tally.more_expected

    def report(self) -> dict[str, Any]:
        """`packets`, `payload_bytes`, `sha256`, `lost_packets`, `missing` and `end_missing`.

        `missing` lists the first 1,000 runs of lost sequence numbers as [first, last]. A missing
        end counts as one lost packet, though it may be more.
        """
        return self._tally.report()
