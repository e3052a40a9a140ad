"""Runs what the manual shows.

A page's `sh` and `python` blocks run in order in one empty directory, unless the line before one
is `<!-- not run: reason -->`. Its `python` blocks share their names.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio.otfs_window import cli

ROOT = Path(__file__).resolve().parents[2]
MANUAL = sorted(ROOT.glob("docs/*.md"))
PAGES = [ROOT / "README.md", *MANUAL, *sorted(ROOT.glob("benchmarks/**/*.md"))]
SHELL = ["bash", "-e", "-o", "pipefail", "-c"]
BLOCK = re.compile(r"(<!-- not run: .+ -->\n+)?^```(\w*)\n((?s:.*?))^```$", re.MULTILINE)


def runnable_blocks(page):
    blocks = BLOCK.findall(page.read_text())
    return [
        (kind, code) for excuse, kind, code in blocks if kind in ("sh", "python") and not excuse
    ]


@pytest.mark.parametrize("page", [*filter(runnable_blocks, PAGES)], ids=lambda page: page.name)
def test_commands_and_snippets_run(page, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    steps = [
        code if kind == "python" else f"__import__('subprocess').check_call({[*SHELL, code]!r})\n"
        for kind, code in runnable_blocks(page)
    ]
    (script := tmp_path / "page.py").write_text("\n".join(steps))
    result = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_commands_that_are_not_run_still_parse():
    excused = [
        code for page in PAGES for excuse, _, code in BLOCK.findall(page.read_text()) if excuse
    ]
    commands = re.findall(r"^(?:sudo )?otfs (.*)", "".join(excused).replace("\\\n", ""), re.M)
    assert len(commands) >= 10
    parser = cli._build_parser()
    for command in commands:
        parser.parse_args(shlex.split(command, comments=True))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    broken = []
    for page in PAGES:
        for link in re.findall(r"\]\((?!http)([^)\s]+)\)", BLOCK.sub("", page.read_text())):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {link}")
    assert broken == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in MANUAL if f"(docs/{page.name})" not in readme] == []
