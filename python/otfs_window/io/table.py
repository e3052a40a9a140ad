"""CSV tables: with named columns (`read_table`) or as a block of numbers (`read_matrix`).

Cells may be split by commas, semicolons, tabs, bars or spaces. Blank rows, # comments and titles
above the table are skipped. Every error is a ValueError that names the file, line and cause.
"""

import csv
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .numbers import decimal_marks, is_number, parse_number
from .text import PathLike, canonical_name, line_error, read_text, unknown_name

# The comma follows those that can surround a decimal comma, and wins no tie against them.
_DELIMITERS = (";", "\t", "|", ",", " ")
_MOST_TITLE_ROWS = 20
# A spreadsheet's errors (#N/A, #DIV/0!, #NAME?, ####) are cells, not comments.
_ERROR_CELL = r"#(N/A|NV|[A-Z/0]+[!?]|#+(?=[,;\t]))"
_COMMENT = re.compile(rf'\s*"?(?!{_ERROR_CELL})(#|(?i:sep=))')
_COMPLEX_HEADERS = (["real", "imag"], ["real", "imaginary"], ["re", "im"], ["i", "q"])

_Line = tuple[int, str]


@dataclass(frozen=True)
class Row:
    """One row of a table. `name in row` says whether that cell is filled."""

    path: PathLike
    line: int
    cells: Mapping[str, str]
    marks: set[str]

    def __contains__(self, name: str) -> bool:
        return name in self.cells

    def error(self, cause: str) -> ValueError:
        """The error to raise for this row."""
        return line_error(self.path, self.line, cause)

    def text(self, name: str, default: str | None = None) -> str:
        """A cell in lower case. An empty one is an error unless there is a default."""
        if name in self.cells:
            return self.cells[name].casefold()
        if default is None:
            raise self.error(f"{name} is empty")
        return default

    def complex_number(self, name: str, default: complex | None = None) -> complex:
        if name not in self.cells and default is not None:
            return default
        text = self.text(name)
        try:
            return parse_number(text, self.marks)
        except ValueError as error:
            raise self.error(f"{name}: {error}") from None

    def number(self, name: str, default: float | None = None) -> float:
        value = self.complex_number(name, default)
        if value.imag:
            raise self.error(f"{name} must be a real number; got {self.cells[name]}")
        return value.real


def _content_lines(path: PathLike) -> list[_Line]:
    return [
        (number, line)
        for number, line in enumerate(read_text(path).split("\n"), 1)
        if line.strip(' \t;,|"') and not _COMMENT.match(line)
    ]


def _split(path: PathLike, line: _Line, delimiter: str) -> list[str]:
    text = line[1].strip() if delimiter == " " else line[1]
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise line_error(path, line[0], str(error)) from None
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _marks(rows: list[list[str]], delimiter: str) -> set[str]:
    marks = decimal_marks(cell for row in rows for cell in row)
    # Semicolons come from the countries where 1.500 may be a whole number.
    return marks if marks or delimiter == ";" else {"."}


def _find_header(path: PathLike, lines: list[_Line], known: Collection[str]) -> tuple[int, str]:
    """The row and delimiter that give the most known column names."""
    best_count, best = 0, (0, "")
    for index, line in enumerate(lines[: _MOST_TITLE_ROWS + 1]):
        for delimiter in _DELIMITERS:
            names = {canonical_name(cell) for cell in _split(path, line, delimiter)}
            count = len(names.intersection(known))
            if count > best_count:
                best_count, best = count, (index, delimiter)
    if not best_count:
        line_number = lines[0][0] if lines else 1
        raise line_error(path, line_number, f"no header row; the columns are {', '.join(known)}")
    return best


def read_table(
    path: PathLike,
    columns: Collection[str],
    *,
    required: Collection[str] = (),
    aliases: Mapping[str, str] | None = None,
) -> list[Row]:
    """The rows under a header, at least one.

    `columns` are all the names allowed, in snake case: "Doppler (Hz)" matches doppler_hz.
    `aliases` maps other spellings to them.
    """
    names = {**{name: name for name in columns}, **(aliases or {})}
    lines = _content_lines(path)
    start, delimiter = _find_header(path, lines, names)
    header_line = lines[start][0]
    header: list[str] = []
    for cell in _split(path, lines[start], delimiter):
        name = names.get(canonical_name(cell), "")
        if cell and not name:
            raise line_error(path, header_line, unknown_name("column", cell, columns))
        if name and name in header:
            raise line_error(path, header_line, f"column {name} appears twice")
        header.append(name)
    for name in required:
        if name not in header:
            raise line_error(path, header_line, f"column {name} is missing")
    for line in lines[:start]:
        if all(is_number(cell) for cell in _split(path, line, delimiter)):
            raise line_error(path, line[0], "numbers above the header row")

    body = lines[start + 1 :]
    if not body:
        raise line_error(path, header_line, "no rows below the header")
    table = [_split(path, line, delimiter) for line in body]
    marks = _marks(table, delimiter)
    rows = []
    for (number, text), cells in zip(body, table, strict=True):
        if len(cells) > len(header) or any(c and not n for n, c in zip(header, cells)):  # noqa: B905
            hint = "; decimal commas need semicolons between cells" if delimiter == "," else ""
            raise line_error(path, number, f"a cell has no column name above it{hint}")
        if len(cells) < len(header) and text.count(delimiter) < len(header) - 1:
            raise line_error(path, number, f"expected {len(header)} cells; got {len(cells)}")
        filled = {name: cell for name, cell in zip(header, cells, strict=False) if cell}
        rows.append(Row(path, number, filled, marks))
    return rows


def _starts_with_number(line: str) -> bool:
    words = [word for word in re.split(r'[\s;,|"]+', line) if word]
    # "2 by 3 window" is a title, and "1, 2, x" is a row with a mistake in it.
    numeric = sum(bool(re.match(r"['(]?[-+−]?\.?\d|[-+]?(nan|inf)$|#\S", w, re.I)) for w in words)
    return 2 * numeric > len(words) or (is_number(words[0]) and 2 * numeric == len(words))


def _matrix_delimiter(path: PathLike, body: list[_Line], two_columns: bool | None) -> str:
    texts = [text.strip() for _, text in body]
    for delimiter in ";\t|":
        if any(delimiter in text for text in texts):
            return delimiter
    if any(re.search(r"\d +[-+−]?\d", text) for text in texts) and not any(
        re.search(r', |[ij]|"', text) for text in texts
    ):
        return " "
    if not any("," in text for text in texts):
        return "," if all(is_number(text.strip('"')) for text in texts) else " "
    if any("." in text for text in texts) or not all(is_number(text) for text in texts):
        return ","
    # Every line is like 0,5: two cells, or one with a decimal comma.
    if two_columns is None and all("," in text for text in texts):
        cause = f"{texts[0]!r} could be one number or two; use decimal points or semicolons"
        raise line_error(path, body[0][0], cause)
    return "," if two_columns else ";"


def read_matrix(path: PathLike, *, two_columns: bool | None = None) -> NDArray[np.complex128]:
    """A block of real or complex (1+2j, 1+2i) numbers, always as a 2-D array.

    Two columns headed real and imag are one complex column. Lines like 0,5 are ambiguous unless
    `two_columns` says whether the caller expects exactly two columns.
    """
    lines = _content_lines(path)
    start = next((i for i, (_, text) in enumerate(lines) if _starts_with_number(text)), None)
    if start is None:
        raise ValueError(f"{path}: no numbers in this file")
    body = lines[start:]
    header = canonical_name(lines[start - 1][1]).split("_") if start else []
    in_parts = header in _COMPLEX_HEADERS or header[::-1] in _COMPLEX_HEADERS
    delimiter = _matrix_delimiter(path, body, True if in_parts else two_columns)
    table = [_split(path, line, delimiter) for line in body]
    marks = _marks(table, delimiter if any(";" in text for _, text in body) else ",")
    width = 2 if in_parts else len(table[0])
    values = np.empty((len(table), width), complex)
    for index, ((number, _), cells) in enumerate(zip(body, table, strict=True)):
        if len(cells) != width:
            raise line_error(path, number, f"expected {width} cells; got {len(cells)}")
        try:
            values[index] = [parse_number(cell, marks) for cell in cells]
        except ValueError as error:
            raise line_error(path, number, str(error)) from None
    if in_parts:
        return values @ np.array([[1], [1j]] if header in _COMPLEX_HEADERS else [[1j], [1]])
    return values
