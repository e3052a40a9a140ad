"""Writes the kernels' tables into the block descriptions in grc/. `./dev generate` runs it.

A line that ends in `# table: NAME` has its list rewritten: that of `options:`, of `option_labels:`,
or the tuple after `in`. The link configuration's parameters are written whole, and one that its
documentation does not explain yet gets the table's help.
"""

import json
import re
import sys
import textwrap
from pathlib import Path

from gnuradio.otfs_window import _tables

GRC_DIR = Path(__file__).resolve().parents[1] / "grc"

_MARKED_LINE = re.compile(r"^(.*?)  # table: (\w+)$", re.M)
_LINK_PARAMETERS = re.compile(r"(?<=# begin table: link_options\n).*?(?=# end table\n)", re.S)
_LINK_SETTINGS = re.compile(r"^( *)(.*)dict\(modulation=[^)]*\)", re.M)
_QUOTING = "\"'%s'\"%"
_FROM_A_FILE = "preset in ('file', 'recording')"
# A name with no label here is shown capitalised.
_LABELS = {
    "auto": "Automatic",
    "cp": "Cyclic per symbol",
    "rcp": "Cyclic per frame",
    "zp": "Zeros per symbol",
    "rzp": "Zeros per frame",
    "spread": "Spread (low peak)",
    "ideal": "Ideal (TF grid only)",
    **{name: name.upper() for name in (*_tables.MODULATIONS, *_tables.DETECTORS)},
}
# Saved flowgraphs hold these as bare words, and any other choice as a Python expression.
_BARE_LINK_CHOICES = ("estimator", "detector")
_ALWAYS_SHOWN = ("modulation", "code_rate")
_ALSO_HIDDEN_IF = {"reestimations": "estimator != 'subspace'"}


def _labelled(names: tuple[str, ...]) -> dict[str, str]:
    return {name: _LABELS.get(name, name.capitalize()) for name in names}


def tables() -> dict[str, dict[str, str]]:
    """Each table's names and their labels."""
    coded = {rate: rate for rate in _tables.CODE_RATES if rate != "none"}
    detectors = _tables.DETECTORS
    return {
        "modulations": _labelled(_tables.MODULATIONS),
        "code_rates": {**coded, "none": "Uncoded"},
        "ldpc_rates": coded,
        "prefixes": _labelled(_tables.PREFIXES),
        "pilots": _labelled(_tables.PILOTS),
        "pulses": _labelled(_tables.PULSES),
        "estimators": {
            name: f"{name.capitalize()} ({row.description})"
            for name, row in _tables.ESTIMATORS.items()
        },
        "detectors": {
            name: f"{name.upper()} ({row.description})" for name, row in detectors.items()
        },
        **{
            f"detectors_with_{option}": _labelled(_tables.detectors_with(option))
            for row in detectors.values()
            for option in row.options
        },
    }


def _yaml_list(words: list[str]) -> str:
    plain = re.compile(r"(?!(?i:yes|no|on|off|true|false|null)$)[\w/][\w/ ()-]*")
    quoted = (w if plain.fullmatch(w) else json.dumps(w, ensure_ascii=False) for w in words)
    return f"[{', '.join(quoted)}]"


def _rewritten_line(match: re.Match[str]) -> str:
    line, name = match.groups()
    table = tables()[name]
    key, _, old = line.partition(": ")
    if key.strip() == "options":
        line = f"{key}: {_yaml_list([repr(word) if chr(39) in old else word for word in table])}"
    elif key.strip() == "option_labels":
        line = f"{key}: {_yaml_list(list(table.values()))}"
    else:
        line, count = re.subn(r"\bin \([^)]*\)", f"in {tuple(table)}", line)
        if count != 1:
            raise ValueError(f"no single list to rewrite in: {line}")
    return f"{line}  # table: {name}"


def _link_options() -> list[_tables.LinkOption]:
    """In the order of the dialog."""
    options = _tables.LINK_OPTIONS.values()
    return sorted(
        options, key=lambda one: (one.name not in _ALWAYS_SHOWN, one.needed_by == "receiver")
    )


def _link_parameter(option: _tables.LinkOption) -> str:
    name = option.name
    fields = {"id": name, "label": option.label}
    if option.needed_by == "receiver":
        fields["category"] = "Receiver"
    choices = tables()["code_rates"] if name == "code_rate" else _labelled(option.choices)
    if name in _BARE_LINK_CHOICES:
        fields |= {"dtype": "enum", "default": option.default}
    elif name in _ALWAYS_SHOWN:
        fields |= {"dtype": "raw", "default": f'"{option.default!r}"'}
        choices = {repr(word): label for word, label in choices.items()}
    else:
        fields |= {"dtype": "raw", "default": "None"}
        choices = {repr(word): label for word, label in choices.items()}
        choices = choices and {"None": "As the preset", **choices}
    if choices:
        fields["options"] = _yaml_list(list(choices))
        fields["option_labels"] = _yaml_list(list(choices.values()))
    hidden = " or ".join(filter(None, [_FROM_A_FILE, _ALSO_HIDDEN_IF.get(name)]))
    fields["hide"] = (
        f"${{ 'all' if {hidden} else '{'none' if name in _ALWAYS_SHOWN else 'part'}' }}"
    )
    return "-   " + "    ".join(f"{key}: {value}\n" for key, value in fields.items())


def _link_settings(match: re.Match[str]) -> str:
    """`dict(name=name, ...)`. A template sees each value as text, so it quotes the bare words."""
    indent, start = match.groups()
    in_template = start.startswith("settings")
    items = [
        f"{name}={_QUOTING}{name}"
        if in_template and name in _BARE_LINK_CHOICES
        else f"{name}={name}"
        for name in (option.name for option in _link_options())
    ]
    following = indent + "    " * in_template
    text = f"{start}dict({', '.join(items)})"
    return textwrap.fill(text, 96, initial_indent=indent, subsequent_indent=following)


def _with_every_link_option_explained(text: str) -> str:
    body, end = text.split("\n\nfile_format")
    for option in _link_options():
        if not re.search(rf"^    ([^:\n]*, )?{re.escape(option.label)}(, [^:\n]*)?: ", body, re.M):
            body += f"\n    {option.label}: {option.help[0].upper()}{option.help[1:]}."
    return f"{body}\n\nfile_format{end}"


def current_text(text: str) -> str:
    """A block description, with its lists as the tables have them."""
    text = _MARKED_LINE.sub(_rewritten_line, text)
    if _LINK_PARAMETERS.search(text):
        text = _LINK_PARAMETERS.sub(lambda _: "".join(map(_link_parameter, _link_options())), text)
        text = _LINK_SETTINGS.sub(_link_settings, text)
        text = _with_every_link_option_explained(text)
    return text


def main(arguments: list[str]) -> int:
    """With --check, only name the stale files, and fail if there are any."""
    stale = False
    for path in sorted(GRC_DIR.glob("*.block.yml")):
        old = path.read_text("utf-8")
        if (new := current_text(old)) != old:
            stale = True
            print(path.name)
            if "--check" not in arguments:
                path.write_text(new, "utf-8")
    return int(stale and "--check" in arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
