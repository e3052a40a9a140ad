"""The examples, compiled by grcc. tests/radio runs those for radios, on the virtual radio."""

import fcntl
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml
from grc.editor import ROOT

from grc import screen, sound_files

EXAMPLES = sorted(path.stem for path in (ROOT / "examples").glob("*.grc"))
WITH_GUI = [
    "decode_recording",
    "moving_targets",
    "optimal_window",
    "packet_link",
    "paper_chain",
    "two_antennas",
    "two_way_link",
]
WITH_RADIO = ["soapy_rx", "soapy_tx", "usrp_loopback", "usrp_rx", "usrp_tx"]
# Run only with a file in place of the sound card.
WITH_SOUND = ["sound_rx", "sound_tx"]
CHAIN_WITH_RADIO = ["usrp_chain_rx", "usrp_chain_tx"]


def run(home, *command, status=0):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
    environment |= {"HOME": str(home), "GRC_BLOCKS_PATH": str(ROOT / "grc")}
    environment["PYTHONPATH"] = f"{environment.get('PYTHONPATH', '')}:{ROOT / 'tests'}"
    result = subprocess.run(command, cwd=home, env=environment, capture_output=True, text=True)
    output = result.stdout + result.stderr
    assert result.returncode == status, output
    assert "Traceback" not in output, output
    return output


def drive(home, compiled, name):
    driver = Path(__file__).with_name("drive_example.py")
    run(home, *screen.XVFB, sys.executable, driver, compiled, name)


def complaint(name, output):
    """The example's own line, which must come last. Drivers and Qt may log before it."""
    assert "Traceback" not in output, output
    line = output.splitlines()[-1]
    assert line.startswith(f"{name}: "), output
    return line


@pytest.fixture(scope="session")
def compiled(tmp_path_factory):
    """One run of grcc, shared by all of xdist's workers."""
    base = tmp_path_factory.getbasetemp()
    home = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "grcc"
    with home.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (home / "log").exists():
            home.mkdir(exist_ok=True)
            sources = [ROOT / "examples" / f"{name}.grc" for name in EXAMPLES]
            (home / "log").write_text(run(home, sys.executable, shutil.which("grcc"), *sources))
    return home


def test_every_example_compiles(compiled):
    assert (
        sorted(
            [
                *WITH_GUI,
                *WITH_RADIO,
                *CHAIN_WITH_RADIO,
                *WITH_SOUND,
                "headless_error_rate",
                "own_detector",
            ]
        )
        == EXAMPLES
    )
    warnings = re.findall("warning: .*", (compiled / "log").read_text(), re.IGNORECASE)
    # Later versions prefer a throttle that 3.10.5 does not have.
    throttles = {
        f"Warning: The block '{block['name']}' is deprecated."
        for name in EXAMPLES
        for block in yaml.safe_load((ROOT / f"examples/{name}.grc").read_bytes())["blocks"]
        if block["id"] == "blocks_throttle"
    }
    warnings = [warning for warning in warnings if warning not in throttles]
    # The headless examples run as fast as they can, on purpose.
    assert ["flow control" in warning for warning in warnings] == [True, True]
    for name in EXAMPLES:
        code = (compiled / f"{name}.py").read_text()
        compile(code, name, "exec")
        assert bool(re.search(r"import (uhd|soapy)", code)) == (
            name in WITH_RADIO + CHAIN_WITH_RADIO
        )


def test_radio_examples_keep_the_sinks_contracts(compiled):
    for name in ("usrp_tx", "usrp_loopback"):
        code = (compiled / f"{name}.py").read_text()
        # The transmitter, each resampler and the sink must agree on the length tag.
        assert len(re.findall("[\"']packet_len[\"']", code)) == 2 + code.count(".resampler(")
        assert "continuous=False" in code
    assert "continuous=True" in (compiled / "soapy_tx.py").read_text()


def test_sound_examples_use_the_stock_audio_blocks(compiled):
    sending, receiving = ((compiled / f"sound_{end}.py").read_text() for end in ("tx", "rx"))
    assert "audio.sink(" in sending
    assert "continuous=True" in sending
    assert "audio.source(" in receiving
    assert all("preset('acoustic')" in code for code in (sending, receiving))


def test_the_headless_example_ends_and_ranks_the_detectors(compiled, tmp_path):
    error_rates = {}
    for method in ("mmse", "ep"):
        script = compiled / "headless_error_rate.py"
        output = run(tmp_path, sys.executable, script, "--method", method)
        error_rates[method] = float(re.search(r"200 frames: bit error rate (\S+),", output)[1])
    assert 0 < 3 * error_rates["ep"] < error_rates["mmse"] < 0.03


def test_the_example_of_own_algorithms_decodes(compiled, tmp_path):
    output = run(tmp_path, sys.executable, compiled / "own_detector.py", "--frames", "50")
    assert float(re.search(r"50 frames: bit error rate (\S+),", output)[1]) < 0.05


@pytest.mark.parametrize("name", WITH_GUI)
def test_a_gui_example_responds_to_its_controls(compiled, tmp_path, name):
    if name == "decode_recording":
        (tmp_path / "sent.bin").write_bytes(np.random.default_rng(0).bytes(5000))
        # Not the preset that the example takes for a raw file.
        command = ("tx", "--preset", "mobile", "sent.bin", "capture.sigmf-meta")
        run(tmp_path, sys.executable, "-m", "gnuradio.otfs_window", *command)
    drive(tmp_path, compiled, name)


def test_a_packet_crosses_from_one_sound_example_to_the_other(compiled, tmp_path):
    drive(tmp_path, compiled, "sound_tx")
    drive(tmp_path, compiled, "sound_rx")


@pytest.mark.parametrize("name", ["decode_recording", *WITH_SOUND, *WITH_RADIO, *CHAIN_WITH_RADIO])
def test_the_canvas_says_what_an_example_needs(name):
    flowgraph = yaml.load((ROOT / f"examples/{name}.grc").read_text("utf-8"), yaml.CSafeLoader)
    assert flowgraph["options"]["parameters"]["comment"].startswith("Needs a")


@pytest.mark.parametrize(
    ("contents", "cause"), [(None, "No such file"), ("{", "JSON")], ids=["missing", "damaged"]
)
def test_without_a_recording_the_example_says_so(compiled, tmp_path, monkeypatch, contents, cause):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    if contents:
        (tmp_path / "capture.sigmf-meta").write_text(contents)
        (tmp_path / "capture.sigmf-data").write_bytes(bytes(8))
    output = run(tmp_path, sys.executable, compiled / "decode_recording.py", status=1)
    line = complaint("decode_recording", output)
    assert re.search(rf"capture\.sigmf-meta.*{cause}.*needs a recording.*otfs tx", line)
    assert not (tmp_path / "decoded.bin").exists()


@pytest.mark.parametrize(("name", "device"), [("sound_rx", "microphone"), ("sound_tx", "speaker")])
def test_without_its_device_a_sound_example_says_so(compiled, tmp_path, monkeypatch, name, device):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    # Like the stock audio blocks, those for WAV files raise RuntimeError if they cannot open.
    (tmp_path / sound_files.FILE).mkdir()
    output = run(tmp_path, sys.executable, sound_files.__file__, compiled / f"{name}.py", status=1)
    assert f"needs a {device}" in complaint(name, output)


def test_the_headless_example_refuses_a_bad_value_in_one_line(compiled, tmp_path):
    script = compiled / "headless_error_rate.py"
    output = run(tmp_path, sys.executable, script, "--method", "oracle", status=1)
    assert re.search("must be one of .*oracle", complaint("headless_error_rate", output))
