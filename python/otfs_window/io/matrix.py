"""CSV tables that are a block of numbers, with or without a header.

Every error is a ValueError that names the file and the cause, and the line if there is one.
"""

import collections
import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .cells import (
    DELIMITERS,
    MOST_TITLE_ROWS,
    Line,
    Text,
    has_row_names,
    is_index,
    is_remarks,
    marks_in,
    read_lines,
    split,
    split_header,
    with_units,
)
from .numbers import is_number, parse_number
from .text import LARGEST_TEXT_BYTES, PathLike, canonical_name, line_error

# A table of the wrong size is read, so that the error can say what size it has.
_SPARE_CELLS = 20_000
_TITLE_BYTES = 1 << 20
_CELL_BYTES = 64
_LARGEST_DB = 600
_CELL = re.compile(r'[^\s;,|"]+')
_NUMERIC = re.compile(r"['(]?[-+−]?\.?\d|[-+]?(nan|inf)$|#\S", re.IGNORECASE)
_AXIS = re.compile(r"(time|t|freq|frequency|f)(_([mun]?s|[km]?hz))?")
# "Chebyshev 60 dB" is a title, and says nothing of the unit.
_IN_DB = re.compile(r"(\D*[\W_])?d[ _]?b\W*|.*[(\[]db[)\]]\W*", re.IGNORECASE)
_PARTS = {
    **dict.fromkeys(("real", "re", "i", "real_part"), "real"),
    **dict.fromkeys(("imag", "imaginary", "im", "q", "imag_part", "imaginary_part"), "imag"),
}
_RADIANS = {"phase_deg": math.pi / 180, "phase_degrees": math.pi / 180, "phase_rad": 1.0}


class AmbiguousCommas(ValueError):
    """Every line is like 0,5, which may be one number or two."""


@dataclass
class _Block:
    body: list[Line]
    table: list[list[str]]
    delimiter: str
    above: Line | None  #: a header, a title or a comment
    header: list[str]  #: one heading for each column, or none


def _starts_with_number(line: Line) -> bool:
    words = _CELL.findall(line.text[:1000])
    # "2 by 3 window" is a title, and "1, 2, x" is a row with a mistake in it.
    numeric = sum(_NUMERIC.match(word) is not None for word in words)
    return 2 * numeric > len(words) or (2 * numeric == len(words) > 0 and is_number(words[0]))


def _are_labels(cells: list[str]) -> bool:
    """What pandas puts above columns that have no names."""
    return bool(cells) and cells == [str(number) for number in range(len(cells))]


def _part_of(heading: str) -> str | None:
    name = canonical_name(heading)
    return _PARTS.get(name) or _PARTS.get(name.rpartition("_")[2])


def _heads(cells: list[str], row: list[str], row_width: int) -> bool:
    """Whether these cells, which name an index or remarks, are the header of that row."""
    if len(cells) < 2 or not row or is_number(cells[0]):
        return False
    if not cells[0]:
        named = _are_labels(cells[1:]) or not is_number(cells[1])
        return named and bool(row[0]) and row_width > 1
    optional = sum(map(is_remarks, cells[1:]))
    return (
        any(is_remarks(cell) or is_index(cell) for cell in cells)
        and any(map(is_number, row))
        and row_width >= len(cells) - optional
    )


def _sure_header(path: PathLike, text: Text) -> tuple[Line, str] | None:
    """A line and its delimiter, where the line cannot be a title and the rows may hold words."""
    for line, below in zip(text.lines[: MOST_TITLE_ROWS + 1], text.lines[1:], strict=False):
        for delimiter in DELIMITERS if line.text.startswith('"') else DELIMITERS[:-1]:
            cells = split_header(path, line, delimiter)
            row = split(path, below, delimiter) if len(cells) > 1 else []
            if _heads(cells, row, below.text.count(delimiter) + 1):
                return line, delimiter
        if _starts_with_number(line):
            break
    return None


def _names_two_columns(line: Line) -> bool:
    names = re.split(r"[,;]" if re.search("[,;]", line.text) else r"\s+", line.text.strip()[:200])
    return len(names) == 2 and (
        all(map(_part_of, names)) or is_index(names[0]) or canonical_name(names[1]) in _RADIANS
    )


def _delimiter_of(path: PathLike, body: list[Line], two_columns: bool | None) -> str:
    texts = [line.text.strip() for line in body]
    for delimiter in ";\t|":
        if any(delimiter in text for text in texts):
            return delimiter
    if all(re.match(r'"[^"]*" +[^\s,]', text) for text in texts):
        return " "
    if any(re.search(r"\d +[-+−]?\d", text) for text in texts) and not any(
        re.search(r', |[ij]|"', text.lower().replace("inf", "")) for text in texts
    ):
        return " "
    if not any("," in text for text in texts):
        return "," if all(is_number(text.strip('"')) for text in texts) else " "
    if any("." in text for text in texts) or not all(is_number(text) for text in texts):
        return ","
    # Every line is like 0,5: two cells, or one with a decimal comma.
    if two_columns is None and all("," in text for text in texts):
        cause = f"{texts[0]!r} could be one number or two; use decimal points or semicolons"
        raise AmbiguousCommas(str(line_error(path, body[0].number, cause)))
    return "," if two_columns else ";"


def _with_units_joined(path: PathLike, text: Text) -> Text:
    """A row of units becomes part of the header above it."""
    lines = text.lines
    for index, (line, below) in enumerate(pairwise(lines[: MOST_TITLE_ROWS + 2])):
        if _starts_with_number(line):
            break
        delimiter = next((one for one in DELIMITERS[:-1] if one in line.text), ",")
        if names := with_units(path, split_header(path, line, delimiter), below, delimiter):
            header = Line(line.number, delimiter.join(n.replace(delimiter, " ") for n in names))
            return text._replace(lines=[*lines[:index], header, *lines[index + 2 :]])
    return text


def _find_block(path: PathLike, text: Text, two_columns: bool | None) -> _Block:
    above: Line | None
    if sure := _sure_header(path, text):
        above, delimiter = sure
        body = [line for line in text.lines if line.number > above.number]
    else:
        start = next((i for i, line in enumerate(text.lines) if _starts_with_number(line)), None)
        if start is None:
            raise ValueError(f"{path}: no numbers in this file")
        body = text.lines[start:]
        comments = [line for line in text.comments if line.number < body[0].number]
        above = text.lines[start - 1] if start else max(comments, default=None)
        named = above is not None and _names_two_columns(above)
        delimiter = _delimiter_of(
            path, body, True if named and "," in body[0].text else two_columns
        )
    table = [split(path, line, delimiter) for line in body]
    widths = collections.Counter(map(len, table))
    for splitter in (delimiter, *DELIMITERS) if above else ():
        header = split_header(path, above, splitter) if above else []
        if header and has_row_names(body, table, len(header)):
            header.insert(0, "")
        if sure or len(header) == widths.most_common(1)[0][0]:
            return _Block(body, table, delimiter, above, header)
    return _Block(body, table, delimiter, above, [])


def _check_widths(path: PathLike, block: _Block, columns: list[int], width: int) -> None:
    for line, cells in zip(block.body, block.table, strict=True):
        short = len(cells) <= columns[-1] and line.text.count(block.delimiter) < columns[-1]
        if short or len(cells) > width:
            raise line_error(path, line.number, f"expected {width} cells; got {len(cells)}")
        for column in columns:
            if column >= len(cells) or not cells[column]:
                heading = block.header[column] if block.header else ""
                where = f"under {heading[:40]!r}" if heading else f"in column {column + 1}"
                raise line_error(path, line.number, f"the cell {where} is empty")


def _parse(
    path: PathLike, block: _Block, columns: list[int], in_db: list[bool]
) -> NDArray[np.complex128]:
    semicolons = any(";" in line.text for line in block.body)
    rows = [[cells[column] for column in columns] for cells in block.table]
    marks = marks_in(rows, block.delimiter if semicolons else ",")

    def value(cell: str, is_db: bool) -> complex:
        if not is_db:
            return parse_number(cell, marks)
        level = -math.inf if cell.lower() in ("-inf", "-infinity") else parse_number(cell, marks)
        if level.imag or level.real > _LARGEST_DB:
            raise ValueError(f"{cell!r} is not a level in dB")
        return complex(10 ** (level.real / 20))

    values = np.empty((len(rows), len(columns)), complex)
    for index, (line, cells) in enumerate(zip(block.body, rows, strict=True)):
        try:
            values[index] = list(map(value, cells, in_db))
        except ValueError as error:
            raise line_error(path, line.number, str(error)) from None
    return values


def _first_uneven_row(block: _Block, column: int) -> int | None:
    """None if the column rises in equal steps, as row numbers, times and frequencies do."""
    steps, previous = list[float](), None
    for index, cells in enumerate(block.table):
        try:
            value = float(cells[column].replace(",", ".").replace("−", "-").lstrip("'"))
        except (ValueError, IndexError):
            return index
        if previous is not None:
            steps.append(value - previous)
            if not (steps[0] > 0 and math.isclose(steps[-1], steps[0], rel_tol=0.2)):
                return index
        previous = value
    return None if steps else 0


def _is_skipped(path: PathLike, block: _Block, column: int) -> bool:
    """Whether a column is a margin, row names, an index or remarks."""
    if not any(cells[column : column + 1] not in ([], [""]) for cells in block.table):
        return not (block.header and block.header[column]) or is_remarks(block.header[column])
    if not block.header:
        return False
    heading, alone = block.header[column], len(block.header) == 1
    if is_remarks(heading):
        return not alone
    if not heading:
        return column == 0
    if not (is_index(heading) or (_AXIS.fullmatch(canonical_name(heading)) and not alone)):
        return False
    uneven = _first_uneven_row(block, column)
    if uneven and is_index(heading) and not alone and block.delimiter != " ":
        cause = f"{heading} does not rise evenly; a row is missing or out of order"
        raise line_error(path, block.body[uneven].number, cause)
    return uneven is None or (len(block.table) == 1 and not alone)


def _joined(
    path: PathLike, block: _Block, headings: list[str], values: NDArray[np.complex128]
) -> NDArray[np.complex128]:
    """Two columns that are the parts of complex numbers become one."""
    if len(headings) != 2 or block.above is None:
        return values
    for first, second in ((0, 1), (1, 0)):
        name = canonical_name(headings[second])
        if (_part_of(headings[first]), _part_of(headings[second])) == ("real", "imag"):
            return values[:, [first]] + 1j * values[:, [second]]
        if name in _RADIANS:
            return values[:, [first]] * np.exp(1j * _RADIANS[name] * values[:, [second]].real)
        if name == "phase":
            raise line_error(path, block.above.number, "name the unit: phase_deg or phase_rad")
    return values


def read_matrix(
    path: PathLike, *, shapes: Collection[tuple[int, int]] = (), two_columns: bool | None = None
) -> NDArray[np.complex128]:
    """A block of real or complex (1+2j, 1+2i) numbers, always as a 2-D array.

    Under a header, columns of row numbers or remarks are dropped, levels in dB become amplitudes,
    and real and imaginary parts, or magnitudes and phases, become one column.

    shapes: those that the caller can use. They set the limit on the file's size, and show whether
        a first row of 0, 1, 2, … is a header.
    two_columns: whether lines like 0,5 are two cells. If None, they are refused as ambiguous.
    """
    largest = max((rows + 1) * (columns + 1) for rows, columns in shapes or [(0, 0)])
    most_cells = _SPARE_CELLS + 4 * largest
    largest_bytes = min(_TITLE_BYTES + _CELL_BYTES * most_cells, LARGEST_TEXT_BYTES)
    text = read_lines(path, largest_bytes, most_cells)
    cell_count = 0
    for line in text.lines:
        cell_count += max(map(line.text.count, DELIMITERS[:-1])) or len(
            line.text.split(None, most_cells)
        )
        if cell_count > most_cells:
            raise line_error(path, line.number, f"this table may have at most {most_cells} cells")

    block = _find_block(path, _with_units_joined(path, text), two_columns)
    width = len(block.header) or collections.Counter(map(len, block.table)).most_common(1)[0][0]
    columns = [column for column in range(width) if not _is_skipped(path, block, column)]
    if not columns:
        line = block.above or block.body[0]
        raise line_error(path, line.number, "there is only an index; a column of values is missing")
    _check_widths(path, block, columns, width)

    headings = [block.header[column] for column in columns] if block.header else []
    title = block.above.text[:200] if block.above else ""
    in_db = [
        bool(_IN_DB.fullmatch(one[:200].strip())) for one in headings or [title] * len(columns)
    ]
    first, rest = block.table[0], block.table[1:]
    if (
        _are_labels(first)
        and (len(block.table), width) not in shapes
        and (len(rest), width) in shapes
        # pandas writes even a whole value with a point, so these are not values.
        and not any(cell.isdecimal() for cells in rest for cell in cells)
    ):
        block.body, block.table = block.body[1:], rest
    return _joined(path, block, headings, _parse(path, block, columns, in_db))
