"""`otfs loopback --two-way`: a file over the two-way link, in simulated time."""

import argparse
import contextlib
import hashlib
import io
import sys
from collections.abc import Iterator
from typing import Any

from .._checks import require_range
from .._words import counted
from ..io.output import Output
from ..io.source import open_source
from ..io.text import PathLike
from ..network.simulated import SimulatedLink
from .options.antennas import antenna_settings
from .options.channel import channel_files, impairments_from
from .options.link import link_files, link_from
from .options.two_way import refuse_own_modulation
from .round_trip import round_trip_model

_JSON_VERSION = 1


class TwoWayTrip:
    def __init__(self, args: argparse.Namespace, source: PathLike, copy: PathLike | None) -> None:
        refuse_own_modulation(args)
        if args.gap:
            raise ValueError("--gap has no effect on a two-way link")
        require_range("--snr", min(args.snr, 200), -100, 200, "in dB")
        args.default_preset = "mobile"
        link = link_from(args)
        impairments = impairments_from(args, link.burst_power)
        self._air = SimulatedLink(
            link,
            round_trip_model(args, link),
            args.snr,
            impairments,
            args.seed,
            **antenna_settings(args, link.antennas, 1),
        )
        self._source, self._copy, self._packet_bytes = source, copy, args.packet_bytes
        self._inputs = [source, *link_files(args), *channel_files(args)]
        self._sent, self._all_read = hashlib.sha256(), False

    def _packets(self, file: io.BufferedIOBase) -> Iterator[bytes]:
        while packet := file.read(self._packet_bytes):
            self._sent.update(packet)
            yield packet
        self._all_read = True

    def run(self) -> dict[str, Any]:
        """The copy is kept only if it is whole."""
        air, received = self._air, hashlib.sha256()
        with contextlib.ExitStack() as stack:
            file = stack.enter_context(io.BufferedReader(open_source(self._source)))
            if copy := None if self._copy is None else Output(self._copy, self._inputs):
                stack.callback(copy.close)
            connected, start_s = air.connect(), air.now_s
            for delivered in air.transfer(self._packets(file)) if connected else ():
                received.update(content := b"".join(delivered))
                if copy:
                    copy.write(content)
                if delivered and sys.stderr.isatty():
                    print(f"{air.now_s:.1f} s simulated\r", end="", file=sys.stderr)
            ok = self._all_read and self._sent.digest() == received.digest()
            if copy and ok:
                copy.commit()
        near, far = (end.layer.counters(air.now_s) for end in (air.near, air.far))
        time_s = air.now_s - start_s
        return {
            "version": _JSON_VERSION,
            "ok": ok,
            "payload_bytes": far["delivered_bytes"],
            "packets": far["delivered_packets"],
            "sha256": received.hexdigest(),
            "air_time_s": time_s,
            "goodput_bps": 8 * far["delivered_bytes"] / time_s if time_s else 0.0,
            "sender": near,
        }


def describe_two_way_trip(report: dict[str, Any]) -> str:
    sender = report["sender"]
    if not sender["sessions"]:
        return "FAILED: the two ends never heard each other"
    verdict = "OK: what arrived is identical to what was sent"
    return (
        f"delivered {counted(report['payload_bytes'], 'byte')} in {report['air_time_s']:,.3f} s, "
        f"{report['goodput_bps'] / 1e3:,.0f} kb/s\n"
        f"{counted(sender['data_bursts'], 'burst')} of data and "
        f"{counted(sender['retransmissions'], 'retransmission')}, ending at MCS {sender['mcs']}\n"
        f"{verdict if report['ok'] else 'FAILED: the sender gave up'}"
    )
