"""Writes the type stubs of the bindings, with pybind11-stubgen. `./dev generate` runs it.

They are kept in the repository because distributions do not package that tool, and every way of
installing should bring them.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

STUB_DIR = Path(__file__).resolve().parents[1] / "python/otfs_window/_native"

_MODULE = "gnuradio.otfs_window._native"
_HEADER = """# Written by `./dev generate` from the bindings. Do not edit.
# mypy: disable-error-code="no-untyped-def,override,overload-cannot-match,misc,assignment,no-redef"
"""
_CORRECTIONS = (
    # The bindings convert whatever NumPy can.
    (r"(?<=\w: )numpy\.ndarray(?=[,)]| [|=].*\) ->)", "numpy.typing.ArrayLike"),
    (r"^import numpy$", "import numpy\nimport numpy.typing"),
    # pybind11 writes a std::array's length as if it were a type argument.
    (r"list\[(\w+)\[\d+\]\]", r"list[\1]"),
    # Later releases write the length in another way, and the stubs must not depend on that.
    (r"typing\.Annotated\[(list\[\w+\]), [\w.]+FixedSize\(\d+\)\]", r"\1"),
    (r"^import pybind11_stubgen\.typing_ext\n", ""),
    # A tuple converts to a Path.
    (r"(?<=paths: )list\[Path\]", "typing.Sequence[Path | tuple[complex, float, float]]"),
    (r"\(self: [\w.]+", "(self"),
    (r"(def __eq__\(self, arg0: )[\w.]+", r"\1object"),
    # The package is `otfs_window` in the sources, and `gnuradio.otfs_window` once installed.
    (rf"^import {_MODULE}(\.\w+)?$", "from .. import _native"),
    (rf"\b{_MODULE}\.", "_native."),
    # One name a line, so that two changes seldom meet.
    (r"(?<=')(, )(?='\w+'[,\]])", ",\n    "),
    (r" +$", ""),
)


def current_stubs() -> dict[str, str]:
    """The text of each file, by its name."""
    with tempfile.TemporaryDirectory() as directory:
        options = ["-o", directory, "--numpy-array-remove-parameters", "--exit-code"]
        subprocess.run([sys.executable, "-m", "pybind11_stubgen", _MODULE, *options], check=True)
        stubs = {path.name: path.read_text("utf-8") for path in Path(directory).rglob("*.pyi")}
    for pattern, replacement in _CORRECTIONS:
        stubs = {
            name: re.sub(pattern, replacement, text, flags=re.M) for name, text in stubs.items()
        }
    return {name: _HEADER + text for name, text in stubs.items()}


def main(arguments: list[str]) -> int:
    """With --check, write nothing, and fail if the stubs are stale."""
    stubs = current_stubs()
    if stubs == {path.name: path.read_text("utf-8") for path in STUB_DIR.glob("*.pyi")}:
        return 0
    if "--check" in arguments:
        print("the type stubs are stale: run ./dev generate", file=sys.stderr)
        return 1
    for path in STUB_DIR.glob("*.pyi"):
        path.unlink()
    for name, text in stubs.items():
        (STUB_DIR / name).write_text(text, "utf-8")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
