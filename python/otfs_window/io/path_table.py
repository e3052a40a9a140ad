"""A channel's paths as a CSV table."""

import cmath
import math

from .._checks import require_range
from .._native import ChannelModel, Tap
from .._profiles import LINE_OF_SIGHT_DOPPLER
from .table import Row, read_table
from .text import PathLike

_SECONDS = {"delay_ns": 1e-9, "delay_us": 1e-6, "delay_s": 1.0}
_DELAYS = ("delay_samples", *_SECONDS)
_GAINS = ("power_db", "gain", "gain_real")
_COLUMNS = (*_DELAYS, *_GAINS, "gain_imag", "phase_deg", "doppler_hz", "fading")
_ALIASES = {
    "gain_db": "power_db",
    "relative_power_db": "power_db",
    "amplitude": "gain",
    "gain_re": "gain_real",
    "gain_im": "gain_imag",
    "delay_μs": "delay_us",
}
_FADINGS = {
    **dict.fromkeys(("steady", "none", "no", "false", "0"), "steady"),
    **dict.fromkeys(("rayleigh", "jakes", "yes", "true", "1"), "rayleigh"),
    "los": "los",
}


def read_taps(path: PathLike, max_doppler_hz: float | None) -> list[Tap]:
    """One Tap for each row: see `channels.from_csv`."""
    if max_doppler_hz is not None:
        require_range("doppler_hz", max_doppler_hz, 0, 1e9)
    rows = read_table(path, _COLUMNS, aliases=_ALIASES)
    if len(rows) > ChannelModel.largest_tap_count:
        cause = f"a channel has at most {ChannelModel.largest_tap_count} paths; got {len(rows)}"
        raise rows[ChannelModel.largest_tap_count].error(cause)
    return [_tap(row, max_doppler_hz) for row in rows]


def _tap(row: Row, max_doppler_hz: float | None) -> Tap:
    fading = _FADINGS.get(row.text("fading", "steady"))
    if fading is None:
        raise row.error(f"fading must be steady, rayleigh or los; got {row.text('fading')!r}")
    if fading == "steady" or "doppler_hz" in row:
        doppler_hz = row.number("doppler_hz", 0)
    elif max_doppler_hz is None:
        raise row.error(f"a {fading} path needs a doppler_hz, here or for the whole channel")
    else:
        doppler_hz = max_doppler_hz * (LINE_OF_SIGHT_DOPPLER if fading == "los" else 1)

    tap = Tap(_gain(row), doppler_hz=doppler_hz, fading=fading == "rayleigh")
    column = _only_one(row, _DELAYS)
    delay = row.number(column)
    if delay < 0:
        raise row.error(f"{column} must not be negative; got {delay:g}")
    if column in _SECONDS:
        tap = tap.replace(delay_s=delay * _SECONDS[column])
    else:
        tap = tap.replace(delay_samples=delay)
    try:
        ChannelModel([tap])
    except ValueError as error:
        raise row.error(str(error)) from None
    return tap


def _gain(row: Row) -> complex:
    column = _only_one(row, _GAINS)
    if "gain_imag" in row and column != "gain_real":
        raise row.error(f"gain_imag goes with gain_real, not with {column}")
    if column == "power_db":
        if (power_db := row.number(column)) > 120:
            raise row.error(f"power_db must be at most 120; got {power_db:g}")
        gain = complex(10 ** (power_db / 20))
    elif column == "gain":
        gain = row.complex_number(column)
    else:
        gain = complex(row.number(column), row.number("gain_imag", 0))
    return gain * cmath.rect(1, math.radians(row.number("phase_deg", 0)))


def _only_one(row: Row, columns: tuple[str, ...]) -> str:
    given = [name for name in columns if name in row]
    if len(given) != 1:
        got = " and ".join(given) or "none"
        raise row.error(f"a path needs exactly one of {', '.join(columns)}; got {got}")
    return given[0]
