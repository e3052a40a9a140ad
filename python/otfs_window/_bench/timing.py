"""Timing kernels and flowgraphs."""

import itertools
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .._native import FrameFormat
from .memory import heap_bytes
from .report import Measurement


@dataclass(frozen=True)
class Effort:
    quick: bool

    def count(self, in_full: int) -> int:
        return max(1, in_full // 10) if self.quick else in_full

    @property
    def turns(self) -> int:
        """How often a receiver and its baseline are each measured."""
        return 1 if self.quick else 5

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


class KernelTimer:
    """`make_loop` builds the kernel, so that its memory and start-up time can be told."""

    def __init__(
        self,
        name: str,
        make_loop: Callable[[], Loop],
        items_per_call: int,
        *,
        unit: str = "samples",
        sample_rate_hz: float | None = None,
        baseline: bool = False,
    ) -> None:
        heap_before, start = heap_bytes(), time.perf_counter()
        self._loop = make_loop()
        startup_s = time.perf_counter() - start
        self._loop.run(1)
        heap_after = heap_bytes()

        self._result = Measurement(name, unit, 0, 0, 0, sample_rate_hz, baseline=baseline)
        if not baseline:
            self._result.startup_s = startup_s
            if heap_before is not None and heap_after is not None:
                self._result.memory_bytes = max(0, heap_after - heap_before)
        self._items_per_call, self._calls = items_per_call, 1
        self._batches: list[NDArray[np.float64]] = []

    def run_for(self, cpu_s: float) -> None:
        """At least one call."""
        end_s = self._result.cpu_s + cpu_s
        while self._result.cpu_s < end_s:
            start = time.process_time()
            self._batches.append(self._loop.run(self._calls))
            spent = time.process_time() - start
            self._result.cpu_s += spent
            if spent < cpu_s / 8:
                self._calls *= 4

    def result(self) -> Measurement:
        result, seconds = self._result, np.concatenate(self._batches)
        result.items, result.wall_s = self._items_per_call * len(seconds), float(seconds.sum())
        result.median_latency_s, result.p99_latency_s = map(float, np.percentile(seconds, [50, 99]))
        return result


def time_in_turns(timers: Sequence[KernelTimer], effort: Effort) -> list[Measurement]:
    """A shared machine's speed drifts, so kernels that are compared take turns."""
    turns = 1 if effort.quick else 4
    for _ in range(turns):
        for timer in timers:
            timer.run_for(effort.kernel_s / turns)
    return [timer.result() for timer in timers]


def time_kernel(timer: KernelTimer, effort: Effort) -> Measurement:
    return time_in_turns([timer], effort)[0]


def median_turn(
    pairs: Sequence[tuple[Measurement, Measurement]],
) -> tuple[Measurement, Measurement]:
    """Of pairs that were measured in turns, the one with the median ratio of speeds."""
    return sorted(pairs, key=lambda pair: pair[0].times_as_fast_as(pair[1]))[len(pairs) // 2]


def frame_timer(
    name: str, make_loop: Callable[[], Loop], frame: FrameFormat, baseline: bool = False
) -> KernelTimer:
    """For a kernel that takes one frame a call."""
    return KernelTimer(
        name, make_loop, frame.frame_len, sample_rate_hz=frame.sample_rate_hz, baseline=baseline
    )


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
