"""What this copy of the module was built against, and where its parts are.

Uses only the standard library, so that `_doctor` can load it when nothing else imports.
"""

import json
import os
import shutil
import sys
from pathlib import Path

PACKAGE_DIR = Path(os.path.abspath(__file__)).parent
BUILD_INFO: dict[str, str] = json.loads((PACKAGE_DIR / "_build_info.json").read_text("utf-8"))
VERSION = BUILD_INFO["version"]
LAUNCHER_MARK = "# Written by `otfs register`."


def blocks_dir() -> Path:
    """The directory that holds the GRC block descriptions."""
    if BUILD_INFO["blocks_dir"]:
        return Path(os.path.normpath(PACKAGE_DIR / BUILD_INFO["blocks_dir"]))
    # A wheel's data lie under the prefix that holds its site-packages.
    places = [parent / "share/gnuradio/grc/blocks" for parent in PACKAGE_DIR.parents]
    return next((place for place in places if any(place.glob("otfs_window_*"))), places[0])


def in_checkout() -> bool:
    """Whether this copy runs from its sources, through `./dev`."""
    return (blocks_dir().parent / "CMakeLists.txt").is_file()


def in_virtual_environment() -> bool:
    return sys.prefix != sys.base_prefix


def is_our_launcher(program: Path) -> bool:
    return program.is_file() and LAUNCHER_MARK.encode() in program.read_bytes()[:200]


def stock_program(name: str) -> Path | None:
    """GNU Radio's own program of that name, passing over our launchers of it."""
    for directory in os.get_exec_path():
        found = shutil.which(name, path=directory)
        if found and not is_our_launcher(Path(found)):
            return Path(found)
    return None
