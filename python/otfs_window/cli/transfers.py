"""The ends of a flowgraph that carries a file, and the report on how it went."""

import json
import math
import sys
from collections.abc import Iterable
from typing import Any

import pmt

from .._native import LinkConfig, receiver, transmitter
from .._words import counted
from ..blocks.python_block import PythonBlock
from ..blocks.transfers import file_receiver, file_sender
from ..io.text import PathLike
from ..io.transfer import describe_losses
from .running import share_done

LOSS_STATUS = 1

_REPORT_VERSION = 1
_MEASUREMENTS = ("snr_db", "evm", "carrier_offset_hz", "delay_spread_s", "doppler_spread_hz")


class Sending:
    """file_sender and transmitter, connected in `top`."""

    def __init__(self, top: Any, link: LinkConfig, sender: file_sender, **options: Any) -> None:
        self.sender = sender
        self.sender.logs_errors = False
        self.transmitter = transmitter(link, **options)
        top.msg_connect(sender, "pdus", self.transmitter, "pdus")
        top.msg_connect(self.transmitter, "sent", sender, "sent")

    def progress(self) -> str:
        sent_bytes = self.transmitter.counters()["payload_bytes"]
        return "sent " + share_done(sent_bytes, self.sender.size_bytes, "bytes")

    def all_sent(self) -> bool:
        report = self.sender.report()
        return report["finished"] and self.transmitter.counters()["packets"] >= report["packets"]


class _Averages(PythonBlock):
    def __init__(self) -> None:
        super().__init__("packet_averages")
        self._sums = dict.fromkeys(_MEASUREMENTS, 0.0)
        self._count = 0
        self.message_port_register_in(pmt.intern("pdus"))
        self.set_msg_handler(pmt.intern("pdus"), self._add)

    def _add(self, pdu: Any) -> None:
        metadata = pmt.car(pdu)
        for name in self._sums:
            self._sums[name] += pmt.to_double(pmt.dict_ref(metadata, pmt.intern(name), pmt.PMT_NIL))
        self._count += 1

    def means(self) -> dict[str, float | None]:
        return {
            name: total / self._count if self._count and math.isfinite(total) else None
            for name, total in self._sums.items()
        }


class _AntennaAverages(PythonBlock):
    """Over every burst that was measured, so that a dead antenna shows even if nothing decodes."""

    def __init__(self, antennas: int) -> None:
        super().__init__("antenna_averages")
        self._sums = [{"level_db": 0.0, "snr_db": 0.0} for _ in range(antennas)]
        self._count = 0
        self.message_port_register_in(pmt.intern("reports"))
        self.set_msg_handler(pmt.intern("reports"), self._add)

    def _add(self, pdu: Any) -> None:
        report = pmt.to_python(pmt.car(pdu))
        if "combined_snr_db" not in report:
            return
        for antenna, sums in enumerate(self._sums):
            for name in sums:
                sums[name] += report[f"antenna{antenna}_{name}"]
        self._count += 1

    def means(self) -> list[dict[str, float]]:
        measured = self._sums if self._count else []
        return [{name: total / self._count for name, total in sums.items()} for sums in measured]


class Receiving:
    """receiver and file_receiver, connected in `top`."""

    def __init__(
        self,
        top: Any,
        link: LinkConfig,
        path: PathLike | None,
        inputs: Iterable[PathLike | None],
        threads: int = 0,
        once: bool = False,
        hard_bits: bool = False,
        live: bool = False,
    ) -> None:
        self.receiver = receiver(link, threads, hard_bits=hard_bits, live=live)
        self.file = file_receiver(path, inputs=inputs, save_on_stop=False, once=once)
        self._averages = _Averages()
        for block in (self.file, self._averages):
            top.msg_connect(self.receiver, "pdus", block, "pdus")
        self._antennas = _AntennaAverages(link.antennas) if link.antennas > 1 else None
        if self._antennas:
            top.msg_connect(self.receiver, "reports", self._antennas, "reports")

    def report(self) -> dict[str, Any]:
        """What `--json` prints."""
        report, counters = self.file.report(), self.receiver.counters()
        # A damaged burst need not leave a gap in the numbers: it may be the first of a new file.
        damaged = counters["crc_errors"] + counters["truncated"] + counters["dropped_bursts"]
        # In a loop, though, another pass has most likely made up for it.
        if not report["repeated_packets"]:
            report["lost_packets"] = max(report["lost_packets"], damaged)
        heard = report["packets"] > 0 or counters["samples"] == 0
        return {
            "version": _REPORT_VERSION,
            "ok": heard and report["in_order"] and not report["lost_packets"],
            **report,
            **self._averages.means(),
            **({"antennas": self._antennas.means()} if self._antennas else {}),
            "counters": counters,
        }


def describe_reception(report: dict[str, Any]) -> str:
    words = f"received {counted(report['payload_bytes'], 'byte')} in "
    words += counted(report["packets"], "packet")
    if report["snr_db"] is not None and report["carrier_offset_hz"] is not None:
        offset_hz = round(report["carrier_offset_hz"])
        words += f"; SNR {report['snr_db']:.1f} dB, carrier offset {offset_hz:+,} Hz"
    for number, antenna in enumerate(report.get("antennas", ())):
        words += f"\nantenna {number}: level {antenna['level_db']:.1f} dB, "
        words += f"SNR {antenna['snr_db']:.1f} dB"
    return words


def describe_failure(report: dict[str, Any]) -> str:
    counters = report["counters"]
    causes = {
        "failed the CRC": counters["crc_errors"],
        "cut short": counters["truncated"],
        "with an unreadable header": counters["header_errors"],
        "hurried because the computer was behind": counters["hurried_bursts"],
        "dropped because the computer was behind": counters["dropped_bursts"],
    }
    details = ", ".join(f"{counted(n, 'burst')} {cause}" for cause, n in causes.items() if n)
    if report["missing"] or report["end_missing"]:
        words = describe_losses(report)
    elif report["lost_packets"]:
        words = f"{counted(report['lost_packets'], 'packet')} lost"
    else:
        words = f"no packet found in {counted(counters['samples'], 'sample')}"
    return f"{words} ({details})" if details else words


def print_result(text: str | dict[str, Any], output_path: PathLike | None) -> None:
    """On standard output, unless the command's own output goes there."""
    stream = sys.stderr if output_path in ("-", "/dev/stdout") else sys.stdout
    print(text if isinstance(text, str) else json.dumps(text), file=stream, flush=True)
