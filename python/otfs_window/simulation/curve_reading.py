"""Curves from a file: this module's own results, or a table of someone else's."""

import json
import math
from collections.abc import Mapping
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any

from ..io.table import Row, read_table
from ..io.text import PathLike
from .packet_points import PacketPoint
from .points import Curve, Point

FORMAT = "otfs-simulation-results"
# A file has the lowest version that holds its points, so that earlier releases read what they can.
VERSIONS: dict[type, int] = {Point: 1, PacketPoint: 2}
CURVE_FIELDS = {"label": str, "command": str, "seed": int, "scenario": dict}
#: A spreadsheet would run a cell that starts with one of these as a formula.
FORMULA_STARTS = ("=", "+", "-", "@")

_MOST_POINTS = 20_000
_SHARES = ("fer", "ber", "per")
_QUANTITIES = (*_SHARES, "channel_mse", "goodput_bps")
_NUMBERS = {field.name: field.type for kind in VERSIONS for field in fields(kind)}
_ALIASES = {
    **dict.fromkeys(("snr", "snr_in_db", "es_n0", "es_n0_db", "esn0", "esn0_db"), "snr_db"),
    **dict.fromkeys(
        ("eb_n0", "eb_n0_db", "eb_no", "eb_no_db", "ebn0", "ebno", "ebno_db"), "ebn0_db"
    ),
    **dict.fromkeys(("bler", "block_error_rate", "frame_error_rate"), "fer"),
    **dict.fromkeys(("curve", "name", "series"), "label"),
    "bit_error_rate": "ber",
    "packet_error_rate": "per",
}


def _point_from(given: Mapping[str, float], of_packets: bool) -> Any:
    """A figure that is not given is NaN, a count 0, and an interval has no width."""
    if not {"snr_db", "ebn0_db"} & given.keys():
        raise ValueError("a point needs 'snr_db' or 'ebn0_db'")
    values: dict[str, Any] = {}
    for field in fields(kind := PacketPoint if of_packets else Point):
        absent = 0 if field.type is int else math.nan if field.default is MISSING else field.default
        middle = field.name.removesuffix("_low").removesuffix("_high")
        values[field.name] = given.get(field.name, given.get(middle, absent))
    for name in set(_QUANTITIES) & values.keys():
        if values[name] < 0 or (name in _SHARES and values[name] > 1):
            wanted = "from 0 to 1" if name in _SHARES else "linear, and not negative"
            raise ValueError(f"{name!r} must be {wanted}; got {values[name]:g}")
        # Rounding, as in a spreadsheet, may have put a value just outside its interval.
        values[f"{name}_low"] = min(values[f"{name}_low"], values[name])
        values[f"{name}_high"] = max(values[f"{name}_high"], values[name])
    return kind(**values)


def _are_packets(points: list[dict[str, float]]) -> bool:
    names = {name for point in points for name in point}
    if points and not names.intersection(_QUANTITIES):
        raise ValueError(f"a curve needs one of {', '.join(_QUANTITIES)}")
    return bool(names & {"per", "goodput_bps"})


def _member(parent: object, name: str, kind: Any, default: Any = None) -> Any:
    value = parent.get(name) if isinstance(parent, dict) else None
    if value is None:
        value = default
    elif kind is int and type(value) is float and value.is_integer():
        value = int(value)
    kinds = (int, float) if kind is float else (kind,)
    if type(value) not in kinds or (kind is float and not abs(value) < 1e300):  # type: ignore[arg-type]
        raise ValueError(f"'{name}' is missing or is not a valid {kind.__name__}")
    return value


def _numbers_in(point: object) -> dict[str, float]:
    if not isinstance(point, dict):
        raise ValueError("each of the 'points' must be an object")
    names = [name for name in _NUMBERS if point.get(name) is not None]
    return {name: _member(point, name, _NUMBERS[name]) for name in names}


def _curve_from(entry: object, label: str) -> Curve:
    listed = [_numbers_in(point) for point in _member(entry, "points", list)]
    of_packets = _are_packets(listed)
    origin = {
        name: _member(entry, name, kind, label if name == "label" else kind())
        for name, kind in CURVE_FIELDS.items()
    }
    return Curve(tuple(_point_from(point, of_packets) for point in listed), **origin)


def _check_version(version: float) -> None:
    if version not in VERSIONS.values():
        latest = max(VERSIONS.values())
        raise ValueError(f"it has version {version}, and this release reads 1 to {latest}")


def curves_in_json(text: str, path: PathLike) -> list[Curve]:
    """What `save` wrote, or the bare list of points that `otfs simulate --json` prints."""
    try:
        document = json.loads(text)
        if isinstance(document, list):
            return [_curve_from({"points": document}, Path(path).stem)]
        if _member(document, "format", str) != FORMAT:
            raise ValueError(f"'format' is not {FORMAT}")
        _check_version(_member(document, "version", int))
        return [_curve_from(one, Path(path).stem) for one in _member(document, "curves", list)]
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path}: cannot be read as simulation results in JSON: {error}") from None


def _text_in(row: Row, name: str) -> str:
    text = row.cells.get(name, "")
    return text[1:] if text[:1] == "'" and text[1:].lstrip().startswith(FORMULA_STARTS) else text


def _curve_in(rows: list[Row], label: str, command: str, seed: str) -> Curve:
    listed = [
        {
            name: round(row.number(name)) if kind is int else row.number(name)
            for name, kind in _NUMBERS.items()
            if name in row and row.text(name) != "nan"
        }
        for row in rows
    ]
    points, row = [], rows[0]
    version = row.number("version", 1)
    try:
        _check_version(int(version))
        of_packets = _are_packets(listed)
        for given, row in zip(listed, rows, strict=True):  # noqa: B007
            points.append(_point_from(given, of_packets))
    except ValueError as error:
        raise row.error(str(error)) from None
    # A spreadsheet rounds a long seed, which then identifies nothing.
    return Curve(tuple(points), label, int(seed) if seed.isdecimal() else 0, command=command)


def curves_in_table(path: PathLike) -> list[Curve]:
    """Rows with the same label, command and seed are one curve. Other columns are skipped."""
    columns = [*_NUMBERS, "label", "command", "seed", "version"]
    rows = read_table(
        path, columns, aliases=_ALIASES, most_rows=_MOST_POINTS, noun="points", skip_unknown=True
    )
    groups: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        origin = tuple(_text_in(row, name) for name in ("label", "command", "seed"))
        groups.setdefault(origin, []).append(row)
    return [
        _curve_in(group, label or Path(path).stem, command, seed)
        for (label, command, seed), group in groups.items()
    ]
