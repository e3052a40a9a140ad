"""Send a real file through a fast-fading channel, check it, and draw what the receiver saw.

Writes the received copy and demo.png to a directory. The default channel has three paths, each
with a Doppler shift between two bins.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from numpy.typing import NDArray

from ... import _plots
from ..._native import ChannelState
from ..._words import counted
from ...blocks.python_block import PythonBlock
from ...io.output import check_output
from ...io.source import size_of
from ..link_picture import draw_reception
from ..options.link import describe_mode
from ..round_trip import RoundTrip, add_round_trip_options, describe_round_trip
from ..transfers import LOSS_STATUS

EXAMPLE = "otfs demo photo.jpg --channel EVA --speed-kmh 500 --snr 25"

_PLOTTED_FRAMES = 3
_LISTED_SHIFTS = 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="?",
        default=argparse.__file__,
        help="default: a source file of Python's standard library",
    )
    parser.add_argument(
        "-o",
        "--output",
        default="demo-output",
        metavar="DIRECTORY",
        help="made if need be (default: %(default)s)",
    )
    add_round_trip_options(parser, snr_db=22, default_preset="mobile")


class _FirstPdus(PythonBlock):
    """Keeps the first few of the receiver's messages."""

    def __init__(self, trip: RoundTrip, port: str) -> None:
        super().__init__(f"first_{port}")
        self.pdus: list[Any] = []
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self._keep)
        trip.top.msg_connect(trip.receiving.receiver, port, self, "in")

    def _keep(self, pdu: Any) -> None:
        if len(self.pdus) < _PLOTTED_FRAMES:
            self.pdus.append(pdu)

    def values(self) -> list[NDArray[np.complex64]]:
        return [np.array(pmt.c32vector_elements(pmt.cdr(pdu)), np.complex64) for pdu in self.pdus]


def _describe_setup(trip: RoundTrip, snr_db: float) -> str:
    link, frame, taps = trip.link, trip.link.frame, trip.model.taps
    shifts_hz = list(dict.fromkeys(tap.doppler_hz for tap in taps))[:_LISTED_SHIFTS]
    shifts = ", ".join(f"{hz:+.0f} Hz ({hz / frame.doppler_bin_hz:+.2f} bins)" for hz in shifts_hz)
    paths = f"; {counted(len(taps), 'path')}, Doppler {shifts}" if taps else ""
    return (
        f"link: {frame.doppler_bins} × {frame.delay_bins} grid, "
        f"{link.sample_rate_hz / 1e6:g} MS/s, {describe_mode(link)}\n"
        f"channel: SNR {snr_db:g} dB{paths}"
    )


def run(args: argparse.Namespace) -> int:
    source, directory = Path(args.file), Path(args.output)
    size_of(source)
    directory.mkdir(parents=True, exist_ok=True)
    copy, picture = directory / f"received-{source.name}", directory / "demo.png"
    trip = RoundTrip(args, source, copy)
    check_output(picture, trip.inputs)
    packets, symbols, channel = (_FirstPdus(trip, port) for port in ("pdus", "symbols", "channel"))

    print(f"file: {source}\n{_describe_setup(trip, args.snr)}", flush=True)
    report = trip.run()
    print(describe_round_trip(report))
    if packets.pdus:
        figure = draw_reception(
            ChannelState.from_stream(trip.link.frame, channel.values()[0]),
            np.concatenate(symbols.values()),
            pmt.to_python(pmt.car(packets.pdus[0]))["carrier_offset_hz"]
            - (args.carrier_offset_hz or 0),
            [tap for tap in trip.model.taps if not tap.fading],
        )
        arrived = f"{report['packets']} of {report['sent_packets']} packets arrived"
        figure.suptitle(_plots.literal(f"{source.name} at {args.snr:g} dB SNR: {arrived}"))
        _plots.save(figure, picture)
        print(f"wrote {copy} and {picture}")
    return 0 if report["ok"] else LOSS_STATUS
