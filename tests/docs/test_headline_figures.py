"""The README's tables repeat a few figures. Each must stand in the section that its row cites."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
NUMBER = re.compile(r"(?<![\w.,/-])\d[\d,]*(?:\.\d+)?")


def numbers_in(text):
    return {float(number.replace(",", "")) for number in NUMBER.findall(text)}


def cited_text(link):
    name, _, anchor = link.partition("#")
    text = (ROOT / name).read_text()
    for heading, body in re.findall(r"^## (.*)\n((?s:.*?))(?=^## |\Z)", text, re.MULTILINE):
        if heading.lower().replace(" ", "-") == anchor:
            return body
    assert not anchor, f"{link} is not a section"
    return text


def headline_rows():
    lines = (ROOT / "README.md").read_text().partition("\n## Manual\n")[0].splitlines()
    return [line.split(" | ")[1:] for line in lines if line.startswith("| ") and "](" in line]


@pytest.mark.parametrize(("measured", "method"), headline_rows())
def test_each_headline_figure_stands_where_its_method_is_given(measured, method):
    cited = "\n".join(map(cited_text, re.findall(r"\]\(([^)]+)\)", method)))
    assert numbers_in(measured)
    assert numbers_in(measured) <= numbers_in(cited)


def test_the_rows_are_found():
    assert len(headline_rows()) >= 5
