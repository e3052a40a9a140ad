"""CSV tables with named columns.

Blank rows, comments, titles above the table and columns of row numbers or remarks are skipped.
Every error is a ValueError that names the file, line and cause.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import zip_longest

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
from .numbers import is_number, parse_number, ungrouped
from .text import PathLike, canonical_name, line_error, unknown_name

_TITLE_BYTES = 1 << 20
_ROW_BYTES = 1 << 10
_LONGEST_HEADER = 1 << 12
# In a header, for a column that is not read.
_SKIPPED = " "
# How R writes an empty cell.
_MISSING = "NA"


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
            return parse_number(ungrouped(text), self.marks)
        except ValueError as error:
            raise self.error(f"{name}: {error}") from None

    def number(self, name: str, default: float | None = None) -> float:
        value = self.complex_number(name, default)
        if value.imag:
            raise self.error(f"{name} must be a real number; got {self.cells[name]}")
        return value.real


@dataclass(frozen=True)
class _Header:
    line: int
    cells: list[str]
    delimiter: str


def _best_header(
    path: PathLike, candidates: list[Line], lines: list[Line], known: Collection[str]
) -> _Header | None:
    """The row and delimiter that give the most known column names."""
    best_count, best = 0, None
    for line in (line for line in candidates if len(line.text) <= _LONGEST_HEADER):
        below = next((one for one in lines if one.number > line.number), line)
        for delimiter in DELIMITERS:
            cells, number = split_header(path, line, delimiter), line.number
            if joined := with_units(path, cells, below, delimiter):
                cells, number = joined, below.number
            count = len(set(map(canonical_name, cells)).intersection(known))
            if count > best_count:
                best_count, best = count, _Header(number, cells, delimiter)
    return best


def _find_header(path: PathLike, text: Text, known: Mapping[str, str]) -> _Header:
    lines = text.lines
    if header := _best_header(path, lines[: MOST_TITLE_ROWS + 1], lines, known):
        return header
    first = next((line for line in lines if line.text.lstrip(' \t"+-.')[:1].isdigit()), None)
    above = [line for line in text.comments if first is None or line.number < first.number]
    header = _best_header(path, above[: -MOST_TITLE_ROWS - 1 : -1], lines, known)
    if header is None:
        cause = f"no header row; the columns are {', '.join(dict.fromkeys(known.values()))}"
        raise line_error(path, lines[0].number if lines else 1, cause)
    # numpy.savetxt takes the header as one string, which need not match its delimiter.
    for delimiter in (header.delimiter, *DELIMITERS) if first else ():
        if first and len(split(path, first, delimiter)) == len(header.cells):
            return _Header(header.line, header.cells, delimiter)
    return header


def _column_names(
    path: PathLike, header: _Header, names: Mapping[str, str], skip_unknown: bool
) -> list[str]:
    found: list[str] = []
    for cell in header.cells:
        name = names.get(canonical_name(cell), "")
        if name and name in found:
            raise line_error(path, header.line, f"column {name} appears twice")
        # pandas and R leave their index, in the first column, without a name.
        if not name and (is_index(cell) or is_remarks(cell) or skip_unknown or not (cell or found)):
            name = _SKIPPED
        if cell and not name:
            columns = dict.fromkeys(names.values())
            raise line_error(path, header.line, unknown_name("column", cell, columns))
        found.append(name)
    return found


def read_table(
    path: PathLike,
    columns: Collection[str],
    *,
    required: Collection[str] = (),
    aliases: Mapping[str, str] | None = None,
    most_rows: int = 10_000,
    noun: str = "rows",
    skip_unknown: bool = False,
) -> list[Row]:
    """The rows under a header: at least one, and at most `most_rows`, which errors call `noun`.

    `columns` are all the names allowed, in snake case: "Doppler (Hz)" matches doppler_hz.
    `aliases` maps other spellings to them. Unless `skip_unknown` is set, another name is taken for
    a misspelling and refused.
    """
    names = {**{name: name for name in columns}, **(aliases or {})}
    text = read_lines(path, _TITLE_BYTES + _ROW_BYTES * most_rows, most_rows, noun)
    found = _find_header(path, text, names)
    header, delimiter = _column_names(path, found, names, skip_unknown), found.delimiter
    for name in required:
        if name not in header:
            raise line_error(path, found.line, f"column {name} is missing")
    for line in text.lines:
        if line.number < found.line and all(map(is_number, split(path, line, delimiter))):
            raise line_error(path, line.number, "numbers above the header row")

    body = [line for line in text.lines if line.number > found.line]
    if not body:
        raise line_error(path, found.line, "no rows below the header")
    if len(body) > most_rows:
        cause = f"this table may have at most {most_rows} {noun}"
        raise line_error(path, body[most_rows].number, cause)
    table = [_cells(path, line, header, delimiter) for line in body]
    if has_row_names(body, table, len(header)):
        header.insert(0, _SKIPPED)
    needed = max(index + 1 for index, name in enumerate(header) if name.strip())
    filled = []
    for (number, row), cells in zip(body, table, strict=True):
        pairs = list(zip_longest(header, cells, fillvalue=""))
        if any(cell and not name for name, cell in pairs):
            hint = "; decimal commas need semicolons between cells" if delimiter == "," else ""
            raise line_error(path, number, f"a cell has no column name above it{hint}")
        if len(cells) < needed and row.count(delimiter) < needed - 1:
            raise line_error(path, number, f"expected {len(header)} cells; got {len(cells)}")
        filled.append({n: cell for n, cell in pairs if n.strip() and cell not in ("", _MISSING)})
    marks = marks_in((list(cells.values()) for cells in filled), delimiter)
    return [Row(path, line.number, cells, marks) for line, cells in zip(body, filled, strict=True)]


def _cells(path: PathLike, line: Line, header: list[str], delimiter: str) -> list[str]:
    if line.text.count(delimiter) > _ROW_BYTES + len(header):
        raise line_error(path, line.number, f"expected {len(header)} cells; got far more")
    cells = split(path, line, delimiter)
    # Between spaces, the words of a closing remark look like further cells.
    if delimiter == " " and header[-1] == _SKIPPED and not line.text.startswith('"'):
        return cells[: len(header)]
    return cells
