"""A channel's paths as a CSV table."""

import cmath
import math

from .._checks import require_range
from .._native import ChannelModel, Tap
from .._profiles import LINE_OF_SIGHT_DOPPLER
from .table import Row, read_table
from .text import PathLike

_SECONDS = {"delay_ps": 1e-12, "delay_ns": 1e-9, "delay_us": 1e-6, "delay_ms": 1e-3, "delay_s": 1.0}
_HERTZ = {"doppler_hz": 1.0, "doppler_khz": 1e3}
_RADIANS = {"phase_deg": math.pi / 180, "phase_rad": 1.0}
_DELAYS = ("delay_samples", *_SECONDS)
_GAINS = ("power_db", "power_linear", "gain", "gain_real")
_COLUMNS = (*_DELAYS, *_GAINS, "gain_imag", *_RADIANS, *_HERTZ, "fading")
# Those of the 3GPP tables and of MATLAB's channel objects are among them.
_ALIASES = {
    **dict.fromkeys(("gain_db", "amplitude_db", "magnitude_db", "power_in_db"), "power_db"),
    **dict.fromkeys(("relative_power_db", "average_power_db", "path_gain_db"), "power_db"),
    **dict.fromkeys(("amplitude", "magnitude", "gain_linear", "amplitude_linear"), "gain"),
    **{f"{kind}_{name}": name for kind in ("path", "relative", "excess_tap") for name in _DELAYS},
    **{name.replace("_", "_shift_"): name for name in _HERTZ},
    "gain_re": "gain_real",
    "gain_im": "gain_imag",
    "phase_degrees": "phase_deg",
    "fading_distribution": "fading",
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
    most = ChannelModel.largest_tap_count
    rows = read_table(path, _COLUMNS, aliases=_ALIASES, most_rows=most, noun="paths")
    return [_tap(row, max_doppler_hz) for row in rows]


def _tap(row: Row, max_doppler_hz: float | None) -> Tap:
    fading = _FADINGS.get(row.text("fading", "steady"))
    if fading is None:
        raise row.error(f"fading must be steady, rayleigh or los; got {row.text('fading')!r}")
    if fading == "steady" or any(name in row for name in _HERTZ):
        doppler_hz = _in_any_unit(row, _HERTZ)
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
    elif column == "power_linear":
        if (power := row.number(column)) < 0:
            raise row.error(f"power_linear must not be negative; got {power:g}")
        gain = complex(math.sqrt(power))
    elif column == "gain":
        gain = row.complex_number(column)
    else:
        gain = complex(row.number(column), row.number("gain_imag", 0))
    return gain * cmath.rect(1, _in_any_unit(row, _RADIANS))


def _in_any_unit(row: Row, units: dict[str, float]) -> float:
    """A quantity that is 0 unless given."""
    if not any(name in row for name in units):
        return 0.0
    column = _only_one(row, tuple(units))
    return row.number(column) * units[column]


def _only_one(row: Row, columns: tuple[str, ...]) -> str:
    given = [name for name in columns if name in row]
    if len(given) != 1:
        got = " and ".join(given) or "none"
        raise row.error(f"a path needs exactly one of {', '.join(columns)}; got {got}")
    return given[0]
