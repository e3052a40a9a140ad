"""Records what a release promises, in a directory beside this file that is named for its version.

    CHECKOUT/dev python tests/release/record.py CHECKOUT

CHECKOUT is the released commit. Run this once for a release, and never edit what it writes.
"""

import json
import os
import shutil
import sys
from pathlib import Path

import command_flags
import cpp_declarations
import grc_blocks
import python_names
import stored_files
from gnuradio import otfs_window as otfs


def write_json(path, entries):
    """A line for each entry."""
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record(checkout):
    if checkout not in Path(otfs.__file__).resolve().parents:
        sys.exit(f"the module in use is not that of {checkout}: run this with its ./dev")
    target = Path(__file__).resolve().parent / otfs.__version__
    target.mkdir()
    write_json(target / "python.json", python_names.describe())
    write_json(target / "commands.json", command_flags.describe())
    write_json(target / "blocks.json", grc_blocks.describe(checkout / "grc"))
    (target / "declarations.inc").write_text(cpp_declarations.describe(checkout / "include"))
    shutil.copytree(checkout / "examples", target / "examples")
    (target / "files").mkdir()
    os.chdir(target / "files")
    stored_files.write_all()
    write_json(target / "contents.json", stored_files.read_all(target / "files"))
    write_json(target / "keys.json", stored_files.all_keys())


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    record(Path(sys.argv[1]).resolve())
