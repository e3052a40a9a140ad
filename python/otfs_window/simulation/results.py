"""Results on disk: JSON, which can be read back, or CSV for a spreadsheet."""

import csv
import io
import json
import math
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from ..io.output import write_file
from ..io.text import read_text
from .curve_reading import (
    CURVE_FIELDS,
    FORMAT,
    FORMULA_STARTS,
    VERSIONS,
    curves_in_json,
    curves_in_table,
)
from .points import Curve, Point

_TABLE_SUFFIXES = (".csv", ".tsv")
_JSON_START = re.compile(r"\s*(\[\s*)?\{")


def results_format(path: str | os.PathLike[str]) -> str:
    """The format that a file name asks for."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".json", ".csv"):
        raise ValueError(f"{path}: the name of a results file must end in .json or .csv")
    return suffix[1:]


def _point_types(curves: Sequence[Curve]) -> set[type]:
    return {type(point) for curve in curves for point in curve.points} or {Point}


def _known(point: Any) -> dict[str, Any]:
    """With None for what a loaded curve did not give."""
    return {name: None if math.isnan(value) else value for name, value in asdict(point).items()}


def _json_text(curves: Sequence[Curve]) -> str:
    """A line for each point, so that a diff shows which of them changed."""

    def curve_text(curve: Curve) -> str:
        head = [f' "{name}": {json.dumps(getattr(curve, name))},\n' for name in CURVE_FIELDS]
        points = ",\n".join(f"  {json.dumps(_known(point))}" for point in curve.points)
        return f'{{\n{"".join(head)} "points": [\n{points}\n]}}'

    listed = ", ".join(map(curve_text, curves))
    version = max(VERSIONS[kind] for kind in _point_types(curves))
    return f'{{"format": "{FORMAT}", "version": {version}, "curves": [{listed}]}}\n'


def _csv_text(curves: Sequence[Curve]) -> str:
    def as_text(cell: str) -> str:
        """A spreadsheet would run these as formulas."""
        return f"'{cell}" if cell.lstrip().startswith(FORMULA_STARTS) else cell

    kind, *others = _point_types(curves)
    if others:
        raise ValueError("curves of frames and of packets have different columns: use .json")
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(
        [*(field.name for field in fields(kind)), "label", "seed", "command", "version"]
    )
    for curve in curves:
        origin = [as_text(curve.label), curve.seed, as_text(curve.command), VERSIONS[kind]]
        writer.writerows([*_known(point).values(), *origin] for point in curve.points)
    return text.getvalue()


def save(curves: Iterable[Curve], path: str | os.PathLike[str]) -> None:
    """Write curves as .json or .csv. A failure leaves an existing file as it was."""
    to_text = _json_text if results_format(path) == "json" else _csv_text
    write_file(path, to_text(list(curves)).encode(errors="replace"))


def load(path: str | os.PathLike[str]) -> list[Curve]:
    """Return the curves that `save` or `otfs simulate --json` wrote, or those in another's table.

    A table needs a column `snr_db` or `ebn0_db`, and one or more of `fer`, `ber`, `channel_mse`,
    `per` and `goodput_bps`. Figures that a file lacks are NaN, and counts are 0. The default label
    is the file's name.
    """
    if Path(path).suffix.lower() not in _TABLE_SUFFIXES:
        text = read_text(path)
        # A pipe cannot be read a second time.
        if _JSON_START.match(text) or Path(path).suffix.lower() == ".json" or Path(path).is_fifo():
            return curves_in_json(text, path)
    return curves_in_table(path)
