"""`otfs net` while it runs: an interface, a transceiver and a radio, and what they show."""

import contextlib
import json
import math
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any, TextIO

from gnuradio import gr

from .._native import MODES, LinkConfig
from .._words import counted
from ..blocks.two_way import transceiver
from ..network.tun import TunDevice
from ..radio.device import Radio
from ..radio.streams import LEAD_IN_US, LENGTH_TAG
from ..radio.watchdog import Watchdog
from .running import logs_on_stderr, run_flowgraph

_JSON_VERSION = 1
_REPORT_PERIOD_S = 1.0
_STOP_CHECK_S = 0.2


def describe_link(counters: dict[str, Any]) -> str:
    if not counters["connected"]:
        return "waiting for the other end"
    mode = MODES[counters["mcs"]]
    return (
        f"{mode.modulation.upper()} {mode.code_rate:.2f}; "
        f"SNR {counters['snr_db']:.0f} dB here, {counters['peer_snr_db'] or 0:.0f} there; "
        f"{counters['sent_bps'] / 1e6:.2f} Mb/s out, {counters['received_bps'] / 1e6:.2f} in; "
        f"{counters['retransmissions']:,} resent"
    )


def _say(words: str) -> None:
    clearing = "\r\x1b[K" if sys.stderr.isatty() else ""
    print(f"{clearing}{words}", file=sys.stderr, flush=True)


class NetRun:
    def __init__(
        self,
        link: LinkConfig,
        tun: TunDevice,
        sending: Radio,
        receiving: Radio,
        options: dict[str, Any],
    ) -> None:
        """options: the transceiver's."""
        self._tun = tun
        with logs_on_stderr():
            self._sink, self._source = sink, source = sending.open_sink(), receiving.open_source()
        if sink.takes_bursts:
            lead_in_samples = round(LEAD_IN_US * 1e-6 * link.sample_rate_hz)
            options = {**options, "length_tag": LENGTH_TAG, "lead_in_samples": lead_in_samples}
        self._block = transceiver(link, live=True, **options)
        self._block.set_packet_handler(tun.write)
        self._top = gr.top_block()
        source.connect(self._top)
        for antenna, port in enumerate(source.ports):
            self._top.connect(port, (self._block, antenna))
        self._top.connect(self._block, sink.ports[0])
        sink.connect(self._top)

        self._restart_asked = False
        self._tun_error: OSError | None = None
        self._start_s = time.monotonic()
        self._shown = self._block.counters() | {"time_s": 0.0}

    @contextlib.contextmanager
    def _forwarding(self) -> Iterator[None]:
        """While the link has no room, packets wait in the interface, which drops any excess."""
        stopping = threading.Event()

        def forward() -> None:
            packet = None
            try:
                while not stopping.is_set():
                    packet = packet or self._tun.read(_STOP_CHECK_S)
                    if packet and self._block.send(packet, _STOP_CHECK_S):
                        packet = None
            except OSError as error:
                self._tun_error = error

        thread = threading.Thread(target=forward, daemon=True)
        thread.start()
        try:
            yield
        finally:
            stopping.set()
            thread.join()

    def _counters(self) -> dict[str, Any]:
        """With the goodput since those last shown."""
        now = self._block.counters() | {"time_s": time.monotonic() - self._start_s}
        span_s = now["time_s"] - self._shown["time_s"]
        for rate, count in (
            ("sent_bps", "acknowledged_bytes"),
            ("received_bps", "delivered_bytes"),
        ):
            now[rate] = 8 * (now[count] - self._shown[count]) / span_s
        return {"version": _JSON_VERSION, "interface": self._tun.name, **now, **self._sink.faults()}

    def _report(self, json_out: TextIO | None) -> None:
        counters = self._counters()
        changed = counters["connected"] != self._shown["connected"]
        if not changed and counters["time_s"] < self._shown["time_s"] + _REPORT_PERIOD_S:
            return
        self._shown = counters
        if changed:
            _say(f"connected: {describe_link(counters)}" if counters["connected"] else "link lost")
        if json_out:
            print(json.dumps(counters), file=json_out, flush=True)

    def _run_streams(self, end_s: float, json_out: TextIO | None) -> None:
        def until() -> bool:
            self._report(json_out)
            return self._restart_asked or bool(self._tun_error) or time.monotonic() >= end_s

        while True:
            watchdog = Watchdog(self._source, self._sink)
            run_flowgraph(self._top, lambda: describe_link(self._shown), until, watchdog)
            watchdog.check()
            if self._tun_error:
                raise self._tun_error
            if not self._restart_asked:
                return
            self._restart_asked = False
            _say("restarting the radio's streams")

    def run(self, duration_s: float | None, as_json: bool) -> None:
        """Until Ctrl-C or the end of the duration. Raises if the radio or the interface fails."""
        _say(
            f"{self._tun.name} is up; sending at {self._sink.tuning}; "
            f"receiving at {self._source.tuning}\n"
            "the link has no encryption or authentication: use WireGuard or ssh over it"
        )
        with contextlib.ExitStack() as stack:
            before = signal.signal(signal.SIGUSR1, lambda *_: setattr(self, "_restart_asked", True))
            stack.callback(signal.signal, signal.SIGUSR1, before)
            # A running flowgraph has standard output turned aside.
            json_out = stack.enter_context(os.fdopen(os.dup(1), "w")) if as_json else None
            with self._forwarding(), contextlib.suppress(KeyboardInterrupt):
                self._run_streams(time.monotonic() + (duration_s or math.inf), json_out)
        final = self._counters()
        final["given_up_packets"] += len(self._block.close())
        final["queued_packets"] = 0
        print(json.dumps(final) if as_json else _summary(final))


def _summary(counters: dict[str, Any]) -> str:
    return (
        f"sent {counted(counters['acknowledged_packets'], 'packet')} and received "
        f"{counters['delivered_packets']:,}; gave up on {counters['given_up_packets']:,}; "
        f"{counted(counters['retransmissions'], 'retransmission')}, "
        f"{counted(counters['underflows'], 'underflow')}"
    )
