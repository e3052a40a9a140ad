"""A public name is a promise, so none may appear without a word in the manual."""

import re
from pathlib import Path

import pytest
from gnuradio import otfs_window as otfs

DOCS = Path(__file__).resolve().parents[2] / "docs"


@pytest.mark.parametrize("module", [otfs, otfs.kernel], ids=["otfs_window", "kernel"])
def test_the_manual_mentions_every_public_name(module):
    words = {word for page in DOCS.glob("*.md") for word in re.findall(r"\w+", page.read_text())}
    names = {name for name in dir(module) if not name.startswith("_")}
    assert names - words == set()
