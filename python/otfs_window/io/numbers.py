"""Numbers as people type them, with either decimal mark."""

import cmath
import re
from collections.abc import Iterable

_REAL = r"(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?"
_NUMBER = re.compile(rf"[+-]?(?:{_REAL}(?:[+-](?:{_REAL})?j)?|{_REAL}j)", re.ASCII)
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
# Commas or points part the thousands for certain only if there are two, or the other mark follows.
_GROUPED = re.compile(
    r"[+\-−]?[1-9]\d{0,2}(?P<separator>[., \u202f])\d{3}"
    r"(?P<groups>(?:(?P=separator)\d{3})*)(?P<fraction>(?!(?P=separator))[.,]\d+)?",
    re.ASCII,
)
_LONGEST_NUMBER = 100


def _tidy(text: str) -> str:
    text = text.strip().lower().replace("−", "-").removeprefix("'")
    if text.startswith("(") and text.endswith(("i)", "j)")):
        text = text[1:-1]
    return re.sub(r"i$", "j", re.sub(r" ?([+-]) ?", r"\1", text))


def is_number(text: str) -> bool:
    return len(text) <= _LONGEST_NUMBER and _NUMBER.fullmatch(_tidy(text)) is not None


def ungrouped(cell: str) -> str:
    """A cell such as 1,250.5, 1.250.000 or 1 250 without its thousands separators."""
    match = _GROUPED.fullmatch(cell)
    if match and (match["groups"] or match["fraction"] or match["separator"].isspace()):
        return cell.replace(match["separator"], "")
    return cell


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell uses in a way that cannot be a thousands separator."""
    marks: set[str] = set()
    for cell in cells:
        for mark in {".", ","} - marks:
            if mark in cell and is_number(cell) and not _COULD_BE_THOUSANDS.fullmatch(_tidy(cell)):
                marks.add(mark)
    return marks


def parse_number(text: str, marks: set[str]) -> complex:
    """A finite number. `marks` are the file's decimal marks, which decide what 1,500 means."""
    if not is_number(text):
        raise ValueError(f"{text[:40]!r} is not a number")
    tidy = _tidy(text)
    grouped = _COULD_BE_THOUSANDS.fullmatch(tidy)
    if grouped and marks != {grouped[1]}:
        whole = tidy.replace(grouped[1], "")
        raise ValueError(
            f"{text!r} is ambiguous; write {whole} for the whole number or {tidy}0 for the fraction"
        )
    value = complex(tidy.replace(",", "."))
    if not cmath.isfinite(value):
        raise ValueError(f"{text!r} is too large")
    return value
