import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest
from gnuradio.otfs_window import _installation

BUILD_DIR = _installation.PACKAGE_DIR.parents[2]


@dataclass
class Installed:
    prefix: Path
    home: Path

    @property
    def package_dir(self):
        return next(self.prefix.glob("lib/python*/*-packages/gnuradio/otfs_window"))

    def run(self, *command, **variables):
        """Runs as a user would: nothing in the environment points at the checkout."""
        path = f"{self.prefix}/bin:{os.defpath}"
        environment = {"PATH": path, "HOME": str(self.home), **variables}
        words = [str(word) for word in command]
        return subprocess.run(words, env=environment, cwd=self.home, capture_output=True, text=True)


@pytest.fixture
def installed(tmp_path):
    """This build, installed under a private prefix."""
    site = Installed(tmp_path / "my prefix", tmp_path / "home")
    site.home.mkdir()
    # Unlike a plain install, a component's leaves the build's own manifest alone.
    command = ["cmake", "--install", BUILD_DIR, "--component", "Unspecified"]
    result = site.run(*command, "--prefix", site.prefix)
    assert result.returncode == 0, result.stderr
    return site
