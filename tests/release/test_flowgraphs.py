"""A flowgraph saved with the release still compiles and runs. Those for radios are never run."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from gnuradio import otfs_window as otfs
from release import grc_blocks
from release.recorded import RELEASE, ROOT, recorded

WITH_GUI = ("decode_recording", "optimal_window", "packet_link", "paper_chain")
START_AND_STOP = """
import importlib, sys
from PyQt5.QtWidgets import QApplication
application = QApplication(["test", "-platform", "offscreen"])
for name in sys.argv[1:]:
    graph = getattr(importlib.import_module(name), name)()
    graph.start()
    graph.stop()
    graph.wait()
"""


def run(home, *words):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
    environment |= {"HOME": str(home), "GRC_BLOCKS_PATH": str(ROOT / "grc")}
    command = [sys.executable, *words]
    result = subprocess.run(command, cwd=home, env=environment, capture_output=True, text=True)
    output = result.stdout + result.stderr
    assert result.returncode == 0, output
    assert "Traceback" not in output, output
    return output


def test_every_block_keeps_its_parameters_and_ports():
    assert grc_blocks.breaks(recorded("blocks"), grc_blocks.describe(ROOT / "grc")) == []


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("otfs_window_link_config.detector", {"options": ["auto"]}),
        ("otfs_window_link_config.detector", {"default": "ep"}),
        ("otfs_window_receiver", {"messages": {"inputs": [], "outputs": ["pdus"]}}),
        ("otfs_window_receiver", {"streams": {"inputs": ["float", "complex"], "outputs": []}}),
    ],
)
def test_the_check_sees_a_changed_block(name, change):
    released = recorded("blocks")
    assert len(grc_blocks.breaks(released, {**released, name: released[name] | change})) == 1
    assert grc_blocks.breaks(released, {**released, "new": released[name]}) == []
    assert grc_blocks.breaks({**released, "old": released[name]}, released)


def test_the_released_examples_compile_and_run(tmp_path):
    sources = sorted((RELEASE / "examples").glob("*.grc"))
    run(tmp_path, shutil.which("grcc"), *sources)
    assert sorted(path.stem for path in tmp_path.glob("*.py")) == [path.stem for path in sources]

    output = run(tmp_path, "headless_error_rate.py", "--method", "ep")
    assert 0 < float(re.search(r"frames 200  BER (\S+)", output)[1]) < 0.01

    link = otfs.preset("vehicular")
    burst = otfs.kernel.PacketTransmitter(link).burst(b"hello")
    otfs.save_recording(tmp_path / "capture.sigmf-meta", burst, link)
    run(tmp_path, "-c", START_AND_STOP, *WITH_GUI)
