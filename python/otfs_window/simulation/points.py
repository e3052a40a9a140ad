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
    """The result of a `Scenario` at one SNR.

    - `snr_db`: The SNR, which is 1 / N0 for OTFS data symbols of unit energy.
    - `ebn0_db`: The energy for each information bit over N0. It counts the pilots, but not the
      prefixes.
    - `frames`, `frame_errors`: How many frames were sent, and how many had any wrong bit.
    - `fer`, `fer_low`, `fer_high`: The frame error rate, and its 95% confidence interval.
    - `bits`, `bit_errors`: How many information bits were sent, and how many were wrong.
    - `ber`, `ber_low`, `ber_high`: The bit error rate, and its 95% confidence interval.
    - `channel_mse`, `channel_mse_low`, `channel_mse_high`: The mean over frames of Σ|ĥ_w − h_w|² in
      the pilot's estimation region, and its 95% confidence interval.
    - `response_mse`: The mean |Ĥ − H|² over the whole time-frequency grid, without the windows.
    - `receiver_seconds`: The CPU time for each frame in estimation, detection and decoding. It
      differs from run to run.
    """

    snr_db: float
    ebn0_db: float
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
    channel_mse: float
    channel_mse_low: float
    channel_mse_high: float
    response_mse: float
    receiver_seconds: float = field(default=0.0, compare=False)


@dataclass(frozen=True)
class Curve:
    """One scenario's results over SNR, and what made them.

    - `points`: A tuple of `Point`s, or for a `PacketScenario` of `PacketPoint`s.
    - `label`: The words for a legend.
    - `seed`: The seed of the run.
    - `scenario`: What the scenario's `describe` returned.
    - `command`: The command line that made the curve, if one did.
    """

    points: tuple[Any, ...]
    label: str = ""
    seed: int = 0
    scenario: dict[str, Any] = field(default_factory=dict)
    command: str = ""

    def column(self, name: str) -> list[float]:
        """Return a list of the field with this name, such as 'ber', from every point."""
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
