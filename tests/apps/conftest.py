import json
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio.otfs_window._cli import main


@pytest.fixture(autouse=True)
def _no_real_radio(monkeypatch):
    """Looking for a radio broadcasts on the network, so the real drivers cannot be imported."""
    for name in ("gnuradio.uhd", "gnuradio.soapy"):
        monkeypatch.setitem(sys.modules, name, None)


@pytest.fixture
def otfs_command(tmp_path, monkeypatch, capfd):
    """Runs `otfs WORDS` in an empty directory and checks the exit status."""
    monkeypatch.chdir(tmp_path)

    def run(words, status=0):
        capfd.readouterr()
        try:
            returned = main(words.split())
        except SystemExit as end:
            returned = end.code
        out, err = capfd.readouterr()
        assert returned == status, out + err
        return SimpleNamespace(out=out, err=err, json="--json" in words and out and json.loads(out))

    return run


@pytest.fixture
def content(otfs_command):
    """The bytes of the file "in": five packets of 200 bytes, less one byte."""
    Path("in").write_bytes(data := np.random.default_rng(0).bytes(999))
    return data
