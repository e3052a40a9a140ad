"""YAML as nested text, with the line of every key. The caller gives values their types."""

import re
import warnings
from collections.abc import Collection
from typing import Any

import yaml

from .output import write_file
from .text import Lines, PathLike, canonical_name, line_error, read_text

_LARGEST_BYTES = 4 << 20
# A link has about 60 keys, and its deepest values are the rows of a window, 4 levels down.
_MOST_KEYS, _MOST_LEVELS = 1000, 20
_NULLS = ("", "~", "null", "Null", "NULL")
# libyaml's parser is some twenty times as fast as PyYAML's own.
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def _without_title(text: str, keys: Collection[str]) -> str:
    """Blank the lines of plain words above the first key, unless one may be a mistyped setting."""
    lines = text.split("\n")
    for index, line in enumerate(lines):
        first_word = re.search(r"\w+", line)
        if not first_word or line.lstrip().startswith("#"):
            continue
        is_setting = ":" in line or "=" in line or canonical_name(first_word[0]) in keys
        if is_setting or line.startswith("%"):
            break
        lines[index] = ""
    return "\n".join(line.rstrip() for line in lines)


def _line_of(event: Any) -> int:
    return int(event.start_mark.line) + 1


class _Builder:
    """Takes the parser's events one by one, and so stops at the first that passes a limit."""

    def __init__(self, path: PathLike, text: str) -> None:
        self._path, self._next_event = path, _LOADER(text).get_event
        self._anchored: dict[str, str | None] = {}
        self._key_count = 0
        self.lines: Lines = {}

    def _error(self, event: Any, cause: str) -> ValueError:
        return line_error(self._path, _line_of(event), cause)

    def document(self) -> Any:
        self._next_event()  # the start of the stream
        if isinstance(self._next_event(), yaml.StreamEndEvent):
            return None
        root = self._value(self._next_event(), (), 0)
        self._next_event()  # the end of the document
        if not isinstance(event := self._next_event(), yaml.StreamEndEvent):
            raise self._error(event, "a second document begins here, and a file may hold only one")
        return root

    def _value(self, event: Any, place: tuple[str, ...], level: int) -> Any:
        if isinstance(event, yaml.ScalarEvent):
            is_null = event.implicit[0] and event.value in _NULLS
            value = None if is_null or (event.tag or "").endswith(":null") else event.value
            if event.anchor:
                self._anchored[event.anchor] = value
            return value
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchored:
                raise self._error(event, "aliases (*name) are supported only for single values")
            return self._anchored[event.anchor]
        if level == _MOST_LEVELS:
            raise self._error(event, "nested too deeply")
        if isinstance(event, yaml.MappingStartEvent):
            return self._mapping(place, level + 1)
        items = []
        while not isinstance(event := self._next_event(), yaml.SequenceEndEvent):
            items.append(self._value(event, place, level + 1))
        return items

    def _mapping(self, place: tuple[str, ...], level: int) -> dict[str, Any]:
        mapping = {}
        while not isinstance(event := self._next_event(), yaml.MappingEndEvent):
            self._key_count += 1
            if self._key_count > _MOST_KEYS:
                raise self._error(event, f"the file has more than {_MOST_KEYS:,} keys")
            if not isinstance(event, yaml.ScalarEvent):
                raise self._error(event, "a key must be a plain name")
            here = (*place, key := canonical_name(event.value))
            if key in mapping:
                raise self._error(event, f"{key} is already set on line {self.lines[here]}")
            self.lines[here] = _line_of(event)
            mapping[key] = self._value(self._next_event(), here, level)
        return mapping


def read_yaml(path: PathLike, keys: Collection[str]) -> tuple[Any, Lines]:
    """Dictionaries with canonical keys, lists, strings and None. `keys` are the top-level ones."""
    text = _without_title(read_text(path, _LARGEST_BYTES), keys)
    if control := yaml.reader.Reader.NON_PRINTABLE.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise line_error(path, line, "not valid YAML: a control character")
    builder = _Builder(path, text)
    try:
        return builder.document(), builder.lines
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark if "simple key" not in str(error.context) else error.context_mark
        line = mark.line + 1 if mark else 1
        has_tab = re.match(" *\t", "".join(text.split("\n", line)[line - 1 : line]))
        cause = "indent with spaces, not tabs" if has_tab else error.problem
        raise line_error(path, line, f"not valid YAML: {cause}") from None


def write_yaml(path: PathLike, document: Any) -> None:
    text = yaml.safe_dump(document, sort_keys=False)
    if len(text) > _LARGEST_BYTES:
        warnings.warn(
            f"{path}: is over the {_LARGEST_BYTES >> 20} MB that can be read back; "
            "put each window in a CSV file, and name that in its place",
            stacklevel=3,
        )
    write_file(path, text)
