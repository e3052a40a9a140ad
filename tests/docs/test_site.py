"""The site's builder, on a manual of two pages. `./dev test` builds the real one itself."""

import re
from pathlib import Path

import pytest
import yaml

Abort = pytest.importorskip("mkdocs.exceptions").Abort

ROOT = Path(__file__).resolve().parents[2]
README = "# Home\n\n## Manual\n\n### First steps\n\n| Page |\n|---|\n| [A page](docs/page.md) |\n"


@pytest.fixture
def build(site_tool, tmp_path):
    def build(page, other_files=()):
        files = {"README.md": README, "docs/page.md": f"# Page\n\n{page}\n", **dict(other_files)}
        for name, text in files.items():
            site_tool("pages").write(tmp_path / "root" / name, text)
        site_tool("site_builder").build_site(tmp_path / "root", {}, tmp_path / "site")
        return tmp_path / "site"

    return build


@pytest.mark.parametrize(
    ("page", "other_files", "named"),
    [
        ("[a](absent.md)", {}, "absent.md"),
        ("[a](../README.md#absent)", {}, "#absent"),
        ("[a](../examples/absent.grc)", {}, "absent.grc"),
        ("![a](figures/absent.png)", {}, "absent.png"),
        ("", {"docs/unlisted.md": "# Unlisted\n"}, "unlisted.md"),
    ],
)
def test_a_broken_link_or_an_unlisted_page_fails(build, caplog, page, other_files, named):
    with pytest.raises(Abort):
        build(page, other_files)
    assert named in caplog.text


def test_the_site_holds_what_it_links_to_and_needs_no_network(build):
    files = {"LICENSE": "terms", "examples/one.grc": "graph", "benchmarks/long.md": "# Long\n"}
    site = build("[a](../LICENSE), [b](../examples), [c](../benchmarks/long.md#long)", files)
    reached = set()
    for page in site.glob("*/*.html"):
        for address in re.findall(r'(?:href|src)="([^"#]+)', page.read_text()):
            assert (page.parent / address).is_file(), address
            reached.add((page.parent / address).read_bytes())
    assert {b"terms", b"graph", (site / "benchmarks/long.html").read_bytes()} <= reached
    assert "Long" in (site / "search/search_index.js").read_text()


def test_the_block_reference_gives_every_block_and_parameter(site_tool):
    text = "\n".join(site_tool("block_reference").pages(ROOT / "grc").values())
    for path in ROOT.glob("grc/*.block.yml"):
        block = yaml.safe_load(path.read_text())
        entry = text.partition(f"`{block['id']}`")[2].partition("\n## ")[0]
        cells = [row.split(" | ")[0] for row in entry.splitlines() if row.startswith("| ")]
        listed = {label for cell in cells for label in cell[2:].split("<br>")}
        labels = {p["label"] for p in block.get("parameters", []) if p.get("hide") != "all"}
        assert entry, path.name
        assert set(map(site_tool("pages").escaped, labels)) <= listed, path.name
