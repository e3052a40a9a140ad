"""An open radio in a flowgraph: its block, its resamplers, and how far it has got."""

import math
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pmt

from .._native import resampler
from ..blocks.python_block import PythonBlock
from .drivers import Driver, Usrp
from .playout import Playout
from .sample_rates import resampler_rates

LENGTH_TAG = "packet_len"
# A choice, not a measurement: half as much again as the slow start of 100 µs that the tests model.
LEAD_IN_US = 150.0

# Enough for a source to ride out a thread switch.
_SOURCE_BUFFER_S = 3e-3
# A radio discards what it still holds when its stream closes. These allow for its pipeline.
_DRAINING_S = 0.3
_DRAINING_BY_RADIO_S = 0.02


@dataclass(frozen=True)
class Tuning:
    """What the radio read back, and the rate of the link that it serves."""

    frequency_hz: float
    sample_rate_hz: float
    link_rate_hz: float
    gain_db: float

    def __str__(self) -> str:
        return (
            f"{self.frequency_hz / 1e6:.9g} MHz, {self.sample_rate_hz / 1e6:.7g} MS/s, "
            f"gain {self.gain_db:g} dB"
        )


class RadioStream:
    """One direction of a radio. `ports[n]` is the block that has channel n at the link's rate."""

    def __init__(self, name: str, driver: Driver, tuning: Tuning, timeout_s: float) -> None:
        self.name, self.tuning, self.timeout_s = name, tuning, timeout_s
        self.block = driver.block
        self._driver = driver
        self._rates_hz = resampler_rates(driver, tuning.sample_rate_hz, tuning.link_rate_hz)
        self.ports = [resampler(*self._rates_hz, clip=not driver.receives) for _ in driver.channels]

    def look(self) -> Hashable | None:
        """While it runs: a value that changes as the radio works, or None if it has no work."""
        raise NotImplementedError


class RadioSource(RadioStream):
    def connect(self, top: Any, between: Callable[[], list[Any]] = list) -> None:
        """Everything up to `ports`. `between()` makes blocks for a channel at the radio's rate."""
        buffer_len = max(int(self._rates_hz[0] * _SOURCE_BUFFER_S), 8192)
        for channel, port in enumerate(self.ports):
            self.block.set_min_output_buffer(channel, buffer_len)
            top.connect((self.block, channel), *between(), port)

    def look(self) -> Hashable | None:
        given = self.block.nitems_written(0)
        held_up = any(port.nitems_read(0) < given for port in self.ports)
        return None if held_up else given


class _UsrpReports(PythonBlock):
    def __init__(self) -> None:
        super().__init__("usrp_reports")
        self.underflows = self.late_bursts = 0
        self.message_port_register_in(pmt.intern("reports"))
        self.set_msg_handler(pmt.intern("reports"), self._count)

    def _count(self, report: Any) -> None:
        events = pmt.write_string(pmt.dict_ref(pmt.cdr(report), pmt.intern("event_code"), report))
        self.underflows += "underflow" in events
        self.late_bursts += "time_error" in events


class RadioSink(RadioStream):
    """Give `ports` bursts with a LENGTH_TAG if `takes_bursts`, and otherwise an unbroken stream."""

    def __init__(
        self,
        name: str,
        driver: Driver,
        tuning: Tuning,
        timeout_s: float,
        start_time_s: float | None = None,
    ) -> None:
        super().__init__(name, driver, tuning, timeout_s)
        self.takes_bursts = isinstance(driver, Usrp)
        self._reports = _UsrpReports() if self.takes_bursts else None
        self._start_time_s = -math.inf if start_time_s is None else start_time_s
        self._by_host, self._by_radio = Playout(self._rates_hz[1]), Playout(self._rates_hz[1])
        self._taken = 0
        self._time_s: float | None = None
        # A Soapy device's clock may run only while it receives.
        self._clock_runs = self.takes_bursts
        self._draining = False

    def connect(self, top: Any) -> None:
        """Everything from `ports` on."""
        for channel, port in enumerate(self._in_step(top)):
            top.connect(port, (self.block, channel))
        if self._reports:
            top.msg_connect(self.block, "async_msgs", self._reports, "reports")

    def _in_step(self, top: Any) -> list[Any]:
        """gr-soapy 3.10.5 takes as many samples from every input as the first has, even if another
        has fewer. So one block feeds them all, and the first from the output that it fills last.
        """
        count = len(self.ports)
        if count == 1 or self.takes_bursts:
            return self.ports
        from gnuradio import blocks

        reverser = blocks.multiply_matrix_cc(np.eye(count, dtype=complex)[::-1].tolist())
        for channel, port in enumerate(self.ports):
            top.connect(port, (reverser, channel))
        return [(reverser, output) for output in reversed(range(count))]

    def look(self) -> Hashable | None:
        host_s, radio_s = time.monotonic(), self._driver.time_s()
        self._taken = self.block.nitems_read(0)
        self._by_host.look(host_s, self._taken, time.monotonic())
        later_s = self._driver.time_s()
        if radio_s is not None and later_s is not None:
            self._clock_runs |= self._time_s is not None and later_s > self._time_s
            self._time_s = later_s
            self._by_radio.look(radio_s, self._taken, later_s)
            if later_s < self._start_time_s:
                return later_s
        if self._taken < self.ports[0].nitems_written(0):
            return self._taken
        return self._time_s if self._draining and self._clock_runs else None

    def has_sent(self, link_samples: int, end_time_s: float = -math.inf) -> bool:
        """Whether that many samples, counted at `ports`, were on the air by the last `look()`.

        end_time_s: of the last burst, if bursts are timed.
        """
        self._draining = True
        count = math.floor(link_samples * self._rates_hz[1] / self._rates_hz[0])
        # Each burst's length was rounded up, and nothing follows the last.
        count = max(count, self._taken) if self.takes_bursts else count
        if self._by_host.seconds_since_leaving(count) < _DRAINING_S:
            return False
        if not self._clock_runs or self._time_s is None:
            return True
        since_s = min(self._by_radio.seconds_since_leaving(count), self._time_s - end_time_s)
        return since_s >= _DRAINING_BY_RADIO_S

    def faults(self) -> dict[str, int]:
        """`underflows` and `late_bursts`. gr-soapy reports neither, so there a clock must tell."""
        if self._reports:
            return {
                "underflows": self._reports.underflows,
                "late_bursts": self._reports.late_bursts,
            }
        playout = self._by_radio if self._clock_runs else self._by_host
        return {"underflows": playout.dry_spells, "late_bursts": 0}
