"""`otfs rx --test-pattern`."""

import argparse
import sys
import threading
from collections.abc import Iterable
from typing import Any

import numpy as np
import pmt

from .._checks import require_range
from .._native import LinkConfig
from .._words import counted
from ..blocks.python_block import PythonBlock
from ..io.output import Output
from ..io.text import PathLike
from .pattern import PatternCounts, PatternTally, pattern_payload
from .transfers import LOSS_STATUS, print_result

_FORMAT_VERSION = 1
_DEFAULT_INTERVAL_S = 1.0
_PDUS, _REPORTS, _SEQUENCE = map(pmt.intern, ("pdus", "reports", "sequence"))
# The receiver drops reports once 4,096 wait, and that would look like lost packets. Long before,
# the costly comparison of bits is left out until the queue is short again.
_MOST_REPORTS_WAITING = 1000
# How long a report may take to follow its samples. A row waits this long for its last bursts.
_REPORT_DELAY_S = 0.5


def add_pattern_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("measuring a link")
    group.add_argument(
        "--test-pattern",
        action="store_true",
        help="measure raw BER, packet loss and SNR on what `otfs tx --test-pattern` sends; no FILE",
    )
    group.add_argument(
        "--csv", metavar="OUT", help="write a row of those figures for each interval"
    )
    group.add_argument(
        "--interval",
        type=float,
        metavar="S",
        help=f"seconds of signal in each row (default: {_DEFAULT_INTERVAL_S:g})",
    )


def settle_paths(args: argparse.Namespace) -> None:
    """A lone path is FILE, unless the pattern leaves no use for one."""
    if args.test_pattern:
        if args.file is not None:
            raise ValueError("--test-pattern writes no FILE; for its figures, use --csv")
        if (args.uhd is None and args.soapy is None) == (args.input is None):
            raise ValueError("with --test-pattern, give either IN or a radio (--uhd, --soapy)")
        return
    if args.csv is not None or args.interval is not None:
        raise ValueError("--csv and --interval need --test-pattern")
    if args.file is None:
        args.input, args.file = None, args.input
    if args.file is None:
        raise ValueError("give IN and FILE, or a radio (--uhd, --soapy) and FILE")


def _describe(figures: dict[str, Any]) -> str:
    if figures["packet_loss"] is None:
        return "no burst found"
    sent = counted(figures["packets"] + figures["lost_packets"], "packet")
    words = f"lost {figures['lost_packets']:,} of {sent} ({figures['packet_loss']:.2%})"
    if figures["raw_ber"] is not None:
        words += f"; raw BER {figures['raw_ber']:.2e} in {counted(figures['bits'], 'bit')}"
    if figures["snr_db"] is not None:
        words += f"; SNR {figures['snr_db']:.1f} dB"
    return words


class PatternChecker(PythonBlock):
    """Reads a receiver's reports, and prints and stores a row of figures for each interval."""

    def __init__(
        self,
        args: argparse.Namespace,
        top: Any,
        receiver: Any,
        link: LinkConfig,
        inputs: Iterable[PathLike | None],
    ) -> None:
        interval_s = _DEFAULT_INTERVAL_S if args.interval is None else args.interval
        require_range("--interval", interval_s, 1e-3, 86400, "in seconds")
        csv = None if args.csv is None else Output(args.csv, inputs)
        super().__init__("test_pattern_checker")
        self._args, self._receiver, self._csv = args, receiver, csv
        self._live = args.input in (None, "-")
        self._delay_samples = round(_REPORT_DELAY_S * link.sample_rate_hz)
        self._heading = ",".join(["time_s", *PatternCounts().figures(), "version"]) + "\n"
        self._lock = threading.Lock()
        self._tally = PatternTally(link, interval_s, self._write_row)
        for port, handler in ((_PDUS, self._take_packet), (_REPORTS, self._take_report)):
            self.message_port_register_in(port)
            self.set_msg_handler(port, handler)
            top.msg_connect(receiver, port, self, port)

    def _take_packet(self, pdu: Any) -> None:
        sequence = pmt.to_long(pmt.dict_ref(pmt.car(pdu), _SEQUENCE, pmt.PMT_NIL))
        payload = bytes(pmt.u8vector_elements(pmt.cdr(pdu)))
        if payload != pattern_payload(sequence, len(payload)):
            raise ValueError(
                f"packet {sequence} is not the test pattern; send it with `otfs tx --test-pattern`"
            )

    def _take_report(self, pdu: Any) -> None:
        hard_bits = None
        if self.nmsgs(_REPORTS) < _MOST_REPORTS_WAITING:
            hard_bits = np.frombuffer(bytes(pmt.u8vector_elements(pmt.cdr(pdu))), np.uint8)
        with self._lock:
            self._tally.add(pmt.to_python(pmt.car(pdu)), hard_bits)

    def _write_row(self, row: dict[str, Any]) -> None:
        # Only a live signal is slow enough to read along with, and only it cannot be repeated.
        if self._csv:
            cells = (
                "" if value is None else str(value) for value in (*row.values(), _FORMAT_VERSION)
            )
            self._csv.write(f"{self._heading}{','.join(cells)}\n".encode())
            if self._live and self._heading:
                self._csv.commit()
            self._heading = ""
        if self._live:
            erase = "\r\x1b[K" * sys.stderr.isatty()
            print(f"{erase}{row['time_s']:8.1f} s  {_describe(row)}", file=sys.stderr, flush=True)

    def complete_silent_rows(self) -> None:
        """With no burst to end them, the rows of a live signal are ended by its clock."""
        if self._live and self.nmsgs(_REPORTS) == 0:
            with self._lock:
                self._tally.advance(self._receiver.counters()["samples"] - self._delay_samples)

    def conclude(self) -> int:
        """Once the flowgraph has stopped: the last row, the totals, and the exit status."""
        self.check()
        counters = self._receiver.counters()
        self._tally.finish(counters["samples"])
        if self._csv:
            self._csv.commit()
            self._csv.close()
        figures = self._tally.total().figures()
        report = {"version": _FORMAT_VERSION, **figures, "counters": counters}
        used_stdout = "-" if "-" in (self._args.csv, self._args.record) else self._args.csv
        print_result(report if self._args.json else _describe(figures), used_stdout)
        if dropped := self._receiver.dropped_monitor_messages():
            words = f"{counted(dropped, 'report')} came too fast to read, and count as lost packets"
            print(f"otfs rx: {words}", file=sys.stderr)
        return 0 if figures["packets"] or figures["bits"] else LOSS_STATUS
