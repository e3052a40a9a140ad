"""Results on disk: JSON, which can be read back, or CSV for a spreadsheet."""

import csv
import io
import json
import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from ..io.output import write_file
from ..io.text import read_text
from .packet_points import PacketPoint
from .points import Curve, Point

_FORMAT = "otfs-simulation-results"
# A file has the lowest version that holds its points, so that earlier releases read what they can.
_VERSIONS: dict[type, int] = {Point: 1, PacketPoint: 2}
_CURVE_FIELDS = {"label": str, "command": str, "seed": int, "scenario": dict}


def results_format(path: str | os.PathLike[str]) -> str:
    """The format that a file name asks for."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".json", ".csv"):
        raise ValueError(f"{path}: the name of a results file must end in .json or .csv")
    return suffix[1:]


def _point_types(curves: Sequence[Curve]) -> set[type]:
    return {type(point) for curve in curves for point in curve.points} or {Point}


def _json_text(curves: Sequence[Curve]) -> str:
    """A line for each point, so that a diff shows which of them changed."""

    def curve_text(curve: Curve) -> str:
        head = [f' "{name}": {json.dumps(getattr(curve, name))},\n' for name in _CURVE_FIELDS]
        points = ",\n".join(f"  {json.dumps(asdict(point))}" for point in curve.points)
        return f'{{\n{"".join(head)} "points": [\n{points}\n]}}'

    listed = ", ".join(map(curve_text, curves))
    version = max(_VERSIONS[kind] for kind in _point_types(curves))
    return f'{{"format": "{_FORMAT}", "version": {version}, "curves": [{listed}]}}\n'


def _csv_text(curves: Sequence[Curve]) -> str:
    def as_text(cell: str) -> str:
        """A spreadsheet would run these as formulas."""
        return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell

    kind, *others = _point_types(curves)
    if others:
        raise ValueError("curves of frames and of packets have different columns: use .json")
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(
        [*(field.name for field in fields(kind)), "label", "seed", "command", "version"]
    )
    for curve in curves:
        origin = [as_text(curve.label), curve.seed, as_text(curve.command), _VERSIONS[kind]]
        writer.writerows([*asdict(point).values(), *origin] for point in curve.points)
    return text.getvalue()


def save(curves: Iterable[Curve], path: str | os.PathLike[str]) -> None:
    """Write curves as .json or .csv. A failure leaves an existing file as it was."""
    to_text = _json_text if results_format(path) == "json" else _csv_text
    write_file(path, to_text(list(curves)).encode(errors="replace"))


def _member(parent: object, name: str, kind: Any) -> Any:
    value = parent.get(name) if isinstance(parent, dict) else None
    kinds = (int, float) if kind is float else (kind,)
    if type(value) not in kinds or (type(value) is float and not math.isfinite(value)):
        raise ValueError(f"'{name}' is missing or is not a valid {kind.__name__}")
    return value


def _curve_from(entry: object) -> Curve:
    listed = _member(entry, "points", list)
    of_packets = any(isinstance(point, dict) and "per" in point for point in listed)
    point_type = PacketPoint if of_packets else Point
    points = tuple(
        point_type(**{f.name: _member(point, f.name, f.type) for f in fields(point_type)})
        for point in listed
    )
    return Curve(
        points, **{name: _member(entry, name, kind) for name, kind in _CURVE_FIELDS.items()}
    )


def load(path: str | os.PathLike[str]) -> list[Curve]:
    """Read the JSON that `save` wrote."""
    content = read_text(path)
    try:
        document = json.loads(content)
        if _member(document, "format", str) != _FORMAT:
            raise ValueError(f"'format' is not {_FORMAT}")
        if (version := _member(document, "version", int)) not in _VERSIONS.values():
            latest = max(_VERSIONS.values())
            raise ValueError(f"it has version {version}, and this release reads 1 to {latest}")
        return [_curve_from(entry) for entry in _member(document, "curves", list)]
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path}: cannot be read as simulation results in JSON: {error}") from None
