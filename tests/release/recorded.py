"""Where the tests find what `record.py` wrote."""

import json
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RELEASE = Path(__file__).resolve().parent / "0.1.0"
FILES = RELEASE / "files"


def recorded(name):
    return json.loads((RELEASE / f"{name}.json").read_text())
