"""The site's reference has every public name, and the pages use no name that does not exist."""

import functools
import importlib
import inspect
import re
from pathlib import Path

from gnuradio import otfs_window as otfs

DOCS = Path(__file__).resolve().parents[2] / "docs"
MODULES = "analysis|channels|design|kernel|own|qtgui|radio|sensing|simulation|windows"


def test_the_reference_has_an_entry_for_every_public_name(site_tool):
    text = "".join(site_tool("python_reference").pages().values())
    for module in (otfs, otfs.kernel):
        for name, value in vars(module).items():
            assert name[0] == "_" or inspect.ismodule(value) or f"## `{name}` " in text, name


def missing_names(text):
    """Of the dotted names that are set as code in a sentence, such as `kernel.Detector`."""
    for name in ("qtgui", "radio"):
        importlib.import_module(f"{otfs.__name__}.{name}")
    names = re.findall(
        rf"`(?:otfs\.|(?=(?:{MODULES}|[A-Z][a-z]\w+)\.[\w.]+[`(]))(\w+(?:\.\w+)*)", text
    )

    def exists(name):
        return any(
            functools.reduce(lambda at, part: getattr(at, part, None), name.split("."), root)
            for root in (otfs, otfs.kernel)
        )

    return {name for name in names if not exists(name)} - {"Recording.captures"}  # of an instance


def test_the_pages_name_only_what_exists():
    missing = {page.name: missing_names(page.read_text()) for page in DOCS.glob("*.md")}
    assert {page: names for page, names in missing.items() if names} == {}


def test_a_name_that_does_not_exist_is_found():
    text = "`otfs.preset(name)`, `otfs.gone`, `kernel.Detector.gone()`, `ChannelState.matrix()`"
    assert missing_names(text) == {"gone", "kernel.Detector.gone"}
