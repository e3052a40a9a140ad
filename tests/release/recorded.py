"""Where the tests find what `record.py` wrote."""

import importlib
import json
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Release:
    version: str

    def __str__(self):
        return self.version

    @property
    def directory(self):
        return Path(__file__).resolve().parent / self.version

    @property
    def files(self):
        return self.directory / "files"

    @property
    def formats(self):
        """The module for the stored formats that it added."""
        major, minor, _ = self.version.split(".")
        return importlib.import_module(f"release.formats_{major}_{minor}")

    def recorded(self, name):
        return json.loads((self.directory / f"{name}.json").read_text())


RELEASES = FIRST, SECOND = Release("0.1.0"), Release("0.2.0")


def each_of(table):
    """A release and an entry, for every entry of this table in the modules of stored formats."""
    return [(release, entry) for release in RELEASES for entry in getattr(release.formats, table)]
