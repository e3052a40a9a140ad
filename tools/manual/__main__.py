"""Builds the manual's site, and fails on any warning. `./dev docs` runs it."""

import argparse
import logging
import sys
from pathlib import Path

import block_reference
import command_reference
import python_reference
from mkdocs.exceptions import MkDocsException
from site_builder import build_site

ROOT = Path(__file__).resolve().parents[2]


def main() -> None:
    argparse.ArgumentParser(prog="./dev docs", description=__doc__).parse_args()
    logging.basicConfig(format="docs: %(message)s", level=logging.WARNING)
    references = {
        "Python": python_reference.pages(),
        "GRC blocks": block_reference.pages(ROOT / "grc"),
        "Commands": command_reference.pages(),
    }
    site = ROOT / "build" / "site"
    try:
        build_site(ROOT, references, site)
    except MkDocsException as error:
        sys.exit(f"docs: {str(error).strip()}")
    print(f"The manual is at {(site / 'index.html').as_uri()}")


if __name__ == "__main__":
    main()
