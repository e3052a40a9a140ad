"""From a carrier, a speed, a delay spread and a bandwidth to a frame format."""

import math
from dataclasses import dataclass

from . import analysis, windows
from ._checks import require_range
from ._native import FrameFormat
from .channels import max_doppler_hz

__all__ = ["FramePlan", "plan_frame"]

# Products such as 5 µs × 1 MHz must not gain or lose a bin by rounding.
_ROUNDING = 1e-9
_SUBCARRIER_RANGE = (2, 16384)


@dataclass(frozen=True)
class FramePlan:
    """A frame that holds a channel, and what it costs. The frame has k_max, l_max and guard."""

    frame: FrameFormat
    max_doppler_hz: float
    speed_resolution_kmh: float  #: the speed that moves a path by one Doppler bin
    latency_s: float  #: one frame, prefixes included
    pilot_overhead: float  #: the share of the cells that pilot and guard take
    prefix_overhead: float  #: the share of the samples that prefixes take
    floors: dict[str, float]  #: `analysis.estimation_floor` under each of `windows.NAMES`


def plan_frame(
    carrier_hz: float,
    speed_kmh: float,
    max_delay_s: float,
    bandwidth_hz: float,
    *,
    subcarrier_spacing_hz: float = 15e3,
    doppler_bins: int = 32,
    extra_guard: int = 1,
    pilot_db: float = 30.0,
) -> FramePlan:
    """The `cp` frame with an impulse pilot that just holds this channel.

    `max_delay_s` is the whole spread, from the first path to the last. A guard that does not fit
    along Doppler takes every row.
    """
    doppler_hz = max_doppler_hz(speed_kmh, carrier_hz)
    require_range("subcarrier_spacing_hz", subcarrier_spacing_hz, 1e-3, 1e9)
    fewest, most = _SUBCARRIER_RANGE
    limits_hz = (fewest * subcarrier_spacing_hz, most * subcarrier_spacing_hz)
    require_range("bandwidth_hz", bandwidth_hz, *limits_hz, f"{fewest} to {most} subcarriers")
    require_range("max_delay_s", max_delay_s, 0, 1e3)
    columns = math.floor(bandwidth_hz / subcarrier_spacing_hz + _ROUNDING)
    delay_bins = math.ceil(max_delay_s * columns * subcarrier_spacing_hz - _ROUNDING)
    if 2 * delay_bins + 1 >= columns:
        raise ValueError(
            f"a delay of {max_delay_s:g} s needs a guard of {2 * delay_bins + 1} delay bins, but "
            f"there are {columns}: lower the subcarrier spacing"
        )
    bare = FrameFormat(
        doppler_bins, columns, "cp", delay_bins, subcarrier_spacing_hz=subcarrier_spacing_hz
    )
    reach_bins = math.ceil(doppler_hz / bare.doppler_bin_hz - 0.5 - _ROUNDING)
    if 2 * reach_bins + 1 > doppler_bins:
        raise ValueError(
            f"a Doppler of {doppler_hz:.0f} Hz would alias at "
            f"{doppler_bins * bare.doppler_bin_hz:.0f} symbols a second: "
            "raise the subcarrier spacing"
        )
    frame = bare.replace(
        max_doppler_bins=reach_bins,
        pilot="impulse",
        pilot_db=pilot_db,
        extra_guard=extra_guard,
        full_guard=4 * (reach_bins + extra_guard) + 1 > doppler_bins,
    )
    return FramePlan(
        frame,
        doppler_hz,
        frame.doppler_bin_hz / max_doppler_hz(1, carrier_hz),
        frame.frame_len / frame.sample_rate_hz,
        analysis.pilot_overhead(frame),
        frame.prefix_len / frame.symbol_len,
        {
            name: analysis.estimation_floor(frame, windows.by_name(frame, name))
            for name in windows.NAMES
        },
    )
