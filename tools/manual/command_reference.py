"""The site's reference of the `otfs` command, from each subcommand's --help."""

import argparse
import os
from unittest import mock

from gnuradio.otfs_window import cli
from pages import with_search_boost


def pages() -> dict[str, str]:
    """The text of each page, by its path in the site."""
    actions = cli._build_parser()._actions
    (commands,) = (a.choices for a in actions if isinstance(a, argparse._SubParsersAction))
    with mock.patch.dict(os.environ, COLUMNS="92", NO_COLOR="1"):
        return {
            f"commands/{name}.md": with_search_boost(
                f"# otfs {name}\n\n```text\n{parser.format_help()}```\n", 0.5
            )
            for name, parser in commands.items()
        }
