"""From a carrier, a speed, a delay spread and a bandwidth to a frame format or a whole link."""

import math
from dataclasses import dataclass, replace

from . import analysis, windows
from ._checks import require_range
from ._native import FrameFormat, LinkConfig, SatellitePass
from ._planning import numerologies, trials
from ._planning.demands import Demands
from ._profiles import LIGHT_M_PER_S
from .channels import max_doppler_hz

__all__ = ["FramePlan", "LinkPlan", "plan_frame", "plan_link"]

# Products such as 5 µs × 1 MHz must not gain or lose a bin by rounding.
_ROUNDING = 1e-9
_SUBCARRIER_RANGE = (2, 16384)
# Of the carrier. The emulator that tries a link changes the pace of time by no more.
_LARGEST_SHIFT_SHARE = 0.009
_LARGEST_OSCILLATOR_PPM = 1000


@dataclass(frozen=True)
class FramePlan:
    """A frame that holds a channel, and what it costs.

    - `frame`: The `FrameFormat`, with its Doppler and delay ranges, pilot and guard.
    - `max_doppler_hz`: The channel's largest Doppler shift.
    - `speed_resolution_kmh`: The speed that moves a path by one Doppler bin.
    - `latency_s`: The duration of one frame, prefixes included.
    - `pilot_overhead`: The share of the cells that the pilot and its guard take.
    - `prefix_overhead`: The share of the samples that the prefixes take.
    - `floors`: A dictionary of `analysis.estimation_floor` under each TX window in `windows.NAMES`.
    """

    frame: FrameFormat
    max_doppler_hz: float
    speed_resolution_kmh: float
    latency_s: float
    pilot_overhead: float
    prefix_overhead: float
    floors: dict[str, float]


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
    """Return the plan of the 'cp' frame with an impulse pilot that just holds this channel.

    `max_delay_s` is the whole spread, from the first path to the last. The keywords are those of
    `FrameFormat`. A guard that does not fit along Doppler takes every row. This is the paper's
    model, with delays of whole bins. For a packet link, use `plan_link`.

    Example:

        >>> plan = otfs.design.plan_frame(4e9, 500, 2.5e-6, 1.92e6)
        >>> plan.frame.shape, plan.frame.max_doppler_bins, plan.frame.max_delay_bins
        ((32, 128), 4, 5)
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


@dataclass(frozen=True)
class LinkPlan:
    """A link of air format 2, and how it did in the short simulation that chose it.

    - `link`: The `LinkConfig`.
    - `doppler_hz`: The largest shift of a path, beside the common one.
    - `common_shift_hz`: The largest shift that all paths share, from motion and the oscillators
      together.
    - `covers_channel`: If it is False, some delay or Doppler lies outside the frame's ranges.
    - `snr_db`: The simulation's SNR, as burst power over the noise in the sample bandwidth.
    - `bursts`, `lost_bursts`: How many bursts were simulated, and how many of them were lost.
    - `goodput_bps`: The rate at which a backlog's payload arrived in that simulation.
    """

    link: LinkConfig
    doppler_hz: float
    common_shift_hz: float
    covers_channel: bool
    snr_db: float
    bursts: int
    lost_bursts: int
    goodput_bps: float


def _shift_hz(
    names: tuple[str, str],
    speed_kmh: float | None,
    hz: float | None,
    carrier_hz: float,
    wave: float,
) -> float:
    """From a speed or as given. `names` are those of the two."""
    if speed_kmh is not None and hz is not None:
        raise ValueError(f"give {names[0]} or {names[1]}, not both")
    if speed_kmh is not None:
        require_range(names[0], speed_kmh, 0, 1e5)
        hz = max_doppler_hz(speed_kmh, carrier_hz, wave)
    highest_hz = _LARGEST_SHIFT_SHARE * carrier_hz
    require_range(names[1], hz or 0, 0, highest_hz, f"{_LARGEST_SHIFT_SHARE:.1%} of the carrier")
    return float(hz or 0)


def plan_link(
    *,
    carrier_hz: float,
    bandwidth_hz: float,
    max_delay_s: float,
    speed_kmh: float | None = None,
    doppler_hz: float | None = None,
    common_speed_kmh: float | None = None,
    common_doppler_hz: float | None = None,
    satellite_km: float | None = None,
    wave_speed_m_per_s: float | None = None,
    oscillator_ppm: float = 5,
    snr_db: float = 20,
    max_burst_s: float | None = None,
    seed: int = 0,
) -> LinkPlan:
    """Return the plan of the fastest of a few likely links that passes a short simulation.

    It takes some seconds, and raises a ValueError if no link passes.

    - `bandwidth_hz`: The band that the signal may fill.
    - `max_delay_s`: The whole delay spread, from the first path to the last.
    - `speed_kmh`, `doppler_hz`: Either gives the Doppler spread. Paths come from every side, each
      with its own shift.
    - `common_speed_kmh`, `common_doppler_hz`, `satellite_km`: Any one gives the most that all paths
      shift together. The last is a satellite's altitude.
    - `wave_speed_m_per_s`: It turns speeds into shifts, and is light's by default.
    - `oscillator_ppm`: The most by which the two ends' carriers and sample clocks differ.
    - `snr_db`: The link's SNR, at which the mode is chosen.
    - `max_burst_s`: A limit on the length of a burst, and so on the latency.
    - `seed`: It picks the simulation's fading and noise.
    """
    require_range("carrier_hz", carrier_hz, 1, 1e13)
    require_range("bandwidth_hz", bandwidth_hz, 10, min(2 * carrier_hz, 1e10))
    require_range("max_delay_s", max_delay_s, 0, 1)
    require_range("oscillator_ppm", oscillator_ppm, 0, _LARGEST_OSCILLATOR_PPM)
    require_range("snr_db", snr_db, -10, 60)
    if max_burst_s is not None:
        require_range("max_burst_s", max_burst_s, 1e-6, 1e4)
    if wave_speed_m_per_s is not None and speed_kmh is None and common_speed_kmh is None:
        raise ValueError("the wave speed has no effect without a speed")
    if satellite_km is not None and (common_speed_kmh, common_doppler_hz) != (None, None):
        raise ValueError("a satellite's pass gives the common shift: leave out the other")
    wave = LIGHT_M_PER_S if wave_speed_m_per_s is None else wave_speed_m_per_s
    common_names = ("common_speed_kmh", "common_doppler_hz")
    demands = Demands(
        carrier_hz,
        bandwidth_hz,
        max_delay_s,
        _shift_hz(("speed_kmh", "doppler_hz"), speed_kmh, doppler_hz, carrier_hz, wave),
        _shift_hz(common_names, common_speed_kmh, common_doppler_hz, carrier_hz, wave),
        1e-6 * oscillator_ppm * carrier_hz,
        None if satellite_km is None else SatellitePass(satellite_km, carrier_hz),
        snr_db,
        max_burst_s or math.inf,
    )
    covering = numerologies.covering_links(demands)
    if covering:
        best = trials.best_trial(demands, covering, trials.TOLERATED_LOSSES, seed)
    else:
        links = numerologies.overspread_links(demands)
        best = trials.best_trial(demands, links, trials.TOLERATED_OVERSPREAD_LOSSES, seed)
    if best is None:
        raise ValueError(_no_link_words(demands, bool(covering)))
    return LinkPlan(
        best.link,
        demands.doppler_hz,
        demands.shift_hz,
        bool(covering),
        snr_db,
        trials.TRIAL_BURSTS,
        best.lost_bursts,
        best.goodput_bps,
    )


def _no_link_words(demands: Demands, is_covered: bool) -> str:
    if is_covered:
        return (
            f"even the slowest mode lost more than {trials.TOLERATED_LOSSES} of "
            f"{trials.TRIAL_BURSTS} bursts at {demands.snr_db:g} dB: raise the SNR"
        )
    if numerologies.covering_links(replace(demands, max_burst_s=math.inf)):
        return (
            f"a burst of {demands.max_burst_s:g} s leaves no room for a packet: allow longer ones"
        )
    return (
        f"no link of {demands.bandwidth_hz:,.0f} Hz carries a delay spread of "
        f"{demands.max_delay_s:g} s with Doppler of ±{demands.spread_hz(0):,.4g} Hz. It needs 24 "
        "to 6,144 subcarriers, spaced by over 5 times the Doppler and under half of 1 / delay. "
        "Give any shift that the paths share as a common one"
    )
