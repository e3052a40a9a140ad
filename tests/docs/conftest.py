import importlib
from pathlib import Path

import pytest


@pytest.fixture
def site_tool(monkeypatch):
    """Imports a module of tools/manual."""
    monkeypatch.syspath_prepend(Path(__file__).resolve().parents[2] / "tools" / "manual")
    return importlib.import_module
