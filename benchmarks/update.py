"""Measures the manual's generated tables again, and writes them into their pages.

./dev python benchmarks/update.py [speed] [sensitivity] [pilot] [spectrum]    all, by default

`speed` needs an otherwise idle machine. The rest are seeded, and do not.
"""

import sys
from collections.abc import Callable
from pathlib import Path

import link_tables
from gnuradio.otfs_window import cli

ROOT = Path(__file__).resolve().parents[1]


def _replace_table(page: Path, name: str, measure: Callable[[], list[str]]) -> None:
    begin, end = f"<!-- {name}:begin -->", f"<!-- {name}:end -->"
    if end not in page.read_text().partition(begin)[2]:
        sys.exit(f"{page} must have {begin} and then {end}")
    table = "\n".join(measure())
    before, _, rest = page.read_text().partition(begin)
    page.write_text(f"{before}{begin}\n\n{table}\n\n{end}{rest.partition(end)[2]}")
    print(table)


def _speed() -> None:
    if status := cli.main(["bench", "--update", str(ROOT / "benchmarks" / "results.md")]):
        sys.exit(status)


_SENSITIVITY = ROOT / "docs" / "sensitivity.md"
_PILOTS = ROOT / "benchmarks" / "pilots.md"
JOBS: dict[str, Callable[[], None]] = {
    "speed": _speed,
    "sensitivity": lambda: _replace_table(_SENSITIVITY, "sensitivity", link_tables.sensitivity),
    "pilot": lambda: _replace_table(_PILOTS, "pilot", link_tables.pilot),
    "spectrum": lambda: link_tables.spectrum(ROOT / "docs" / "figures" / "link-signal.png"),
}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= JOBS.keys():
        sys.exit(__doc__)
    for job in sys.argv[1:] or JOBS:
        JOBS[job]()
