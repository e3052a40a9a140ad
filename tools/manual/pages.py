"""Gathers the written pages, and whatever they link to, for the site."""

import os
import re
import shutil
from pathlib import Path
from typing import Any
from urllib.parse import quote

Navigation = list[Any]

_CODE = r"^ *```(?s:.*?)^ *```$|`[^`\n]*`"
_CODE_OR_LINK = re.compile(rf"{_CODE}|\]\((?!https?:|#)([^)\s#]+)", re.MULTILINE)
_SHOWN_BY_BROWSERS = {".md", ".png", ".svg"}
# How much more than others a page counts in a search, by the README's heading above it.
_SEARCH_BOOSTS = {"First steps": 2.0, "Recipes": 2.0}


def write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8")


def with_search_boost(text: str, boost: float) -> str:
    return f"---\nsearch:\n  boost: {boost}\n---\n\n{text}"


def escaped(text: str) -> str:
    """Plain text as Markdown: what is set in backticks stays code, and nothing else is markup."""
    return re.sub(
        r"`[^`\n]+`|([\\*_\[\]<|#])",
        lambda found: f"&#{ord(found[1])};" if found[1] else found[0],
        text,
    )


def sections(readme: str) -> dict[str, list[Any]]:
    """The pages under each heading of the README's "Manual". A bold label starts a group."""
    found: dict[str, list[Any]] = {}
    for part in readme.partition("\n## Manual\n")[2].split("\n## ")[0].split("\n### ")[1:]:
        title, *lines = part.splitlines()
        group = found[title] = []
        for line in lines:
            if label := re.match(r"\| \*\*(.+?)\*\*", line):
                found[title].append({label[1]: (group := [])})
            group += [{name: path} for name, path in re.findall(r"\[([^]]+)\]\((\S+\.md)\)", line)]
    return found


def _tooltips(glossary: Path) -> str:
    """The glossary's abbreviations, as definitions that show when the pointer rests on one."""
    table = (
        glossary.read_text("utf-8").partition("## Abbreviations")[2] if glossary.exists() else ""
    )
    rows = re.findall(r"^\| (\S+) \| (.+?) \|", table, re.MULTILINE)[1:]
    return "".join(f"\n*[{short}]: {spelled_out}" for short, spelled_out in rows)


class _Copier:
    def __init__(self, root: Path, source: Path, boosts: dict[Path, float]) -> None:
        self._root, self._source, self._boosts = root, source, boosts
        self._places: dict[Path, Path] = {}
        self._tooltips = _tooltips(root / "docs" / "glossary.md")

    def add(self, path: Path) -> Path:
        """Copies a file or lists a directory, once. Gives its place, relative to the root."""
        if path not in self._places:
            original = self._root / path
            if original.is_dir():
                self._places[path] = path / "files.md"
                self._list(path)
            elif path.suffix == ".md":
                self._places[path] = path
                self._copy_page(path)
            else:
                # A browser shows a .txt file, where it would offer to save any other.
                suffix = "" if path.suffix in _SHOWN_BY_BROWSERS else ".txt"
                self._places[path] = path.with_name(path.name + suffix)
                (self._source / path.parent).mkdir(parents=True, exist_ok=True)
                shutil.copyfile(original, self._source / self._places[path])
        return self._places[path]

    def _link(self, page: Path, target: str) -> str:
        path = Path(os.path.normpath(page.parent / target))
        if path.is_absolute() or ".." in path.parts or not (self._root / path).exists():
            return target  # MkDocs reports it.
        return quote(os.path.relpath(self.add(path), page.parent))

    def _copy_page(self, page: Path) -> None:
        text = _CODE_OR_LINK.sub(
            lambda found: f"]({self._link(page, found[1])}" if found[1] else found[0],
            (self._root / page).read_text("utf-8"),
        )
        # A comment that touches a code block would be rendered as part of a paragraph.
        text = re.sub(r"^ *<!--.*-->\n", "", text, flags=re.MULTILINE)
        text += self._tooltips
        write(self._source / page, with_search_boost(text, self._boosts.get(page, 1.0)))

    def _list(self, directory: Path) -> None:
        page = self._places[directory]
        names = sorted(entry.name for entry in (self._root / directory).iterdir())
        lines = [f"- [`{n}`]({self._link(page, n)})" for n in names if not n.startswith((".", "_"))]
        hidden = "---\nsearch:\n  exclude: true\n---\n"
        write(self._source / page, "\n".join([hidden, f"# {directory}/", "", *lines, ""]))


def gather(root: Path, source: Path) -> Navigation:
    """Fills `source`, and gives the navigation that the README implies."""
    listed = sections((root / "README.md").read_text("utf-8"))
    boosts = {
        Path(path): boost
        for title, boost in _SEARCH_BOOSTS.items()
        for entry in listed.get(title, [])
        for path in entry.values()
        if isinstance(path, str)
    }
    copier = _Copier(root, source, boosts)
    # A page that the README forgets is copied too, so that MkDocs reports it.
    for page in [root / "README.md", *sorted(root.glob("docs/*.md"))]:
        copier.add(page.relative_to(root))
    return [{"Home": "README.md"}, *({title: entries} for title, entries in listed.items())]
