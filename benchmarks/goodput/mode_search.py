"""Finds a link's best fixed mode on one seed, and measures it on another."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

SEARCH_SEED, REPORT_SEED = 1, 2

# A ladder is climbed until goodput falls to this share of the best. In slow fading the peak is
# broad, and a short run can put a dip of a tenth before it.
_PAST_THE_PEAK = 0.8
# Once a mode loses this share, none that is faster by the margin is tried, on any ladder.
_HOPELESS_LOSS, _HOPELESS_MARGIN = 0.9, 1.15
# Near the peak, a step along a ladder changes goodput by less than this leaves.
_CLOSE_RIVAL = 0.95


@dataclass(frozen=True)
class Result:
    mode: str
    settings: dict[str, Any]  #: enough to run the mode again
    goodput_bps: float
    low_bps: float  #: with high_bps, a 95% interval
    high_bps: float
    sent: int  #: packets, frames or transport blocks
    lost: int
    counters: dict[str, int] = field(default_factory=dict)
    tried: dict[str, int] = field(default_factory=dict)  #: each mode's goodput in the search


@dataclass(frozen=True)
class Candidate:
    offered_bps: float  #: the goodput if nothing were lost
    run: Callable[[int, int], Result]  #: takes a count of bursts, frames or slots, and a seed
    coded: bool = True  #: an uncoded mode can fail where much faster coded ones work


@dataclass(frozen=True)
class Effort:
    """Counts of bursts, frames or slots."""

    probe: int  #: a first look, which drops a mode that cannot win
    search: int
    report: int


class _Search:
    def __init__(self, effort: Effort) -> None:
        self._effort, self._ceiling_bps = effort, math.inf
        self.best: Candidate | None = None
        self.best_bps = 0.0
        self.tried: dict[str, int] = {}

    def walk(self, ladder: Sequence[Candidate], start_bps: float) -> None:
        for candidate in (one for one in ladder if one.offered_bps >= start_bps):
            if candidate.offered_bps > self._ceiling_bps:
                break
            if self._try(candidate) <= _PAST_THE_PEAK * self.best_bps:
                break
        for candidate in (one for one in reversed(ladder) if one.offered_bps < start_bps):
            if candidate.offered_bps <= self.best_bps:
                break
            self._try(candidate)

    def challenge(self, ladder: Sequence[Candidate]) -> None:
        """Tries the mode nearest in rate to the best, and its neighbours while they gain."""
        rate_bps = self.best.offered_bps if self.best else 0
        nearest = min(range(len(ladder)), key=lambda k: abs(ladder[k].offered_bps - rate_bps))
        first_bps = self._try(ladder[nearest])
        if first_bps < _CLOSE_RIVAL * self.best_bps:
            return
        for side in (ladder[nearest + 1 :], ladder[:nearest][::-1]):
            last_bps = first_bps
            for candidate in side:
                if candidate.offered_bps <= self.best_bps:
                    break
                if (found_bps := self._try(candidate)) <= last_bps:
                    break
                last_bps = found_bps

    def _try(self, candidate: Candidate) -> float:
        result = candidate.run(self._effort.probe, SEARCH_SEED)
        may_win = result.lost < result.sent and result.high_bps > self.best_bps
        if may_win and self._effort.search > self._effort.probe:
            result = candidate.run(self._effort.search, SEARCH_SEED)
        if candidate.coded and result.lost >= _HOPELESS_LOSS * result.sent:
            self._ceiling_bps = min(self._ceiling_bps, _HOPELESS_MARGIN * candidate.offered_bps)
        # With nothing delivered so far, the most robust mode is the one to report.
        slower = self.best is None or candidate.offered_bps < self.best.offered_bps
        if result.goodput_bps > self.best_bps or (self.best_bps == 0 and slower):
            self.best, self.best_bps = candidate, result.goodput_bps
        self.tried[result.mode] = round(result.goodput_bps)
        return result.goodput_bps


def best_mode(
    ladders: Sequence[Sequence[Candidate]],
    guess_bps: float,
    effort: Effort,
    rivals: Sequence[Sequence[Candidate]] = (),
) -> Result:
    """Each ladder rises in rate and in the SNR that it needs. The likeliest ladder comes first.

    rivals: ladders that should peak at about the same rate, and so need fewer trials.
    """
    search = _Search(effort)
    for ladder in ladders:
        search.walk(ladder, search.best_bps or guess_bps)
    for ladder in rivals:
        search.challenge(ladder)
    if search.best is None:
        raise ValueError("there is no mode to try")
    return replace(search.best.run(effort.report, REPORT_SEED), tried=search.tried)
