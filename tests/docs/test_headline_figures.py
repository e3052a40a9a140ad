"""The README repeats a few figures. Each must still stand on a page that its row links to."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FIGURE = re.compile(r"(?<![\w.,/])(\d+(?:\.\d+)?) ?(?:dB|times|×)")


def numbers_on(page):
    return {float(text) for text in re.findall(r"(?<![\w.,])\d+(?:\.\d+)?", page.read_text())}


def test_each_headline_figure_is_on_the_page_that_gives_its_method():
    section = (ROOT / "README.md").read_text().partition("## Headline figures")[2].split("\n## ")[0]
    rows = [line.split("|")[1:-1] for line in section.splitlines() if line.startswith("|")][2:]
    assert rows
    for what, measured, method in rows:
        pages = re.findall(r"\]\(([^)#]+)", method)
        given = {number for page in pages for number in numbers_on(ROOT / page)}
        assert set(map(float, FIGURE.findall(measured))) <= given, what
