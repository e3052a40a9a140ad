"""Holds the tree to the one-way dependencies of docs/architecture.md."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
KERNEL_HEADERS = ROOT / "include/gnuradio/otfs_window/kernel"
PACKAGE = ROOT / "python/otfs_window"
ORDER = ["support", "waveform", "tiles", "channel", "coding", "estimation", "detection", "ofdm"]
ORDER += ["format", "condition", "sync", "receiver", "link", "simulation", "blocks"]


def includes(path):
    return re.findall(r'#include [<"](.+)[>"]', path.read_text())


def test_each_directory_uses_only_those_before_it():
    home = {f"{s.stem}.h": s.relative_to(ROOT).parts[1] for s in ROOT.glob("lib/*/**/*.cc")}
    upward = []
    for path in ROOT.glob("lib/*/**/*.*"):
        for name in includes(path):
            used = home.get(Path(name).name) if "/kernel/" in name else name.partition("/")[0]
            if used in ORDER and ORDER.index(used) > ORDER.index(path.relative_to(ROOT).parts[1]):
                upward.append(f"{path.relative_to(ROOT)}: {name}")
    assert upward == []


def test_kernels_know_nothing_of_the_scheduler():
    paths = [path for path in ROOT.glob("lib/*/**/*.*") if path.parent.name != "blocks"]
    used = {name for path in [*paths, *KERNEL_HEADERS.iterdir()] for name in includes(path)}
    foreign = {name for name in used if re.match("pmt|gnuradio/(?!otfs_window/kernel)", name)}
    assert foreign == {"gnuradio/gr_complex.h", "gnuradio/fft/fft.h"}


def test_the_library_imports_neither_the_command_line_nor_the_naive_model():
    pattern = re.compile(r"^\s*(from \.+cli|from \.+ import cli|(from|import) reference)", re.M)
    users = [path.name for path in PACKAGE.rglob("*.py") if pattern.search(path.read_text())]
    assert users == ["__main__.py"]
