"""A table's text as lines and cells, however NumPy, pandas, R, MATLAB or a spreadsheet wrote it.

Cells may be split by commas, semicolons, tabs, bars or spaces. Comments start with # or %.
"""

import csv
import re
from collections.abc import Iterable
from itertools import zip_longest
from typing import NamedTuple

from .numbers import decimal_marks
from .text import PathLike, canonical_name, line_error, read_text

# The comma follows those that can surround a decimal comma, and wins no tie against them.
DELIMITERS = (";", "\t", "|", ",", " ")
MOST_TITLE_ROWS = 20

_MOST_COMMENTS = 10_000
_LONGEST_HEADER = 1 << 16
# A spreadsheet's errors (#N/A, #DIV/0!, #NAME?, ####) are cells, not comments.
_ERROR_CELL = r"#(N/A|NV|[A-Z/0]+[!?]|#{2,}(?=[,;\t]))"
_COMMENT = re.compile(rf'\s*"?(?!{_ERROR_CELL})(#+|%+|(?i:sep=))')
_FILLED_LINE = re.compile(r'^[ \t;,|"]*[^ \t;,|"\n].*', re.MULTILINE)
_UNITS = {*("s", "ms", "us", "ns", "ps", "samples"), *("hz", "khz", "db", "deg", "rad", "linear")}
_LONGEST_REMARK = 2000
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"(?:[^"]|"")*$')
_CLOSING_QUOTE = re.compile(r'(?:[^"]|"")*"(?=[,;\t\n]|$).*')
_INDEX = re.compile(
    r"(?:(?:tap|path|ray|row|sample|symbol|subcarrier)_?)?(?:index|idx|id|no|nr|number|num)"
    r"|tap|path|ray|row|sample|symbol|subcarrier|bin|[nkm]|unnamed_\d+"
)
_REMARKS = re.compile(r"(?:remark|comment|note|description|name|label|source|reference)s?")


class Line(NamedTuple):
    number: int
    text: str


class Text(NamedTuple):
    """`comments` are those above the first number, without their mark: one may be the header."""

    lines: list[Line]
    comments: list[Line]


def read_lines(path: PathLike, largest_bytes: int, most_rows: int, noun: str = "rows") -> Text:
    """Blank rows are skipped. Reading stops as soon as there are far more than `most_rows`."""
    text = read_text(path, largest_bytes)
    found, number, position, comment_count = Text([], []), 1, 0, 0
    end = 0
    while match := _FILLED_LINE.search(text, end):
        number += text.count("\n", position, match.start())
        position, end = match.span()
        if mark := _COMMENT.match(match[0]):
            if (comment_count := comment_count + 1) > _MOST_COMMENTS + most_rows:
                raise line_error(path, number, f"more than {comment_count - 1:,} comments")
            if len(found.lines) <= MOST_TITLE_ROWS:
                found.comments.append(Line(number, match[0][mark.end() :]))
        elif len(found.lines) > most_rows + MOST_TITLE_ROWS + 1:
            raise line_error(path, number, f"this table may have at most {most_rows} {noun}")
        else:
            end = _end_of_row(text, match)
            found.lines.append(Line(number, text[position:end].replace("\n", " ")))
    return found


def _end_of_row(text: str, line: re.Match[str]) -> int:
    """A quoted cell, such as a remark, may run over several lines."""
    end = line.end()
    if line[0].count('"') % 2 and _OPEN_QUOTE.search(line[0][-_LONGEST_REMARK:]):
        rest = _CLOSING_QUOTE.match(text, end, end + _LONGEST_REMARK)
        return rest.end() if rest else end
    return end


def split(path: PathLike, line: Line, delimiter: str) -> list[str]:
    """Without the empty cells at the end."""
    text = line.text.strip() if delimiter == " " else line.text
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise line_error(path, line.number, str(error)) from None
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def split_header(path: PathLike, line: Line, delimiter: str) -> list[str]:
    """A unit in brackets stays with its name, even where spaces split the cells."""
    if len(line.text) > _LONGEST_HEADER:
        return []
    text = re.sub(r"(?<=\S) +(?=[(\[])", "", line.text) if delimiter == " " else line.text
    return split(path, Line(line.number, text), delimiter)


def with_units(path: PathLike, names: list[str], below: Line, delimiter: str) -> list[str] | None:
    """The names joined to their units, if those have a row of their own. A dash is no unit."""
    cells = split_header(path, below, delimiter)
    units = [canonical_name(cell) for cell in cells]
    if not cells or len(cells) > len(names) or not _UNITS.issuperset(filter(None, units)):
        return None
    return [
        name if canonical_name(name).rpartition("_")[2] == unit or not unit else f"{name} {unit}"
        for name, unit in zip_longest(names, units, fillvalue="")
    ]


def is_index(heading: str) -> bool:
    return heading == "#" or _INDEX.fullmatch(canonical_name(heading)) is not None


def is_remarks(heading: str) -> bool:
    return _REMARKS.fullmatch(canonical_name(heading)) is not None


def has_row_names(body: list[Line], table: list[list[str]], header_len: int) -> bool:
    """R's write.table starts each row with its quoted name, and puts no heading above those."""
    return all(len(cells) == header_len + 1 for cells in table) and (
        all(line.text.startswith('"') for line in body)
        and not all(line.text.rstrip().endswith('"') and "," in line.text for line in body)
    )


def marks_in(rows: Iterable[list[str]], delimiter: str) -> set[str]:
    """The table's decimal marks."""
    marks = decimal_marks(cell for row in rows for cell in row)
    # Semicolons come from the countries where 1.500 may be a whole number.
    return marks if marks or delimiter == ";" else {"."}
