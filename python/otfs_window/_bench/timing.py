"""Timing kernels and flowgraphs."""

import itertools
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .memory import heap_bytes
from .report import Measurement


@dataclass(frozen=True)
class Effort:
    quick: bool

    def count(self, in_full: int) -> int:
        return max(1, in_full // 10) if self.quick else in_full

    @property
    def kernel_s(self) -> float:
        """CPU time to spend on each kernel."""
        return 0.03 if self.quick else 0.3


class Loop(Protocol):
    def run(self, calls: int) -> NDArray[np.float64]:
        """The wall-clock seconds of each call."""


class PythonLoop:
    """For work long enough that Python's own cost does not matter. Takes the inputs in turn."""

    def __init__(self, step: Callable[[Any], object], inputs: Iterable[Any]) -> None:
        self._step, self._inputs = step, itertools.cycle(inputs)

    def run(self, calls: int) -> NDArray[np.float64]:
        step, times = self._step, [time.perf_counter()]
        for value in itertools.islice(self._inputs, calls):
            step(value)
            times.append(time.perf_counter())
        return np.diff(times)


def time_kernel(
    name: str,
    make_loop: Callable[[], Loop],
    items_per_call: int,
    effort: Effort,
    *,
    unit: str = "samples",
    sample_rate_hz: float | None = None,
    baseline: bool = False,
) -> Measurement:
    """`make_loop` builds the kernel, so that its memory and start-up time can be told."""
    heap_before, start = heap_bytes(), time.perf_counter()
    loop = make_loop()
    startup_s = time.perf_counter() - start
    loop.run(1)
    heap_after = heap_bytes()

    batches, cpu_s, calls = [], 0.0, 1
    while cpu_s < effort.kernel_s:
        start = time.process_time()
        batches.append(loop.run(calls))
        spent = time.process_time() - start
        cpu_s += spent
        if spent < effort.kernel_s / 8:
            calls *= 4
    seconds = np.concatenate(batches)
    result = Measurement(
        name, unit, items_per_call * len(seconds), cpu_s, float(seconds.sum()), sample_rate_hz
    )
    result.median_latency_s, result.p99_latency_s = np.percentile(seconds, [50, 99]).tolist()
    result.baseline = baseline
    if not baseline:
        result.startup_s = startup_s
        if heap_before is not None and heap_after is not None:
            result.memory_bytes = max(0, heap_after - heap_before)
    return result


def time_flowgraph(
    name: str,
    graph: Any,
    items: int,
    *,
    unit: str = "samples",
    sample_rate_hz: float | None = None,
    baseline: bool = False,
) -> Measurement:
    """Runs it to its end. The CPU time is that of every thread, source and sink included."""
    cpu_start, wall_start = time.process_time(), time.perf_counter()
    graph.run()
    cpu_s, wall_s = time.process_time() - cpu_start, time.perf_counter() - wall_start
    return Measurement(name, unit, items, cpu_s, wall_s, sample_rate_hz, baseline=baseline)
