"""The site's reference of the GRC blocks, from their .block.yml files."""

import re
from pathlib import Path
from typing import Any

import python_reference
import yaml
from gnuradio import otfs_window
from pages import escaped, with_search_boost

Block = dict[str, Any]

_SECTIONS = ("Parameters", "Inputs", "Outputs")
# In reading order. Any others follow.
_FIRST_GROUPS = ("Packet Link", "Waveform", "Windows", "Channels", "Estimators, Detectors")


def _split_help(block: Block) -> tuple[str, dict[str, list[tuple[str, str]]]]:
    """The opening paragraphs, and each section's entries as (labels, sentences)."""
    opening, *rest = re.split(rf"^({'|'.join(_SECTIONS)})$", block["documentation"], flags=re.M)
    entries = {
        title: [_entry(line) for line in text.splitlines() if line]
        for title, text in zip(rest[::2], rest[1::2], strict=True)
    }
    return opening, entries


def _entry(line: str) -> tuple[str, str]:
    labels, colon, sentences = line.partition(": ")
    return (labels, sentences) if colon else ("", line)


def _is_fixed(value: object) -> bool:
    return "${" not in str(value)


def _parameter_facts(parameter: Block) -> str:
    options = [str(option) for option in parameter.get("options", [])]
    labels = [str(label) for label in parameter.get("option_labels", options)]
    by_option = dict(zip(options, labels, strict=False))
    default = str(parameter.get("default", next(iter(by_option), "")))
    if default in by_option:
        shown = (f"**{escaped(n)}**" if n == by_option[default] else escaped(n) for n in labels)
        return ", ".join(shown)
    return f"`{default}`" if default else ""


def _port_facts(port: Block) -> str:
    kind = "message" if port.get("domain") == "message" else port.get("dtype", "")
    facts = [kind] if _is_fixed(kind) else ["set by the parameters"]
    return ", ".join(facts + ["optional"] * (port.get("optional") is True))


def _table(block: Block, title: str, entries: list[tuple[str, str]]) -> list[str]:
    """A row for each entry of the help, and then one for each item that no entry names."""
    describe = _parameter_facts if title == "Parameters" else _port_facts
    items = [
        (str(item.get("label", item.get("id", ""))), describe(item))
        for item in block.get(title.lower(), [])
        if item.get("hide") != "all"
    ]
    rows, named = [], set[str]()
    for labels, sentences in entries:
        own = {label: facts for label, facts in items if f", {label}, " in f", {labels}, "}
        named |= own.keys()
        names = "<br>".join(map(escaped, own or [labels]))
        rows.append(f"| {names} | {'<br>'.join(own.values())} | {escaped(sentences)} |")
    rows += [f"| {escaped(label)} | {facts} | |" for label, facts in items if label not in named]
    second = "Default, in bold among the choices" if title == "Parameters" else "Type"
    return [f"| {title[:-1]} | {second} | Meaning |", "|---|---|---|", *rows, ""] if rows else []


def _name(block: Block) -> str:
    return str(block["id"]).removeprefix("otfs_window_")


def _describe(block: Block) -> list[str]:
    name, label = _name(block), block["label"].removeprefix("OTFS ")
    where = f"Its GRC id is `{block['id']}`."
    if name in python_reference.public_names(otfs_window):
        where += f" In Python it is [`{name}`](../{python_reference.address_of(name)})."
    opening, entries = _split_help(block)
    lines = [f"## {escaped(label)} {{#{name} .entry}}", "", where, ""]
    for line in opening.strip().splitlines():
        lines += [escaped(line), ""]
    for title in _SECTIONS:
        lines += _table(block, title, entries.get(title, []))
    return lines


def pages(directory: Path) -> dict[str, str]:
    """The text of each page, by its path in the site: an index, and a page for each category."""
    groups: dict[str, list[Block]] = {name: [] for name in _FIRST_GROUPS}
    for path in sorted(directory.glob("*.block.yml")):
        block = yaml.safe_load(path.read_text("utf-8"))
        groups.setdefault(block["category"].rpartition("/")[2], []).append(block)
    index = ["# All blocks", "", "These are the groups of GRC's **OTFS** category. "]
    index[-1] += "[Blocks](../docs/blocks.md) explains how the blocks fit together."
    texts = {}
    for group, blocks in groups.items():
        file = re.sub(r"\W+", "-", group.lower()) + ".md"
        index += ["", f"## {group}", "", "| Block | What it does |", "|---|---|"]
        for block in blocks:
            summary = re.split(r"(?<=\.)\s", block["documentation"])[0]
            label = escaped(block["label"].removeprefix("OTFS "))
            index.append(f"| [{label}]({file}#{_name(block)}) | {escaped(summary)} |")
        lines = [f"# {group}", "", *(line for block in blocks for line in _describe(block))]
        texts[f"blocks/{file}"] = with_search_boost("\n".join(lines), 0.7)
    return {"blocks/index.md": with_search_boost("\n".join(index), 0.3), **texts}
