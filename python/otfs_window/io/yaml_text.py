"""YAML as nested text, with the line of every key. The caller gives values their types."""

import re
from collections.abc import Collection
from typing import Any

from .text import PathLike, canonical_name, line_error, read_text

Lines = dict[tuple[str, ...], int]

_LARGEST_BYTES = 4 << 20


def _without_title(text: str, keys: Collection[str]) -> str:
    """Blank the lines of plain words above the first key, unless one may be a mistyped setting."""
    lines = text.split("\n")
    for index, line in enumerate(lines):
        words = re.findall(r"\w+", line)
        if not words or line.lstrip().startswith("#"):
            continue
        if ":" in line or "=" in line or line.startswith("%") or canonical_name(words[0]) in keys:
            break
        lines[index] = ""
    return "\n".join(line.rstrip() for line in lines)


def read_yaml(path: PathLike, keys: Collection[str]) -> tuple[Any, Lines]:
    """Dictionaries with canonical keys, lists, strings and None. `keys` are the top-level ones."""
    import yaml

    lines: Lines = {}
    seen: set[int] = set()

    def plain(node: yaml.Node, place: tuple[str, ...]) -> Any:
        if isinstance(node, yaml.ScalarNode):
            return None if node.tag.endswith(":null") else node.value
        if id(node) in seen:
            raise line_error(path, node.start_mark.line + 1, "aliases (*name) are not supported")
        seen.add(id(node))
        if isinstance(node, yaml.SequenceNode):
            return [plain(item, place) for item in node.value]
        mapping = {}
        for key_node, value_node in node.value:
            key, line = canonical_name(str(key_node.value)), key_node.start_mark.line + 1
            if key in mapping:
                raise line_error(path, line, f"{key} is already set on line {lines[(*place, key)]}")
            lines[(*place, key)] = line
            mapping[key] = plain(value_node, (*place, key))
        return mapping

    text = _without_title(read_text(path, _LARGEST_BYTES), keys)
    try:
        root = yaml.compose(text, yaml.SafeLoader)
        return root and plain(root, ()), lines
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark if "simple key" not in str(error.context) else error.context_mark
        cause = "indent with spaces, not tabs" if "'\\t'" in str(error.problem) else error.problem
        raise line_error(path, mark.line + 1 if mark else 1, f"not valid YAML: {cause}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise line_error(path, line, "not valid YAML: a control character") from None
    except RecursionError:
        raise ValueError(f"{path}: nested too deeply") from None
