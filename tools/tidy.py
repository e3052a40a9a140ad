"""Run clang-tidy on the C++ sources: tidy.py BUILD_DIR [FILE ...].

Nearly all of clang-tidy's time goes on GNU Radio's and pybind11's headers, so the sources of each
directory are checked as one translation unit. File-local names must differ within a directory.

Each version finds new things, so only the one that CI runs fails on a finding. Others print theirs.
"""

import functools
import json
import os
import re
import shlex
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FLAG_PREFIXES = ("-I", "-D", "-std=", "-isystem", "-fopenmp-simd")
CI_VERSION = 14  # Debian 12's


@functools.cache
def is_ci_version() -> bool:
    text = subprocess.run(["clang-tidy", "--version"], capture_output=True, text=True).stdout
    return f"version {CI_VERSION}." in text


def parser_flags(command: str) -> list[str]:
    words = shlex.split(command.replace("-isystem ", "-isystem"))
    return [word for word in words if word.startswith(FLAG_PREFIXES)]


def check(unit: Path, entries: list[dict[str, str]]) -> bool:
    unit.write_text("".join(f'#include "{entry["file"]}"\n' for entry in entries))
    options = [f"--config-file={ROOT / '.clang-tidy'}", f"--header-filter=^{ROOT}/", "--quiet"]
    if not is_ci_version():
        options.append("--warnings-as-errors=-*")
    flags = parser_flags(entries[0]["command"])
    result = subprocess.run(
        ["clang-tidy", *options, str(unit), "--", *flags], capture_output=True, text=True
    )
    if result.returncode or result.stdout:
        print(result.stdout, result.stderr)
    return result.returncode == 0


def sources_of(compiled: Path) -> list[Path]:
    if compiled.parent.name != "Unity":
        return [compiled]
    return [Path(name) for name in re.findall(r'#include "(.+)"', compiled.read_text())]


def main(build: Path, only: set[Path]) -> int:
    units = defaultdict(list)
    for entry in json.loads((build / "compile_commands.json").read_text()):
        for source in sources_of(Path(entry["file"])):
            if not only or source in only:
                units[
                    build / "_".join(["tidy", *source.relative_to(ROOT).parent.parts, ".cc"])
                ].append({**entry, "file": source})
    if not units:
        print("clang-tidy: no compiled source among the files given")
        return 1
    with ThreadPoolExecutor(int(os.environ.get("OTFS_JOBS", os.cpu_count() or 1))) as pool:
        clean = list(pool.map(check, units.keys(), units.values()))
    print(f"clang-tidy: {sum(clean)} of {len(clean)} directories pass")
    return 0 if all(clean) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), {Path(name).resolve() for name in sys.argv[2:]}))
