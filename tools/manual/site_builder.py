"""Runs MkDocs on the written pages and the generated ones.

The README, the pages and the files that they link to are copied to a scratch directory in the
repository's own layout, so the same links work on the site and in a checkout.
"""

import shutil
import tempfile
from pathlib import Path

import pages
from mkdocs.commands.build import build
from mkdocs.config import load_config

_HERE = Path(__file__).resolve().parent


def build_site(root: Path, references: dict[str, dict[str, str]], site: Path) -> None:
    """`references` has a tab's title, and then each page's text by its path. A warning raises."""
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch)
        navigation = pages.gather(root, source)
        for title, reference in references.items():
            navigation.append({title: list(reference)})
            for path, text in reference.items():
                pages.write(source / path, text)
        shutil.copytree(_HERE / "assets", source / "assets")
        settings = {"docs_dir": scratch, "site_dir": str(site), "nav": navigation}
        build(load_config(str(_HERE / "mkdocs.yml"), **settings))
