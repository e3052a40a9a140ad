"""Records what a release promises, in a directory beside this file that is named for its version.

    ./dev python tests/release/record.py [--again]

Run it on the commit to be released, and never edit what it writes. --again replaces the record of
this version, which is right only until that version is released.
"""

import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from gnuradio import otfs_window as otfs
from release import command_flags, cpp_declarations, grc_blocks, python_names
from release.recorded import ROOT, Release
from release.stored_files import keys_of, output_of


def write_json(path, entries):
    """A line for each entry."""
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record_names(target):
    write_json(target / "python.json", python_names.describe())
    write_json(target / "commands.json", command_flags.describe())
    write_json(target / "blocks.json", grc_blocks.describe(ROOT / "grc"))
    (target / "declarations.inc").write_text(cpp_declarations.describe(ROOT / "include"))
    (target / "examples").mkdir()
    for example in (ROOT / "examples").glob("*.grc"):
        shutil.copy(example, target / "examples")


def record_formats(formats, target, scratch):
    (files := target / "files").mkdir()
    os.chdir(files)
    formats.write_all()
    write_json(target / "contents.json", formats.read_all(files))
    os.chdir(shutil.copytree(files, scratch))
    printed = {words: keys_of(json.loads(output_of(words))) for words in formats.JSON_COMMANDS}
    write_json(target / "keys.json", formats.dictionary_keys() | printed)


def record(release, again):
    if ROOT not in Path(otfs.__file__).resolve().parents:
        sys.exit(f"the module in use is not that of {ROOT}: run this with its ./dev")
    if release.directory.exists() and not again:
        sys.exit(f"{release} has a record; if it is not yet released, --again replaces that")
    with tempfile.TemporaryDirectory() as work:
        (target := Path(work, "record")).mkdir()
        record_names(target)
        record_formats(release.formats, target, Path(work, "scratch"))
        os.chdir(ROOT)
        shutil.rmtree(release.directory, ignore_errors=True)
        shutil.move(target, release.directory)
    print(f"recorded {release.directory.relative_to(ROOT)}")


if __name__ == "__main__":
    if sys.argv[1:] not in ([], ["--again"]):
        sys.exit(__doc__)
    record(Release(otfs.__version__), again=len(sys.argv) > 1)
