"""The block that finds targets."""

import dataclasses
from typing import Any

import numpy as np
import pmt

from .._checks import require_range
from .._native import LinkConfig
from ..sensing import Scene, Search, Target, sense
from ..sensing.observation import DELAY_REACH, FEWEST_SAMPLES, NothingSent, Samples
from ..sensing.preparation import sensed_region
from ..sensing.search import LARGEST_SAMPLE_COUNT
from .python_block import PythonBlock

_TARGETS, _MAP = pmt.intern("targets"), pmt.intern("map")


class sensor(PythonBlock):
    """A block that finds the echoes in one span of each period, as `sensing.sense` does.

    Input 0 takes the received complex samples, at the link's rate.

    - `span_s`: How long each measurement integrates.
    - `period_s`: The time from the start of one span to that of the next. By default it is
      `span_s`.
    - `sent_input`: Whether input 1 takes the sent samples, in step with the received ones. Without
      it, they are rebuilt from the bursts that lie wholly in the span and decode.
    - `search`: A `sensing.Search`, which may not ask to `align`.

    The output 'targets' gives a dictionary with `start_s`, `span_s`, `threshold_db` and a vector
    for each field of `sensing.Target`. The output 'map' gives a PDU of that dictionary and the map
    in dB. The map's `rows` run over `dopplers_hz` and its `columns` over `delays_s`, each of which
    holds a first and a last value. A span in which nothing was sent gives neither message. The
    block has this attribute:

    - `latest`: The last `sensing.Scene`, or None before the first.
    """

    def __init__(
        self,
        link: LinkConfig,
        span_s: float = 0.02,
        period_s: float | None = None,
        sent_input: bool = True,
        search: Search | None = None,
    ) -> None:
        rate_hz, search = link.sample_rate_hz, search or Search()
        region = sensed_region(link, search)
        if search.align:
            raise ValueError("the block cannot align its inputs; delay one, or rebuild the other")
        # Sent samples from before the span echo in it, and the earliest echoes need later ones.
        self._before = max(region.last_delay + DELAY_REACH, 0) if sent_input else 0
        self._after = max(DELAY_REACH - region.first_delay, 0) if sent_input else 0
        shortest = self._after + 2 * FEWEST_SAMPLES
        require_range(
            "span_s", span_s, shortest / rate_hz, (LARGEST_SAMPLE_COUNT - self._before) / rate_hz
        )
        period_s = span_s if period_s is None else period_s
        require_range("period_s", period_s, span_s, 1e6, "at least span_s")
        super().__init__("sensor", [np.complex64] * (2 if sent_input else 1), None)
        self.message_port_register_out(_TARGETS)
        self.message_port_register_out(_MAP)
        self._link, self._search = link, search
        self._period = round(period_s * rate_hz)
        self._kept = np.zeros(
            (1 + sent_input, self._before + round(span_s * rate_hz)), np.complex64
        )
        self._position = self._span_start = 0
        self.latest: Scene | None = None

    def start(self) -> bool:
        self._position = self._span_start = 0
        self._kept[:] = 0
        return True

    def set_false_alarm_rate(self, false_alarm_rate: float) -> None:
        """Set the share of maps in which noise alone gives a target, from the next span."""
        self._search = dataclasses.replace(self._search, false_alarm_rate=false_alarm_rate)

    def set_carrier_hz(self, carrier_hz: float | None) -> None:
        """Set the carrier that gives speeds, or None for no speeds, from the next span."""
        self._search = dataclasses.replace(self._search, carrier_hz=carrier_hz)

    def forecast(self, _output_count: int, port_count: int) -> list[int]:
        return [1] * port_count

    def general_work(self, inputs: list[Samples], _outputs: Any) -> int:
        kept, count = self._kept, min(map(len, inputs))
        place = self._position - self._span_start + self._before
        count = min(count, -place if place < 0 else kept.shape[1] - place)
        if place >= 0:
            kept[:, place : place + count] = [samples[:count] for samples in inputs]
        self._position += count
        if place + count == kept.shape[1]:
            self._look()
            self._span_start += self._period
            overlap = max(kept.shape[1] - self._period, 0)
            kept[:, :overlap] = kept[:, kept.shape[1] - overlap :].copy()
        self.consume_each(count)
        return 0

    def _look(self) -> None:
        received = self._kept[0, self._before : self._kept.shape[1] - self._after]
        sent = self._kept[1] if len(self._kept) == 2 else None
        try:
            scene = sense(self._link, received, sent, self._search, sent_lead_samples=self._before)
        except NothingSent:
            return
        start_s = scene.start_s + self._span_start / self._link.sample_rate_hz
        self.latest = scene = dataclasses.replace(scene, start_s=start_s)

        items = {name: getattr(scene, name) for name in ("start_s", "span_s", "threshold_db")}
        for field in dataclasses.fields(Target):
            items[field.name] = np.array([getattr(one, field.name) for one in scene.targets], float)
        self.message_port_pub(_TARGETS, pmt.to_pmt(items))
        if not pmt.is_null(self.message_subscribers(_MAP)):
            cells = scene.reduced_map()
            items |= {"rows": cells.shape[0], "columns": cells.shape[1]}
            items |= {name: getattr(scene, name)[[0, -1]] for name in ("delays_s", "dopplers_hz")}
            values = pmt.init_f32vector(cells.size, cells.ravel().tolist())
            self.message_port_pub(_MAP, pmt.cons(pmt.to_pmt(items), values))
