import os
import subprocess
from pathlib import Path

import pytest
from radio.lab import ISOLATED, Lab


@pytest.fixture(scope="session")
def _virtual_radio():
    folders = os.environ.get("SOAPY_SDR_PLUGIN_PATH", "").split(":")
    if not any(Path(folder, "libotfs_air.so").exists() for folder in folders):
        pytest.skip("the driver otfs_air is not on SOAPY_SDR_PLUGIN_PATH; ./dev puts it there")
    if subprocess.run([*ISOLATED, "true"], check=False).returncode:
        pytest.skip("this user cannot make a network namespace")


@pytest.fixture
def lab(_virtual_radio, tmp_path):
    made = Lab(tmp_path)
    yield made
    made.close()
