"""Counts, and the rates and confidence intervals that follow from them."""

import math
from dataclasses import dataclass, field
from typing import Any

from .sums import Sums, binomial_interval

_NORMAL_QUANTILE = 1.959964


@dataclass(frozen=True)
class Tally(Sums):
    """Sums over frames, as kernel::Tally describes them."""

    frames: int = 0
    frame_errors: int = 0
    bit_errors: int = 0
    squared_bit_errors: float = 0.0
    channel_error: float = 0.0
    squared_channel_error: float = 0.0
    response_error: float = 0.0
    receiver_seconds: float = 0.0

    @property
    def trials(self) -> int:
        return self.frames

    @property
    def losses(self) -> int:
        return self.frame_errors

    def is_plausible(self) -> bool:
        return super().is_plausible() and self.frame_errors <= self.bit_errors


@dataclass(frozen=True)
class Point:
    """The result at one SNR. Each `_low` and `_high` pair is a 95% confidence interval."""

    snr_db: float  #: 1/N0, for OTFS data symbols of unit energy
    ebn0_db: float  #: for each information bit, with the pilots' energy but not the prefixes'
    frames: int
    frame_errors: int
    fer: float
    fer_low: float
    fer_high: float
    bits: int
    bit_errors: int
    ber: float
    ber_low: float
    ber_high: float
    channel_mse: float  #: Σ |ĥ_w − h_w|² over the pilot's estimation region, for each frame
    channel_mse_low: float
    channel_mse_high: float
    response_mse: float  #: the mean |Ĥ − H|² over the whole TF grid, without the windows
    #: CPU time for each frame in estimation, detection and decoding; it differs from run to run
    receiver_seconds: float = field(default=0.0, compare=False)


@dataclass(frozen=True)
class Curve:
    """One scenario's points, and what made them."""

    points: tuple[Any, ...]  #: each a Point, or for a PacketScenario a PacketPoint
    label: str = ""
    seed: int = 0
    scenario: dict[str, Any] = field(default_factory=dict)  #: from Scenario.describe()
    command: str = ""  #: if a command line made it

    def column(self, name: str) -> list[float]:
        """One field of every point."""
        return [getattr(point, name) for point in self.points]


def _ber_interval(tally: Tally, bits_per_frame: int) -> tuple[float, float]:
    """Errors come in bursts, so frames are the trials, each worth as many bits as its spread shows.

    The upper end allows for one more burst of the typical size, which matters when few were seen.
    """
    bits = tally.frames * bits_per_frame
    if tally.bit_errors in (0, bits) or tally.frames == 1:
        return binomial_interval(tally.bit_errors / bits_per_frame, tally.frames)
    ber = tally.bit_errors / bits
    spread = tally.squared_bit_errors - tally.bit_errors**2 / tally.frames
    burst = max(spread * tally.frames / (tally.frames - 1) / (tally.bit_errors * (1 - ber)), 1.0)
    return binomial_interval(tally.bit_errors / burst, bits / burst)


def summarize(tally: Tally, snr_db: float, bits_per_frame: int, energy_per_bit: float) -> Point:
    frames, bits = tally.frames, tally.frames * bits_per_frame
    mse = tally.channel_error / frames
    mse_variance = max(tally.squared_channel_error / frames - mse**2, 0.0) / max(frames - 1, 1)
    mse_margin = _NORMAL_QUANTILE * math.sqrt(mse_variance)
    return Point(
        snr_db,
        snr_db + 10 * math.log10(energy_per_bit),
        frames,
        tally.frame_errors,
        tally.frame_errors / frames,
        *binomial_interval(tally.frame_errors, frames),
        bits,
        tally.bit_errors,
        tally.bit_errors / bits,
        *_ber_interval(tally, bits_per_frame),
        mse,
        max(mse - mse_margin, 0.0),
        mse + mse_margin,
        tally.response_error / frames,
        tally.receiver_seconds / frames,
    )
