"""A public name is a promise, so the manual's text must give each one, set as code."""

import re
from pathlib import Path

import pytest
from gnuradio import otfs_window as otfs

DOCS = Path(__file__).resolve().parents[2] / "docs"


def names_in_code_spans(text):
    """Neither an English word nor a variable of some example documents a name."""
    prose = re.sub(r"^```.*?^```$", "", text, flags=re.M | re.S)
    spans = [span for span in re.findall(r"`([^`\n]+)`", prose) if not span.startswith("otfs ")]
    return {name for span in spans for name in re.findall(r"(?<![\w/-])\w+(?![\w/=-])", span)}


@pytest.mark.parametrize("module", [otfs, otfs.kernel], ids=["otfs_window", "kernel"])
def test_the_manual_gives_every_public_name(module):
    given = {name for page in DOCS.glob("*.md") for name in names_in_code_spans(page.read_text())}
    names = {name for name in dir(module) if not name.startswith("_")}
    # Importing a package makes it an attribute of its parent, even if it exports nothing.
    public = {name for name in names if getattr(getattr(module, name), "__all__", None) != []}
    assert public - given == set()


def test_only_a_name_set_as_code_counts():
    text = "A receiver, `--detector`, `otfs window`, `a.b(c=1)`.\n```python\npreset = 1\n```\n"
    assert names_in_code_spans(text) == {"a", "b", "1"}
