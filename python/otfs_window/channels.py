"""Channel models, which `channel_emulator`, `frame_channel` and the simulator take.

A `ChannelModel` describes a channel, and a seed picks one realisation of it. The standard models
have a mean power gain of 1. Your own paths keep their gains until you call `normalized`.

- `PROFILE_NAMES`: The names of the 3GPP channels that `profile` takes.
"""

import math
import os
from collections.abc import Iterable

from numpy.typing import ArrayLike

from . import _responses
from ._checks import require_range
from ._native import (
    ChannelModel,
    FrameFormat,
    Path,
    RandomPaths,
    SatellitePass,
    Stretch,
    Tap,
    Train,
    kernel,
)
from ._profiles import LIGHT_M_PER_S, LINE_OF_SIGHT_DOPPLER, PROFILES, TRAINS
from .io.path_table import read_taps
from .io.response_file import make_response, read_response, write_response
from .io.text import PathLike

__all__ = [
    "PROFILE_NAMES",
    "awgn",
    "drawn_paths",
    "from_csv",
    "from_impulse_response",
    "high_speed_train",
    "max_doppler_hz",
    "normalized",
    "paths",
    "profile",
    "random_paths",
    "satellite_pass",
    "save_impulse_response",
    "stretched",
    "whole_delays",
]

_TRAIN_NAMES = {f"HST{scenario}": scenario for scenario in TRAINS}
PROFILE_NAMES = (*PROFILES, *_TRAIN_NAMES)


def max_doppler_hz(
    speed_kmh: float, carrier_hz: float, wave_speed_m_per_s: float = LIGHT_M_PER_S
) -> float:
    """Return the Doppler shift of a ray that is met head on at this speed.

    The wave is light by default. Sound travels at about 343 m/s in air and 1,500 m/s in water.
    """
    require_range("speed_kmh", speed_kmh, 0, 1e5)
    require_range("carrier_hz", carrier_hz, 1, 1e13)
    require_range("wave_speed_m_per_s", wave_speed_m_per_s, 1, 3e8)
    return speed_kmh / (wave_speed_m_per_s * 3.6) * carrier_hz


def awgn() -> ChannelModel:
    """Return a model of one path that changes nothing, so that only the noise acts."""
    return ChannelModel([Tap()])


def paths(rays: Iterable[Tap | Path | tuple[complex, float, float]]) -> ChannelModel:
    """Return a model of your own paths, with their gains as given.

    Each is a `Tap`, a `Path` or a tuple (gain, delay_samples, doppler_hz), whose gain is a complex
    amplitude.

    Example:

        >>> otfs.channels.paths([(1, 0, 0), (0.5j, 2.5, -300)]).power_gain
        1.25
    """
    taps = []
    for ray in rays:
        try:
            if isinstance(ray, Path):
                ray = (ray.gain, ray.delay_samples, ray.doppler_hz)
            if not isinstance(ray, Tap):
                gain, delay_samples, doppler_hz = ray
                ray = Tap(gain, delay_samples, doppler_hz)
        except (TypeError, ValueError):
            raise ValueError(f"a path is (gain, delay_samples, doppler_hz); got {ray!r}") from None
        taps.append(ray)
    return ChannelModel(taps)


def from_csv(path: PathLike, *, doppler_hz: float | None = None) -> ChannelModel:
    """Return a model of the paths in a table, which has one to a row and names its columns.

    The delay is in `delay_samples`, `delay_ns`, `delay_us` or `delay_s`. The strength is in
    `power_db`, in `gain`, or in `gain_real` and `gain_imag`. The optional columns are `phase_deg`,
    `doppler_hz` and `fading`, which is steady, rayleigh or los.

    - `doppler_hz`: The largest Doppler, for the rayleigh and los rows that give none of their own.
    """
    return ChannelModel(read_taps(path, doppler_hz))


def from_impulse_response(
    h: ArrayLike | PathLike,
    snapshot_rate_hz: float | None = None,
    tap_rate_hz: float | None = None,
    *,
    first_delay_s: float | None = None,
    start_s: float | None = None,
    floor_db: float | None = None,
) -> ChannelModel:
    """Return a model that replays a measured impulse response in a loop. Gains are not scaled.

    - `h`: A complex array of shape (snapshots, taps), or an .npz, .mat or .npy file of one.
    - `snapshot_rate_hz`, `tap_rate_hz`, `first_delay_s`: h[s, k] is the gain, at time
      s / snapshot_rate_hz, of a path with the delay first_delay_s + k / tap_rate_hz. A file may
      hold these three beside `h`.
    - `start_s`: Where the replay begins. By default a stream begins at 0, and each simulated frame
      anywhere.
    - `floor_db`: Taps are dropped if their mean power is further than this, such as −30, below the
      strongest's.
    """
    if isinstance(h, str | os.PathLike):
        response = read_response(h, snapshot_rate_hz, tap_rate_hz, first_delay_s)
    else:
        response = make_response(h, snapshot_rate_hz, tap_rate_hz, first_delay_s or 0)
    if floor_db is not None:
        response = _responses.without_weak_taps(response, floor_db)
    return ChannelModel(impulse_response=response, replay_start_s=start_s)


def save_impulse_response(path: PathLike, model: ChannelModel) -> None:
    """Write a model's measured response as .npz, or as .mat if the name ends so."""
    if model.impulse_response is None:
        raise ValueError("this model has no impulse response to save")
    write_response(path, model.impulse_response)


def random_paths(
    count: int = 5,
    *,
    max_delay_bins: int | None = None,
    max_doppler_bins: float | None = None,
    power_decay: float = 0.1,
    consecutive_delays: bool = False,
) -> ChannelModel:
    """Return a model of `count` rays that are drawn afresh for each frame, as in the paper.

    - `max_delay_bins`: Each delay l is a whole number of bins, uniform from 0 to this. The default
      is the frame's.
    - `max_doppler_bins`: Each Doppler is uniform within this either way. The default is the frame's
      plus ½.
    - `power_decay`: Gains are complex Gaussian, with variances that are proportional to
      exp(−power_decay · l) and add up to 1.
    - `consecutive_delays`: Whether the delays are 0, 1, 2 and so on, and not drawn.
    """
    recipe = RandomPaths(count, max_delay_bins, max_doppler_bins, power_decay, consecutive_delays)
    return ChannelModel(random_paths=recipe)


def drawn_paths(frame: FrameFormat, model: ChannelModel, seed: int = 0) -> ChannelModel:
    """Return the model with its random paths fixed at their first draw, to suit a stream."""
    if model.random_paths is None:
        return model
    recipe = ChannelModel(random_paths=model.random_paths, bulk_delay_samples=0)
    drawn = paths(kernel.FrameChannel(frame, recipe, seed).paths)
    return model.replace(taps=model.taps + drawn.taps, random_paths=None)


def profile(
    name: str,
    doppler_hz: float | None = None,
    *,
    speed_kmh: float | None = None,
    carrier_hz: float | None = None,
    delay_spread_s: float | None = None,
) -> ChannelModel:
    """Return a 3GPP channel, with Jakes fading, its exact delays and a mean power gain of 1.

    - `name`: One of `PROFILE_NAMES`, in any case. HST1 and HST3 are the scenarios of
      `high_speed_train`.
    - `doppler_hz`: The largest Doppler shift. In its place you may give both `speed_kmh` and
      `carrier_hz`.
    - `delay_spread_s`: The RMS delay spread, which TDL-A to TDL-E and the NTN profiles need.

    Example:

        >>> eva = otfs.channels.profile("EVA", speed_kmh=500, carrier_hz=4e9)
        >>> len(eva.taps), round(eva.taps[0].doppler_hz)
        (9, 1853)
    """
    name = _profile_name(name)
    table = PROFILES.get(name)
    if (table is not None and table.delay_unit_s is None) != (delay_spread_s is not None):
        cause = "needs a delay spread" if delay_spread_s is None else "has a fixed delay spread"
        raise ValueError(
            f"{name} {cause}: delay_spread_s is for TDL-A to TDL-E and NTN-TDL, such as 300e-9"
        )
    if table is None:
        scenario = _TRAIN_NAMES[name]
        return high_speed_train(scenario, doppler_hz, speed_kmh=speed_kmh, carrier_hz=carrier_hz)

    if doppler_hz is None and speed_kmh is not None and carrier_hz is not None:
        doppler_hz = max_doppler_hz(speed_kmh, carrier_hz)
    elif doppler_hz is None or speed_kmh is not None or carrier_hz is not None:
        raise ValueError(f"{name} needs either doppler_hz, or both speed_kmh and carrier_hz")
    if delay_spread_s is not None:
        require_range("delay_spread_s", delay_spread_s, 0, 1e-3)
    unit_s = table.delay_unit_s or delay_spread_s or 0
    taps = [
        Tap(10 ** (power_db / 20), doppler_hz=doppler_hz, fading=True, delay_s=delay * unit_s)
        for delay, power_db in table.taps
    ]
    if table.line_of_sight_db is not None:
        gain = 10 ** (table.line_of_sight_db / 20)
        taps.insert(0, Tap(gain, doppler_hz=LINE_OF_SIGHT_DOPPLER * doppler_hz))
    return normalized(ChannelModel(taps))


def _profile_name(name: str) -> str:
    for known in PROFILE_NAMES:
        if known.replace("-", "") == name.upper().replace("-", "").replace("_", ""):
            return known
    raise ValueError(f"the profile must be one of {', '.join(PROFILE_NAMES)}; got {name!r}")


def high_speed_train(
    scenario: int = 1,
    doppler_hz: float | None = None,
    *,
    speed_kmh: float | None = None,
    carrier_hz: float | None = None,
    start_s: float | None = None,
) -> ChannelModel:
    """Return one steady ray whose Doppler swings as a train passes each base station.

    This is the model of 3GPP TS 36.141 B.3.

    - `scenario`: It is 1 for open space, or 3 for a tunnel.
    - `doppler_hz`, `speed_kmh`, `carrier_hz`: The largest Doppler and the speed default to the
      standard's. With a speed alone, the scenario's carrier is kept.
    - `start_s`: The time since the train was halfway between two stations. By default the seed
      picks it.
    """
    if scenario not in TRAINS:
        raise ValueError(f"scenario must be 1 or 3; got {scenario!r}")
    if doppler_hz is not None and carrier_hz is not None:
        raise ValueError("give doppler_hz or carrier_hz, not both")
    spacing_m, distance_m, standard_kmh, standard_hz = TRAINS[scenario]
    speed_kmh = standard_kmh if speed_kmh is None else speed_kmh
    if carrier_hz is not None:
        doppler_hz = max_doppler_hz(speed_kmh, carrier_hz)
    elif doppler_hz is None:
        doppler_hz = standard_hz * speed_kmh / standard_kmh
    return ChannelModel(train=Train(spacing_m, distance_m, speed_kmh, doppler_hz, start_s))


def satellite_pass(
    model: ChannelModel | None = None,
    *,
    altitude_km: float = 600,
    carrier_hz: float = 2e9,
    peak_elevation_deg: float = 90,
    lowest_elevation_deg: float | None = None,
    elevation_deg: float | None = None,
    start_s: float | None = None,
) -> ChannelModel:
    """Return the model as heard from a satellite, whose motion shifts and stretches every path.

    The result's `satellite` gives the Doppler and the delay at any time.

    - `model`: The paths near the ground. The default is a line of sight.
    - `altitude_km`, `carrier_hz`, `peak_elevation_deg`: They are as for `SatellitePass`.
    - `elevation_deg`: The stream starts as the satellite rises through this elevation.
    - `start_s`: Or it starts this long after the highest point, or before it if negative.
    - `lowest_elevation_deg`: With neither, the seed picks a time while the satellite is above this
      elevation, which is 10° by default.
    """
    if elevation_deg is not None and start_s is not None:
        raise ValueError("give elevation_deg or start_s, not both")
    if lowest_elevation_deg is None:
        lowest_elevation_deg = min(SatellitePass().lowest_elevation_deg, peak_elevation_deg)
    orbit = SatellitePass(altitude_km, carrier_hz, peak_elevation_deg, lowest_elevation_deg)
    if elevation_deg is not None:
        start_s = orbit.time_at_s(elevation_deg)
    return (model or awgn()).replace(satellite=orbit.replace(start_s=start_s))


def stretched(
    model: ChannelModel,
    carrier_hz: float,
    *,
    common_doppler_hz: float = 0,
    period_s: float | None = None,
) -> ChannelModel:
    """Return the model with each path's Doppler ν also compressing time, by 1 + ν / carrier_hz.

    - `common_doppler_hz`: It adds to every path's Doppler, as the motion of the two ends does.
    - `period_s`: Each path's own Doppler swings as a cosine of this period, which keeps the delay
      spread bounded. Without it, paths keep their speeds and drift apart.
    """
    return model.replace(stretch=Stretch(carrier_hz, common_doppler_hz, period_s))


def normalized(model: ChannelModel, sample_rate_hz: float | None = None) -> ChannelModel:
    """Return the model scaled to a mean power gain of 1, so that an SNR is as received.

    For a response that was measured over a wider band than the signal's, give `sample_rate_hz`.
    Then only the gain within that band counts.
    """
    response = model.impulse_response
    if not model.taps and response is None:
        return model
    if model.random_paths or model.train:
        raise ValueError("only a model of taps alone can be normalized")
    power = model.power_gain
    if response is not None and sample_rate_hz is not None:
        require_range("sample_rate_hz", sample_rate_hz, 1, 1e12)
        power += _responses.power_gain_at(response, sample_rate_hz) - response.tap_powers.sum()
    if power <= 0:
        raise ValueError("the paths have no power, so they cannot be normalized")
    scale = 1 / math.sqrt(power)
    return model.replace(
        taps=[tap.replace(gain=tap.gain * scale) for tap in model.taps],
        impulse_response=response
        and _responses.with_gains(response, (response.h * scale).astype("c8")),
    )


def whole_delays(model: ChannelModel, sample_rate_hz: float) -> ChannelModel:
    """Return the model with each tap's delay rounded to whole samples, as many papers have it."""
    require_range("sample_rate_hz", sample_rate_hz, 1, 1e12)
    taps = [
        tap.replace(
            delay_samples=math.floor(tap.delay_samples + tap.delay_s * sample_rate_hz + 0.5),
            delay_s=0,
        )
        for tap in model.taps
    ]
    response = model.impulse_response
    return model.replace(
        taps=taps,
        impulse_response=response and _responses.on_whole_samples(response, sample_rate_hz),
    )
