"""The two-way link's block."""

import contextlib
import functools
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .._checks import require_range
from .._native import LinkConfig, kernel
from .._tables import LARGEST_PAYLOAD_BYTES
from ..network.air_clock import AirClock
from ..network.link_layer import DEFAULT_GIVE_UP_S, DEFAULT_QUEUE_S, Burst, GivenUp, LinkLayer
from . import scheduler
from .python_block import PythonBlock

DEFAULT_LEAD_S = 0.012

_PDUS, _GIVEN_UP, _STATUS = (pmt.intern(name) for name in ("pdus", "given_up", "status"))
_RX_TIME, _REASON = pmt.intern("rx_time"), pmt.intern("reason")
# Called every millisecond, an idle receiver took half a core. The wait adds to the round trip.
_LEAST_INPUT_S, _BUFFER_S, _LARGEST_BUFFER = 0.005, 0.03, 1 << 20
# A work call must return now and then, or the flowgraph could not stop.
_LONGEST_WAIT_S = 0.05
_STATUS_PERIOD_S = 0.1
# A resampler rounds a tag's place.
_GAP_SAMPLES = 2

_Samples = NDArray[np.complex64]


class _Station:
    """What the threads share. `changed` guards it all."""

    def __init__(self, layer: LinkLayer) -> None:
        self.layer, self.clock = layer, AirClock(time.monotonic())
        self.changed = threading.Condition()
        self.refused_packets = self.malformed_pdus = 0
        self._measured: tuple[float, int, int] = time.monotonic(), 0, 0
        self._rates_bps = {"sent_bps": 0.0, "received_bps": 0.0}

    @contextlib.contextmanager
    def changing(self) -> Iterator[LinkLayer]:
        with self.changed:
            yield self.layer
            self.changed.notify_all()

    def counters(self) -> dict[str, Any]:
        with self.changed:
            counters = self.layer.counters(time.monotonic())
        refusals = {"refused_packets": self.refused_packets, "malformed": self.malformed_pdus}
        return counters | self._rates_bps | refusals

    def measure_goodput(self) -> bool:
        """False, and nothing else, until a period has passed since the last time."""
        then_s, sent, received = self._measured
        if (span_s := time.monotonic() - then_s) < _STATUS_PERIOD_S:
            return False
        now = self.counters()
        self._measured = then_s + span_s, now["acknowledged_bytes"], now["delivered_bytes"]
        self._rates_bps = {
            "sent_bps": 8 * (now["acknowledged_bytes"] - sent) / span_s,
            "received_bps": 8 * (now["delivered_bytes"] - received) / span_s,
        }
        return True


def _pdu(metadata: Any, payload: bytes) -> Any:
    return pmt.cons(metadata, pmt.init_u8vector(len(payload), list(payload)))


class _PacketPort(PythonBlock):
    """A block of its own, so that a PDU never waits for a work call."""

    def __init__(self, station: _Station) -> None:
        super().__init__("transceiver_packets")
        self._station = station
        self.on_packet: Callable[[bytes], object] | None = None
        self.message_port_register_in(_PDUS)
        self.set_msg_handler(_PDUS, self._take)
        for port in (_PDUS, _GIVEN_UP, _STATUS):
            self.message_port_register_out(port)

    def _take(self, pdu: Any) -> None:
        is_pdu = pmt.is_pair(pdu) and pmt.is_u8vector(pmt.cdr(pdu))
        if not (is_pdu and 1 <= pmt.length(pmt.cdr(pdu)) <= LARGEST_PAYLOAD_BYTES):
            self._station.malformed_pdus += 1
            if self._station.malformed_pdus == 1:
                words = f"ignoring what is no PDU of 1 to {LARGEST_PAYLOAD_BYTES} bytes"
                gr.logger("transceiver").warn(words)
            return
        payload = bytes(pmt.u8vector_elements(pmt.cdr(pdu)))
        with self._station.changing() as layer:
            accepted = layer.send(payload, time.monotonic(), pmt.car(pdu))
        if not accepted:
            self._station.refused_packets += 1
            self.report([GivenUp(payload, pmt.car(pdu), "queue_full")])

    def _publish(self, port: Any, make: Callable[[], Any]) -> None:
        if not pmt.is_null(self.message_subscribers(port)):
            self.message_port_pub(port, make())

    def deliver(self, payload: bytes) -> None:
        if self.on_packet:
            self.on_packet(payload)
        self._publish(_PDUS, lambda: _pdu(pmt.make_dict(), payload))

    def report(self, packets: list[GivenUp]) -> None:
        for payload, label, reason in packets:
            metadata = label if label is not None and pmt.is_dict(label) else pmt.make_dict()
            metadata = pmt.dict_add(metadata, _REASON, pmt.intern(reason))
            self._publish(_GIVEN_UP, functools.partial(_pdu, metadata, payload))

    def publish_status(self) -> None:
        self._publish(_STATUS, lambda: pmt.to_pmt(self._station.counters()))


class _BurstSink(PythonBlock):
    def __init__(
        self, link: LinkConfig, threads: int, live: bool, station: _Station, port: _PacketPort
    ) -> None:
        super().__init__("transceiver_receiver", [np.complex64] * link.antennas, None)
        self._station, self._port, self._rate_hz = station, port, link.sample_rate_hz
        self.receiver = kernel.PacketReceiver(link, threads, live=live)
        # The scheduler then waits for so many without calling Python, and makes room for them.
        self.set_output_multiple(int(np.clip(_LEAST_INPUT_S * self._rate_hz, 1, _LARGEST_BUFFER)))

    def start(self) -> bool:
        self.receiver.finish()
        self._signal_s = 0.0
        self._first_time_s: float | None = None
        with self._station.changing():
            self._station.clock = AirClock(time.monotonic())
        return True

    def forecast(self, _output_count: int, port_count: int) -> list[int]:
        return [1] * port_count

    def _follow_time(self, value: Any) -> None:
        match pmt.to_python(value) if pmt.is_tuple(value) else None:
            case (int(whole_s), float(fraction_s)) if 0 <= fraction_s <= 1:
                first_time_s = whole_s + fraction_s - self._signal_s
            case _:
                return
        lost_s = 0.0 if self._first_time_s is None else first_time_s - self._first_time_s
        if abs(lost_s) * self._rate_hz > _GAP_SAMPLES:
            self.receiver.mark_gap()
        # A clock that was set back has lost no samples.
        self._signal_s += max(lost_s, 0)
        self._first_time_s = first_time_s - max(lost_s, 0)

    def general_work(self, inputs: list[_Samples], _outputs: Any) -> int:
        count, station = min(map(len, inputs)), self._station
        for tag in sorted(self.get_tags_in_window(0, 0, count, _RX_TIME), key=lambda t: t.offset):
            if place := tag.offset - self.nitems_read(0):
                count = place
                break
            self._follow_time(tag.value)
        self._signal_s += count / self._rate_hz
        with station.changed:
            station.clock.note_received(self._signal_s, time.monotonic())
        rows = [samples[:count] for samples in inputs]
        self.receiver.process(rows[0] if len(rows) == 1 else np.array(rows))
        self.consume_each(count)
        if reports := self.receiver.take_reports():
            with station.changing() as layer:
                for report in reports:
                    layer.hear(report, time.monotonic())
                delivered = layer.take_delivered()
            for payload in delivered:
                self._port.deliver(payload)
        return 0


class _BurstSource(PythonBlock):
    """Makes each burst as late as it can, so that its mode and its status are fresh."""

    def __init__(
        self,
        link: LinkConfig,
        length_tag: str,
        lead_s: float,
        lead_in_samples: int,
        station: _Station,
        port: _PacketPort,
    ) -> None:
        super().__init__("transceiver_transmitter", None, [np.complex64])
        self._station, self._port, self._rate_hz = station, port, link.sample_rate_hz
        self._transmitter = kernel.PacketTransmitter(link)
        self._length_tag, self._lead_s = length_tag, lead_s
        self._lead_in = np.zeros(lead_in_samples, np.complex64)
        self._unsent: _Samples = self._lead_in[:0]
        buffer_len = int(np.clip(_BUFFER_S * self._rate_hz, 8192, _LARGEST_BUFFER))
        self.set_min_output_buffer(0, buffer_len)
        scheduler.prepare_waking(self)

    def start(self) -> bool:
        self._unsent = self._unsent[:0]
        return True

    def _wait_for_burst(self) -> tuple[Burst | None, float]:
        """Or else for how long to be silent. The caller holds the lock."""
        station, end_s = self._station, time.monotonic() + _LONGEST_WAIT_S
        while (now_s := time.monotonic()) < end_s:
            spare_s = self._lead_s - station.clock.queued_s(now_s)
            if spare_s < 0:
                station.changed.wait(min(-spare_s, end_s - now_s))
                continue
            if burst := station.layer.next_burst(now_s):
                return burst, 0.0
            wait_s = min(station.layer.next_due_s(), end_s) - now_s
            if not self._length_tag:
                if spare_s >= self._lead_s / 4:
                    return None, spare_s
                wait_s = min(wait_s, self._lead_s / 4 - spare_s)
            station.changed.wait(wait_s)
        return None, 0.0

    def _refill(self) -> None:
        station = self._station
        with station.changed:
            burst, silence_s = self._wait_for_burst()
            given_up = station.layer.take_given_up()
            if burst or given_up:
                station.changed.notify_all()
        self._port.report(given_up)
        if station.measure_goodput():
            self._port.publish_status()
        if burst:
            samples = self._transmitter.message_burst(burst.header, burst.message)
            self._unsent = np.concatenate([self._lead_in, samples])
            if self._length_tag:
                key, length = pmt.intern(self._length_tag), pmt.from_long(len(self._unsent))
                self.add_item_tag(0, self.nitems_written(0), key, length)
        else:
            self._unsent = np.zeros(round(silence_s * self._rate_hz), np.complex64)
        with station.changed:
            station.clock.note_sent(len(self._unsent) / self._rate_hz, time.monotonic())

    def general_work(self, _inputs: Any, outputs: list[_Samples]) -> int:
        if not len(self._unsent):
            self._refill()
        if not (count := min(len(self._unsent), len(outputs[0]))):
            scheduler.wake(self)
        outputs[0][:count], self._unsent = self._unsent[:count], self._unsent[count:]
        return count


class transceiver(gr.hier_block2):
    """A block that is one end of a two-way link, with retransmission and rate control.

    It has a complex input for each of the link's receive antennas, and one complex output. Each
    packet on the input 'pdus' leaves the other end's output 'pdus' once and in order, or comes back
    on 'given_up' with a `reason`. The output 'status' gives `counters` ten times a second. The
    session and the queue outlast a stop and a start of the flowgraph.

    - `link`: A link of air format 2, such as the preset 'mobile'.
    - `address`, `peer`: This end's address and the other's, from 1 to 255. The address 0 is anyone.
    - `length_tag`: With a name, the output is bursts that carry this length tag, for a USRP.
      Without one it is an unbroken stream.
    - `lead_s`: How far the output runs ahead of the input, and so how late the computer may be.
    - `lead_in_samples`: The zeros before each burst, while a transmitter starts.
    - `queue_s`: A packet is refused if those before it would take longer than this to send.
    - `give_up_s`: How long to go on without a new acknowledgement.
    - `threads`, `live`: The receiver's threads, and whether it hears a radio, as for `receiver`.
    """

    def __init__(
        self,
        link: LinkConfig,
        *,
        address: int = 0,
        peer: int = 0,
        length_tag: str = "",
        lead_s: float = DEFAULT_LEAD_S,
        lead_in_samples: int = 0,
        queue_s: float = DEFAULT_QUEUE_S,
        give_up_s: float = DEFAULT_GIVE_UP_S,
        threads: int = 0,
        live: bool = False,
    ) -> None:
        require_range("lead_s", lead_s, 1e-3, 10)
        require_range("lead_in_samples", lead_in_samples, 0, 1 << 24)
        layer = LinkLayer(link, address=address, peer=peer, give_up_s=give_up_s, queue_s=queue_s)
        self._station = station = _Station(layer)
        self._port = port = _PacketPort(station)
        self._sink = _BurstSink(link, threads, live, station, port)
        self._source = _BurstSource(link, length_tag, lead_s, lead_in_samples, station, port)
        signatures = (gr.io_signature(n, n, gr.sizeof_gr_complex) for n in (link.antennas, 1))
        super().__init__("transceiver", *signatures)
        for antenna in range(link.antennas):
            self.connect((self, antenna), (self._sink, antenna))
        self.connect(self._source, self)
        for name in ("pdus", "given_up", "status"):
            self.message_port_register_hier_out(name)
            self.msg_connect(port, name, self, name)
        scheduler.pass_messages_in(self, "pdus", port)

    def send(self, payload: bytes, timeout_s: float | None = None) -> bool:
        """Queue a packet of 1 to 65,535 bytes, and return whether there was room for it in time.

        With no `timeout_s`, it waits for room as long as that takes.
        """
        with self._station.changing() as layer:
            self._station.changed.wait_for(layer.has_room, timeout_s)
            return layer.send(payload, time.monotonic())

    def set_packet_handler(self, handler: Callable[[bytes], object] | None) -> None:
        """Also call `handler` with each payload that arrives, on the receiver's thread."""
        self._port.on_packet = handler

    def close(self) -> list[bytes]:
        """Leave the session, and return the payloads that were never acknowledged."""
        with self._station.changing() as layer:
            layer.close()
            return [packet.payload for packet in layer.take_given_up()]

    def counters(self) -> dict[str, Any]:
        """Return the link's state and counts as a dictionary.

        - `connected`: Whether the other end has been heard in the last 3 s.
        - `sessions`: How many sessions have begun.
        - `mcs`: The index in `MODES` that this end sends with.
        - `snr_db`, `peer_snr_db`: The SNR of all antennas together, here and at the other end, or
          None.
        - `round_trip_s`: The time from a burst's end to its answer, or None until it is known.
        - `sent_bps`, `received_bps`: The latest goodput, as acknowledged and as delivered.
        - `sent_packets`, `acknowledged_packets`, `given_up_packets`, `queued_packets`: The first
          count is the sum of the others.
        - `refused_packets`, `malformed`: The PDUs that found no room, and the messages that were no
          PDU of a valid size.
        - `acknowledged_bytes`, `delivered_packets`, `delivered_bytes`: These count payload only.
        - `data_bursts`, `control_bursts`, `increments`, `timeouts`: These count this end's bursts
          by kind, and its waits for an answer that ran out.
        - `retransmissions`: The increments of redundancy, and the messages whose bytes were sent
          afresh.
        - `ignored_bursts`: The bursts for another address, from a stale session, or not understood.
        """
        return self._station.counters()

    def check(self) -> None:
        """Raise the error that ended this block, if one did."""
        for part in (self._sink, self._source, self._port):
            part.check()
