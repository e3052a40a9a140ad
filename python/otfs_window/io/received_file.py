"""The file that received packets make up."""

import hashlib
import threading
from collections.abc import Iterable
from typing import Any

from .output import Output
from .passes import Arrival, Passes, Plan, fingerprint
from .text import PathLike
from .transfer import Tally


class ReceivedFile:
    """Writes payloads as they come. If a loop has put them out of order, `save` sorts them.

    `path` may be None, to count only. With `once`, a file that came whole twice is kept once.
    """

    def __init__(
        self, path: PathLike | None, inputs: Iterable[PathLike | None] = (), once: bool = False
    ) -> None:
        self.output = None if path is None else Output(path, inputs)
        self.tally = Tally()
        self._once = once
        self._passes = Passes()
        self._previous: tuple[int, int | None, bytes] | None = None
        self._duplicates = 0
        self._was_sorted = False
        self._lock = threading.Lock()

    def add(self, payload: bytes, sequence: int, more: bool, stream: int | None = None) -> None:
        identity = sequence, stream, fingerprint(payload, more)
        with self._lock:
            # A file of one packet, sent again, is another pass rather than a stutter.
            if identity == self._previous and (sequence or more):
                self._duplicates += 1
                return
            self._previous = identity
            if self.output:
                self.output.write(payload)
            place = self.tally.payload_bytes, len(payload)
            self._passes.add(Arrival(sequence, more, stream, identity[2], *place))
            self.tally.add(payload, sequence, more, stream)

    def has_whole_file(self) -> bool:
        with self._lock:
            return self._passes.has_whole_file()

    def _differs(self, plan: Plan) -> bool:
        """From the order of arrival. Further copies of a whole file have the first one's places."""
        if len(plan.packets) != self.tally.packets:
            return True
        reached = 0
        for packet in plan.packets:
            reached += packet.size_bytes
            if packet.offset + packet.size_bytes > reached:
                return True
        return plan.repeated_packets > 0 and self.tally.report()["lost_packets"] > 0

    def save(self) -> None:
        if self.output is None:
            return
        with self._lock:
            plan = self._passes.plan(self._once)
            sorting = plan is not None and self._differs(plan)
            if self.output.is_stream or not (sorting or self._was_sorted):
                self.output.commit()
                return
            with Output(self.output.path) as final:
                if plan is None:
                    for offset in range(0, self.tally.payload_bytes, 1 << 20):
                        final.write(self.output.read_back(offset, 1 << 20))
                for packet in plan.packets if plan else ():
                    final.write(self.output.read_back(packet.offset, packet.size_bytes))
            self.output.unlink_draft()
            self._was_sorted = True

    def report(self) -> dict[str, Any]:
        """See `file_receiver.report`."""
        with self._lock:
            plan, report = self._passes.plan(self._once), self.tally.report()
            report |= {
                "repeated_packets": self._duplicates + (plan.repeated_packets if plan else 0),
                "copies": plan.copies if plan and plan.packets else min(report["packets"], 1),
                "in_order": True,
            }
            if plan is None or not self._differs(plan):
                return report
            replay = Tally()
            for packet in plan.packets:
                replay.add(b"", packet.sequence, packet.more, packet.stream)
            losses = replay.report()
            report |= {key: losses[key] for key in ("lost_packets", "missing", "end_missing")}
            if self.output is None or self.output.is_stream:
                return report | {"in_order": False}
            digest = hashlib.sha256()
            for packet in plan.packets:
                digest.update(self.output.read_back(packet.offset, packet.size_bytes))
            return report | {
                "packets": len(plan.packets),
                "payload_bytes": sum(packet.size_bytes for packet in plan.packets),
                "sha256": digest.hexdigest(),
            }
