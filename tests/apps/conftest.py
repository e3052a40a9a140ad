import json
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest


@pytest.fixture(autouse=True)
def _no_real_radio(monkeypatch):
    """Looking for a radio broadcasts on the network, so the real drivers cannot be imported."""
    for name in ("gnuradio.uhd", "gnuradio.soapy"):
        monkeypatch.setitem(sys.modules, name, None)


@pytest.fixture
def otfs_command(run_otfs):
    """Runs `otfs WORDS` in an empty directory and checks the exit status."""

    def run(words, status=0):
        returned, out, err = run_otfs(words)
        assert returned == status, out + err
        return SimpleNamespace(out=out, err=err, json="--json" in words and out and json.loads(out))

    return run


@pytest.fixture
def content(otfs_command):
    """The bytes of the file "in": five packets of 200 bytes, less one byte."""
    Path("in").write_bytes(data := np.random.default_rng(0).bytes(999))
    return data
