"""Finds why the module does not load or GRC does not show it.

Also runs as a script, with only the standard library. Whatever might crash is tried in a child.
"""

import codecs
import importlib.machinery
import os
import re
import runpy
import shlex
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

_HERE = Path(os.path.abspath(__file__)).parent
installation = SimpleNamespace(**runpy.run_path(str(_HERE / "_installation.py")))
environment = SimpleNamespace(**runpy.run_path(str(_HERE / "_environment.py")))
BUILT: dict[str, str] = installation.BUILD_INFO
PYTHON_DIR = _HERE.parent.parent
REBUILD = "build and install the module again, in a new build directory"

# Twice the peak virtual size of `otfs loopback` (1.1 GB on two cores, of which 62 MB is resident).
_COMFORTABLE_BYTES = 2e9

_GRC_VIEW = """
import importlib.util, pathlib
from gnuradio import gr
from gnuradio.grc.core.Config import Config
print(importlib.util.find_spec("gnuradio.otfs_window") is not None)
for path in Config(gr.version(), prefs=gr.prefs()).block_paths:
    if any(pathlib.Path(path).rglob("otfs_window_*.block.yml")):
        print(path)
"""


@dataclass
class Finding:
    topic: str
    fact: str
    cure: str = ""
    fatal: bool = True


def ask(code: str, python: str = sys.executable) -> tuple[bool, str]:
    """Runs `code` in a child. Gives its output or, if it fails, the last line of its error."""
    try:
        child = subprocess.run(
            [python, "-c", code], capture_output=True, errors="replace", timeout=120
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return False, str(error)
    if child.returncode == 0:
        return True, child.stdout.strip()
    return False, (child.stderr.strip().splitlines() or [f"exit status {child.returncode}"])[-1]


def locate(module: str) -> Path | None:
    """A top-level package's directory, found without importing it."""
    _, origin = ask(f"import importlib.util as u; print(u.find_spec({module!r}).origin)")
    return Path(origin).parent if origin.endswith("__init__.py") else None


def check_python() -> Finding:
    version = f"{sys.executable} ({sys.version.split()[0]})"
    suffixes = importlib.machinery.EXTENSION_SUFFIXES
    if locate("gnuradio") is None:
        fact = f"{version} does not have GNU Radio"
    elif not any((_HERE / f"_native{suffix}").exists() for suffix in suffixes):
        fact = f"{version} is not the version that the module was built for"
    else:
        return Finding("Python", version)
    right = BUILT["python"]
    cure = f"use {right}, or an environment made by `{right} -m venv --system-site-packages DIR`"
    return Finding("Python", fact, cure)


def check_numpy() -> Finding:
    works, version = ask("import numpy; print(numpy.__version__)")
    if not works:
        return Finding("NumPy", f"does not import: {version}", "install the distribution's NumPy")
    if int(version.split(".")[0]) <= int(BUILT["numpy"].split(".")[0]):
        return Finding("NumPy", version)
    return Finding(
        "NumPy",
        f"{version} in {locate('numpy')} is too new for bindings built with {BUILT['numpy']}",
        f"run `{sys.executable} -m pip uninstall numpy` to go back to the distribution's",
    )


def pybind11_abi(directory: Path, pattern: str) -> str:
    """Extensions share their classes only if this tag is the same in both."""
    for extension in directory.glob(pattern):
        if match := re.search(rb"__pybind11_internals_(v\w+?)__", extension.read_bytes()):
            return match[1].decode()
    return "unknown"


def check_pybind11() -> Finding:
    ours = pybind11_abi(_HERE, "_native*.so")
    theirs = pybind11_abi((locate("gnuradio") or Path()) / "gr", "gr_python*.so")
    if ours == theirs or "unknown" in (ours, theirs):
        return Finding("pybind11", BUILT["pybind11"])
    return Finding(
        "pybind11",
        f"the module has ABI {ours} (pybind11 {BUILT['pybind11']}), but GNU Radio has {theirs}",
        f"with the distribution's compiler and pybind11-dev, and no pybind11 from pip, {REBUILD}",
    )


def check_gnuradio() -> Finding:
    works, version = ask("from gnuradio import gr; print(gr.version())")
    if not works:
        return Finding("GNU Radio", f"does not import: {version}", "install GNU Radio 3.10 again")
    if re.findall(r"\d+", version)[:3] != BUILT["gnuradio"].split(".")[:3]:
        fact = f"is {version}, but the module was built for {BUILT['gnuradio']}"
        return Finding("GNU Radio", fact, REBUILD)
    return Finding("GNU Radio", version)


def check_module() -> Finding:
    works, error = ask(
        f"import sys; sys.path.append({str(PYTHON_DIR)!r}); from gnuradio import otfs_window"
    )
    if works:
        return Finding("module", f"{installation.VERSION} in {_HERE}")
    return Finding("module", f"does not import: {error}", REBUILD)


def check_packages() -> Finding:
    packages = {"scipy": "scipy", "matplotlib": "matplotlib", "yaml": "PyYAML", "tqdm": "tqdm"}
    packages |= {"sigmf": "sigmf", "cloudpickle": "cloudpickle"}
    missing = [package for module, package in packages.items() if locate(module) is None]
    if not missing:
        return Finding("packages", ", ".join(packages.values()))
    fact = f"some commands need {', '.join(missing)}"
    return Finding("packages", fact, "add them with apt or pip; see docs/install.md", fatal=False)


def check_home() -> Finding:
    if (fault := environment.home_fault()) is None:
        return Finding("home", os.environ.get("HOME", "not set, so the temporary directory serves"))
    fact = f"{fault}; otfs takes a temporary one, but GRC and your own flowgraphs may not start"
    return Finding("home", fact, "export HOME=DIR, for a directory that you can write", fatal=False)


def check_memory() -> Finding:
    limit_bytes, source = environment.memory_limit()
    fact = f"{environment.size_in_words(limit_bytes)} ({source})"
    if limit_bytes >= _COMFORTABLE_BYTES:
        return Finding("memory", fact)
    cure = "raise that limit, or keep to small frames and --threads 1"
    return Finding("memory", f"only {fact}", cure, fatal=False)


def check_encoding() -> Finding:
    encoding = codecs.lookup(sys.stdout.encoding or "utf-8").name
    if encoding == "utf-8":
        return Finding("encoding", encoding)
    fact = f"{encoding}, so otfs spells out the signs that it lacks"
    return Finding(
        "encoding", fact, "export LC_ALL=C.UTF-8, and unset PYTHONIOENCODING", fatal=False
    )


def check_grc() -> Finding:
    if installation.is_our_launcher(launcher := Path(sys.prefix, "bin", "gnuradio-companion")):
        return Finding("GRC", f"sees the blocks when started as {launcher}")
    program = installation.stock_program("gnuradio-companion")
    if program is None:
        return Finding("GRC", "is not on PATH", "install GNU Radio's GUI", fatal=False)
    shebang = program.read_bytes().partition(b"\n")[0].decode(errors="replace")
    works, view = ask(_GRC_VIEW, shebang.removeprefix("#!").split()[-1])
    if not works:
        return Finding("GRC", f"does not start: {view}", "install GNU Radio 3.10 again")
    imports, *directories = view.splitlines()

    faults, exports = [], []
    if not directories:
        faults.append(f"does not search {installation.blocks_dir()}")
        exports.append(("GRC_BLOCKS_PATH", installation.blocks_dir()))
    if imports != "True":
        faults.append(f"cannot import the module from {PYTHON_DIR}")
        exports.append(("PYTHONPATH", PYTHON_DIR))
    if not faults:
        fact = f"sees the blocks in {' and in '.join(directories)}"
        cure = "uninstall all but one copy" if len(directories) > 1 else ""
        return Finding("GRC", fact, cure, fatal=False)
    settings = " ".join(f"{name}={shlex.quote(str(path))}" for name, path in exports)
    cure = "otfs register" if installation.in_virtual_environment() else f"export {settings}"
    return Finding("GRC", " and ".join(faults), f"run `{cure}`")


def examine() -> Iterator[Finding]:
    """Each check needs those before it, so the first fatal fault is the last finding."""
    surroundings = [check_home, check_memory, check_encoding]
    checks = [check_python, check_numpy, check_pybind11, check_gnuradio, check_module]
    for check in [*surroundings, *checks, check_packages, check_grc]:
        yield (finding := check())
        if finding.cure and finding.fatal:
            return


def main() -> int:
    environment.tolerate_any_encoding()
    status = 0
    for finding in examine():
        verdict = "ok" if not finding.cure else "FAULT" if finding.fatal else "note"
        print(f"{verdict:6}{finding.topic}: {finding.fact}", flush=True)
        if finding.cure:
            print(f"{'':6}cure: {finding.cure}")
        status |= verdict == "FAULT"
    return status


if __name__ == "__main__":
    sys.exit(main())
