"""What the counts of frames and of packets share."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import TypeVar

_TAIL = 0.025  # on either side of a 95% interval

_Self = TypeVar("_Self", bound="Sums")


@dataclass(frozen=True)
class Sums(ABC):
    """Fields that add up from batch to batch."""

    @property
    @abstractmethod
    def trials(self) -> int:
        """Frames or packets sent."""

    @property
    @abstractmethod
    def losses(self) -> int:
        """Frames or packets lost."""

    def __add__(self: _Self, other: _Self) -> _Self:
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return type(self)(*(ours + theirs for ours, theirs in pairs))

    def is_plausible(self) -> bool:
        """False for what a damaged file gives."""
        for field in fields(self):
            value = getattr(self, field.name)
            if type(value) not in (int, field.type) or not 0 <= value < math.inf:
                return False
        return self.losses <= self.trials


def binomial_interval(errors: float, trials: float) -> tuple[float, float]:
    """Clopper and Pearson's interval."""
    from scipy.special import betaincinv

    low = betaincinv(errors, trials - errors + 1, _TAIL) if errors > 0 else 0.0
    high = betaincinv(errors + 1, trials - errors, 1 - _TAIL) if errors < trials else 1.0
    return float(low), float(high)
