"""Whatever the release stored still opens whole."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from release import stored_files
from release.recorded import FILES, RELEASE, recorded


def assert_holds(old, new, place):
    """Dictionaries may gain keys."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{place} has lost {key}"
            assert_holds(value, new[key], f"{place}.{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), place
        for index, value in enumerate(old):
            assert_holds(value, new[index], f"{place}[{index}]")
    else:
        assert new == (pytest.approx(old, rel=1e-5) if isinstance(old, float) else old), place


def test_every_file_holds_what_it_held():
    assert_holds(recorded("contents"), stored_files.read_all(FILES), "files")


@pytest.mark.parametrize("name", stored_files.RECORDINGS)
def test_a_recording_decodes(run_otfs, name):
    flags = "--preset paper" if name in stored_files.RAW_RECORDINGS else ""
    status, _, errors = run_otfs(f"rx {flags}", str(FILES / name), "out.bin")
    assert status == 0, errors
    assert Path("out.bin").read_bytes() == stored_files.PAYLOAD


def test_the_transmitter_sends_what_the_released_receiver_expects():
    burst = otfs.kernel.PacketTransmitter(otfs.preset("paper")).burst(stored_files.PAYLOAD)
    np.testing.assert_allclose(burst, otfs.Recording(FILES / "burst.cf32").read(), atol=1e-5)


@pytest.mark.parametrize("name", stored_files.LINKS)
def test_a_preset_means_what_it_meant(name):
    assert otfs.preset(Path(name).stem) == otfs.load_link(FILES / name)


def test_a_checkpoint_is_resumed_and_gives_the_same_results(run_otfs, monkeypatch):
    # A batch is reused only by the version that counted it.
    monkeypatch.setattr(otfs.simulation.scenario, "VERSION", RELEASE.name)
    shutil.copy(FILES / "results.checkpoint", ".")
    for name in ("results.json", "results.csv"):
        words = f"{stored_files.SWEEP} --output {name} --checkpoint results.checkpoint"
        status, _, errors = run_otfs(words)
        assert status == 0, errors
    assert Path("results.checkpoint").read_text() == (FILES / "results.checkpoint").read_text()
    old, new = (json.loads((place / "results.json").read_text()) for place in (FILES, Path()))
    assert_holds(old, new, "results.json")
    old, new = ((place / "results.csv").read_text().splitlines() for place in (FILES, Path()))
    assert (new[0], len(new)) == (old[0], len(old))
