"""The kernel's simulator, with own algorithms called from inside its receiver's loop.

That loop takes one frame at a time. To gather a batch, a frame is abandoned when it first needs a
batched result, and is run again once the whole batch has been answered. It depends only on its seed
and index, so it comes back to the same place, where the result is now waiting.
"""

import time
import weakref
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from .._native import ChannelState
from ..own import results
from ..own.marks import Algorithm, batch_size
from ..own.received import ReceivedFrame, channel_fields


class _Unanswered(Exception):
    def __init__(self, role: str, given: Any) -> None:
        self.role, self.given = role, given


@dataclass
class _Frame:
    index: int
    answers: list[Any] = field(default_factory=list)
    asked: int = 0  #: in the current run


class OwnSimulator:
    """Has the methods of kernel._LinkSimulator. `make` gives one that calls these steps."""

    def __init__(
        self, scenario: Any, algorithms: dict[str, Algorithm], make: Callable[[dict[str, Any]], Any]
    ) -> None:
        self._scenario, self._algorithms = scenario, algorithms
        self._seed, self._frame = 0, _Frame(0)
        self._earlier_seconds = 0.0  # in own algorithms, outside the runs that count
        # The collector cannot see through the kernel, so it must not own this object.
        this = weakref.proxy(self)
        steps = {
            "window": lambda truth: this._ask("window", lambda: truth),
            "estimator": lambda grid, variance: this._estimate(grid, variance),
            "detector": lambda channel, prior_bits: this._detect(channel, prior_bits),
        }
        self._kernel = make({role: steps[role] for role in algorithms})

    def __getattr__(self, name: str) -> Any:
        return getattr(self._kernel, name)

    def run(self, snr_db: float, seed: int, first_frame: int, frames: int) -> dict[str, Any]:
        sums: Counter[str] = Counter()
        for tally in self._each(
            lambda index: self._kernel.run(snr_db, seed, index, 1), seed, first_frame, frames
        ):
            sums.update(tally)
        return {**sums, "receiver_seconds": sums["receiver_seconds"] + self._earlier_seconds}

    def draw_frame(self, snr_db: float, seed: int, index: int) -> None:
        self._each(lambda index: self._kernel.draw_frame(snr_db, seed, index), seed, index, 1)

    def _each(self, run: Callable[[int], Any], seed: int, first: int, count: int) -> list[Any]:
        self._seed, self._earlier_seconds = seed, 0.0
        waiting, outcomes = [_Frame(first + offset) for offset in range(count)], {}
        while waiting:
            questions: dict[str, list[tuple[_Frame, Any]]] = {}
            for self._frame in waiting:
                self._frame.asked = 0
                try:
                    outcomes[self._frame.index] = run(self._frame.index)
                    self._frame.answers.clear()
                except _Unanswered as question:
                    questions.setdefault(question.role, []).append((self._frame, question.given))
            waiting = [frame for asking in questions.values() for frame, _ in asking]
            for role, asking in questions.items():
                self._answer(role, asking)
        return [outcomes[index] for index in sorted(outcomes)]

    def _answer(self, role: str, asking: list[tuple[_Frame, Any]]) -> None:
        start_s = time.thread_time()
        answers = results.call(role, self._algorithms[role], [given for _, given in asking])
        seconds = 0.0 if role == "window" else (time.thread_time() - start_s) / len(asking)
        for (frame, _), answer in zip(asking, answers, strict=True):
            frame.answers.append((answer, seconds))

    def _ask(self, role: str, given: Callable[[], Any]) -> Any:
        frame = self._frame
        if frame.asked == len(frame.answers):
            if batch_size(self._algorithms[role]):
                raise _Unanswered(role, given())
            self._answer(role, [(frame, given())])
        else:
            # An answer's time is counted once: by the kernel if the last run waited for it.
            answer, seconds = frame.answers[frame.asked]
            self._earlier_seconds += seconds
            frame.answers[frame.asked] = answer, 0.0
        frame.asked += 1
        return frame.answers[frame.asked - 1][0]

    def _received(self, **known: Any) -> ReceivedFrame:
        now = self._kernel.current_frame()
        if "channel" not in known and self._scenario.known_noise:
            known["noise_variance"] = now["truth"].noise_variance
        return ReceivedFrame(
            frame=self._scenario.frame,
            modulation=self._scenario.modulation,
            tf=now["tf"],
            tx_window=now["tx_window"],
            rx_window=now["rx_window"],
            true_channel=now["truth"],
            true_paths=now["paths"],
            seed=self._seed,
            index=self._frame.index,
            **known,
        )

    def _estimate(self, grid: Any, variance: float) -> Any:
        expected = {} if grid is None else {"expected_grid": grid, "expected_variance": variance}
        return self._ask("estimator", lambda: self._received(**expected))

    def _detect(self, channel: ChannelState, prior_bits: Any) -> Any:
        known = {**channel_fields(channel), "prior_bits": prior_bits}
        return self._ask("detector", lambda: self._received(**known)).soft_bits
