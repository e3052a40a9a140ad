"""The site's reference gives every public member, and the pages name none that does not exist."""

import re
from pathlib import Path

from docs.public_members import public_members, public_modules, public_names

DOCS = Path(__file__).resolve().parents[2] / "docs"
MEMBERS = list(public_members())
MODULES = dict(public_modules())


def words_of(text):
    return " ".join(
        re.findall(r"\w+", re.sub(r"&#\d+;|```pycon|\]\(\.\./docs/[\w.-]+\)", " ", text))
    )


def test_the_reference_gives_every_public_member_with_its_text(site_tool):
    reference = site_tool("python_reference").pages()
    pages = {Path(path).stem: words_of(text) for path, text in reference.items()}
    top = pages["otfs_window"] + pages["otfs_window-blocks"]
    missing = []
    for name, text in MEMBERS:
        module = name.partition(".")[0]
        page = pages[module] if module in MODULES else top
        if words_of(text) not in page or name.rpartition(".")[2] not in page:
            missing.append(name)
    assert missing == []


def unknown_names(text):
    """Of the dotted names that are set as code in a sentence, such as `kernel.Detector`."""
    known = {member.name for member in MEMBERS}
    known |= {name.removeprefix("kernel.") for name in known}
    known |= {f"{m}.{name}" for m, module in MODULES.items() for name in public_names(module)}
    owners = "|".join(name for name in MODULES if name not in ("", "blocks"))
    pattern = rf"`(?:otfs\.|(?=(?:{owners}|[A-Z][a-z]\w+)\.[\w.]+[`(]))(\w+(?:\.\w+)*)"
    return set(re.findall(pattern, text)) - known


def test_the_pages_name_only_what_is_public():
    assert unknown_names("".join(page.read_text() for page in DOCS.glob("*.md"))) == set()


def test_a_name_that_does_not_exist_is_found():
    text = "`otfs.preset(name)`, `otfs.gone`, `kernel.Detector.gone()`, `ChannelState.matrix()`"
    assert unknown_names(text) == {"gone", "kernel.Detector.gone"}
