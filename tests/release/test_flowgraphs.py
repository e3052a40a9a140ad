"""A flowgraph saved with a release still compiles and runs. Those for devices are never run."""

import os
import re
import shutil
import subprocess
import sys

import pytest
import yaml
from gnuradio import otfs_window as otfs
from release import grc_blocks
from release.recorded import FIRST, RELEASES, ROOT

DEVICE_BLOCKS = ("uhd_", "soapy_", "audio_")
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
    current = grc_blocks.describe(ROOT / "grc")
    for release in RELEASES:
        assert grc_blocks.breaks(release.recorded("blocks"), current) == [], release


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
    released = FIRST.recorded("blocks")
    assert len(grc_blocks.breaks(released, {**released, name: released[name] | change})) == 1
    assert grc_blocks.breaks(released, {**released, "new": released[name]}) == []
    assert grc_blocks.breaks({**released, "old": released[name]}, released)


def needs_no_device(source):
    blocks = yaml.load(source.read_text("utf-8"), yaml.CSafeLoader)["blocks"]
    return not any(block["id"].startswith(DEVICE_BLOCKS) for block in blocks)


@pytest.mark.parametrize("release", RELEASES, ids=str)
def test_the_released_examples_compile_and_run(tmp_path, release):
    today = {path.read_bytes() for path in (ROOT / "examples").glob("*.grc")}
    kept = sorted((release.directory / "examples").glob("*.grc"))
    assert kept
    if not (sources := [path for path in kept if path.read_bytes() not in today]):
        pytest.skip("they are today's examples, which tests/grc runs")
    run(tmp_path, shutil.which("grcc"), *sources)
    assert {source.stem for source in sources} <= {path.stem for path in tmp_path.glob("*.py")}

    if (tmp_path / "headless_error_rate.py").exists():
        output = run(tmp_path, "headless_error_rate.py", "--method", "ep")
        found = re.search(r"(?:frames 200  BER|200 frames: bit error rate) ([^\s,]+)", output)
        assert 0 < float(found[1]) < 0.01

    link = otfs.preset("vehicular")
    burst = otfs.kernel.PacketTransmitter(link).burst(b"hello")
    otfs.save_recording(tmp_path / "capture.sigmf-meta", burst, link)
    run(tmp_path, "-c", START_AND_STOP, *(one.stem for one in sources if needs_no_device(one)))
