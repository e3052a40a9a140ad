"""Shares a sweep's frames out in batches, and adds their counts up in a fixed order."""

import logging
import os
import sys
from collections.abc import Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from .._checks import require_range
from ..own.fingerprint import Fingerprint
from .checkpoint import BatchKey, Checkpoint
from .limits import LARGEST_FRAMES, require_run
from .packet_points import PacketPoint
from .packets import PacketScenario
from .points import Curve, Point
from .scenario import Scenario, fingerprint
from .sums import Sums
from .workers import Submit, Workers, cluster_workers, local_workers, own_algorithms

LARGEST_WORKER_COUNT = 1024


@dataclass(frozen=True)
class Sweep:
    """One curve for `simulate_all` to run.

    - `scenario`: A `Scenario`, `PacketScenario` or `TwoWayScenario`, which also defines the SNR.
    - `snr_db`: The SNR of each point.
    - `frames`: The most frames at each point. For a packet scenario, this and `errors` count
      packets.
    - `errors`: If it is given, a point ends early with the batch that reaches this many frame
      errors.
    - `seed`: It picks the data, the channels and the noise.
    - `label`: The words for a legend. The default is the scenario's `label`.
    """

    scenario: Scenario | PacketScenario
    snr_db: Sequence[float]
    frames: int = 1000
    errors: int | None = None
    seed: int = 0
    label: str = ""

    def __post_init__(self) -> None:
        require_run(self.snr_db, self.frames, self.seed)
        require_range("errors", 1 if self.errors is None else self.errors, 1, LARGEST_FRAMES)


class Interrupted(KeyboardInterrupt):
    """The KeyboardInterrupt that Ctrl-C raises during a sweep.

    - `curves`: A list with a `Curve` for each sweep, which has every point that had begun, as far
      as it got.
    """

    def __init__(self, curves: list[Curve]) -> None:
        super().__init__()
        self.curves = curves

    def __reduce__(self) -> tuple[Any, ...]:
        return Interrupted, (self.curves,)


class _Link:
    """What all the points of a sweep share. Making it refuses a bad scenario before any work."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.simulator = sweep.scenario._simulator()
        self.described = sweep.scenario.describe()  # now, since running may change an own callable
        self.fingerprint = fingerprint(self.described)
        self.batch_frames = sweep.scenario._batch_frames()


class _Tracker:
    """One point under way. Batches count in the order of their frames, whenever they arrive."""

    def __init__(self, link: _Link, snr_db: float) -> None:
        self.link = link
        self.snr_db = float(snr_db)
        self.total: Sums = link.sweep.scenario._new_tally()
        self._next_frame = 0
        self._early: dict[int, Sums] = {}

    @property
    def done(self) -> bool:
        sweep = self.link.sweep
        enough_errors = sweep.errors is not None and self.total.losses >= sweep.errors
        return enough_errors or self.total.trials >= sweep.frames

    @property
    def frames_settled(self) -> int:
        return self.link.sweep.frames if self.done else self.total.trials

    def claim_batch(self) -> BatchKey | None:
        sweep, first = self.link.sweep, self._next_frame
        if self.done or first >= sweep.frames:
            return None
        frames = min(self.link.batch_frames, int(sweep.frames) - first)
        self._next_frame += frames
        return self.link.fingerprint, int(sweep.seed), self.snr_db, first, frames

    def add(self, key: BatchKey, tally: Sums) -> None:
        self._early[key[3]] = tally
        while not self.done and self.total.trials in self._early:
            self.total += self._early.pop(self.total.trials)

    def point(self) -> Point | PacketPoint:
        return self.link.sweep.scenario._summarize(self.link.simulator, self.total, self.snr_db)


class _Run:
    def __init__(self, trackers: list[_Tracker], checkpoint: Checkpoint, progress: Any) -> None:
        self._waiting = trackers[::-1]
        self._checkpoint = checkpoint
        self._progress = progress
        self._running: dict[Future[Sums], tuple[_Tracker, BatchKey]] = {}
        self._submitters: dict[_Link, Submit] = {}

    def complete(self, workers: Workers) -> None:
        for link in dict.fromkeys(tracker.link for tracker in self._waiting):
            self._submitters[link] = workers.prepare(link.sweep.scenario)
        try:
            while self._submit(workers):
                for future in wait(self._running, 1, FIRST_COMPLETED).done:
                    self._collect(future)
        except KeyboardInterrupt:
            with suppress(KeyboardInterrupt, CancelledError):
                self._salvage()
            raise

    def _submit(self, workers: Workers) -> bool:
        """Keeps one batch queued behind each that runs. False when nothing is left to do."""
        while self._waiting and len(self._running) < 2 * workers.count():
            tracker = self._waiting[-1]
            if (key := tracker.claim_batch()) is None:
                self._waiting.pop()
            elif (tally := self._checkpoint.get(key)) is not None:
                self._count(tracker, key, tally)
            else:
                future = self._submitters[tracker.link](*key[1:])
                self._running[future] = tracker, key
        return bool(self._running)

    def _collect(self, future: Future[Sums]) -> None:
        tracker, key = self._running[future]
        self._checkpoint.put(key, future.result())
        del self._running[future]
        self._count(tracker, key, future.result())

    def _salvage(self) -> None:
        for future in [future for future in self._running if not future.cancel()]:
            self._collect(future)

    def _count(self, tracker: _Tracker, key: BatchKey, tally: Sums) -> None:
        before = tracker.frames_settled
        tracker.add(key, tally)
        status = f"{tracker.snr_db:g} dB: {tracker.total.losses} lost"
        self._progress.set_postfix_str(status, refresh=False)
        self._progress.update(tracker.frames_settled - before)


def _progress_bar(frames: int, unit: str, shown: bool) -> Any:
    from tqdm import tqdm

    # A log file wants far fewer updates than a terminal.
    pause_s = 0.2 if sys.stderr.isatty() else 10
    options = {"unit": unit, "unit_scale": True, "leave": False}
    return tqdm(total=frames, disable=not shown, delay=pause_s, mininterval=pause_s, **options)


def _warn_of_opaque_state(link: _Link) -> None:
    if opaque := Fingerprint(own_algorithms(link.sweep.scenario)).opaque:
        logging.getLogger(__package__).warning(
            "the checkpoint cannot see inside %s: remove it if you have changed their settings",
            ", ".join(sorted(opaque)),
        )


def _curve(link: _Link, trackers: list[_Tracker]) -> Curve:
    sweep = link.sweep
    points = tuple(tracker.point() for tracker in trackers if tracker.total.trials)
    label = sweep.label or sweep.scenario.label
    return Curve(points, label, int(sweep.seed), link.described)


def simulate_all(
    sweeps: Iterable[Sweep],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> list[Curve]:
    """Run several `Sweep`s on one pool of workers, and return a `Curve` for each.

    None of the keywords changes a count. Ctrl-C raises `Interrupted`, which holds the results so
    far.

    - `workers`: The number of local threads, by default one for each core. Your own algorithms run
      in as many child processes, or with 1 in this process.
    - `scheduler`: The address of a Dask scheduler, whose workers then do the work.
    - `checkpoint`: A file that keeps each finished batch. Any later run that is given it skips
      those.
    - `progress`: Whether to show a bar on standard error.
    """
    if workers is not None:
        require_range("workers", workers, 1, LARGEST_WORKER_COUNT)
        if scheduler is not None:
            raise ValueError("give workers or scheduler, not both: a cluster has its own workers")
    links = [_Link(sweep) for sweep in sweeps]
    for link in links if checkpoint is not None else ():
        _warn_of_opaque_state(link)
    trackers = [[_Tracker(link, snr_db) for snr_db in link.sweep.snr_db] for link in links]
    total = sum(link.sweep.frames * len(link.sweep.snr_db) for link in links)
    packets = all(isinstance(link.sweep.scenario, PacketScenario) for link in links)

    def curves() -> list[Curve]:
        return [_curve(link, own) for link, own in zip(links, trackers, strict=True)]

    try:
        with (
            local_workers(workers) if scheduler is None else cluster_workers(scheduler) as pool,
            _progress_bar(total, "packet" if packets else "frame", progress) as bar,
        ):
            everything = [tracker for own in trackers for tracker in own]
            _Run(everything, Checkpoint(checkpoint), bar).complete(pool)
    except KeyboardInterrupt:
        raise Interrupted(curves()) from None
    return curves()


def simulate(
    scenario: Scenario | PacketScenario,
    snr_db: float | Iterable[float],
    *,
    frames: int = 1000,
    errors: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> Curve:
    """Run a scenario at one or more SNRs, and return its `Curve`.

    `Sweep` describes the arguments up to `seed`, and `simulate_all` the others.

    Example:

        >>> scenario = otfs.simulation.Scenario.from_preset("paper", detector="mmse")
        >>> curve = otfs.simulation.simulate(scenario, [5, 20], frames=20)
        >>> curve.column("frames"), curve.points[1].ber < curve.points[0].ber
        ([20, 20], True)
        >>> otfs.simulation.save([curve], "mmse.json")
    """
    snrs = list(snr_db) if isinstance(snr_db, Iterable) else [snr_db]
    return simulate_all(
        [Sweep(scenario, snrs, frames, errors, seed)],
        workers=workers,
        scheduler=scheduler,
        checkpoint=checkpoint,
        progress=progress,
    )[0]
