"""Whatever a release stored still opens whole, and its reports keep their keys."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from release import formats_0_1, formats_0_2
from release.recorded import FIRST, RELEASES, SECOND, each_of
from release.stored_files import keys_of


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


@pytest.fixture
def run_beside(run_otfs):
    """Runs a command that must succeed beside copies of a release's files, and gives its output."""

    def run(release, words):
        if not any(Path().iterdir()):
            shutil.copytree(release.files, ".", dirs_exist_ok=True)
        status, output, errors = run_otfs(words)
        assert status == 0, errors
        return output

    return run


@pytest.mark.parametrize("release", RELEASES, ids=str)
def test_every_file_holds_what_it_held(release):
    assert_holds(release.recorded("contents"), release.formats.read_all(release.files), "files")


@pytest.mark.parametrize("name", formats_0_1.RECORDINGS)
def test_a_recording_of_air_format_1_decodes(run_beside, name):
    flags = "--preset paper" if name in formats_0_1.RAW_RECORDINGS else ""
    run_beside(FIRST, f"rx {flags} {name} out.bin")
    assert Path("out.bin").read_bytes() == formats_0_1.PAYLOAD


@pytest.mark.parametrize("name", formats_0_2.RECORDINGS)
def test_a_recording_of_air_format_2_decodes(run_beside, name):
    _, flags = formats_0_2.RECORDINGS[name]
    run_beside(SECOND, f"rx {flags} {name} out.bin")
    assert Path("out.bin").read_bytes() == formats_0_2.PAYLOAD


@pytest.mark.parametrize("name", formats_0_2.PATTERNS)
def test_the_test_pattern_is_the_same(run_beside, name):
    report = json.loads(run_beside(SECOND, f"rx --test-pattern --json {name}"))
    assert (report["packets"], report["raw_ber"]) == (formats_0_2.PATTERN_PACKETS, 0)


def test_the_transmitter_sends_what_the_released_receiver_expects():
    burst = otfs.kernel.PacketTransmitter(otfs.preset("paper")).burst(formats_0_1.PAYLOAD)
    np.testing.assert_allclose(burst, otfs.Recording(FIRST.files / "burst.cf32").read(), atol=1e-5)


@pytest.mark.parametrize(("release", "name"), each_of("LINKS"), ids=str)
def test_a_preset_means_what_it_meant(release, name):
    assert otfs.preset(Path(name).stem) == otfs.load_link(release.files / name)


@pytest.mark.parametrize(("release", "name"), each_of("SWEEPS"), ids=str)
def test_a_checkpoint_is_resumed_and_gives_the_same_results(run_beside, monkeypatch, release, name):
    # A batch is reused only by the version that counted it.
    monkeypatch.setattr(otfs.simulation.scenario, "VERSION", release.version)
    for suffix in ("json", "csv"):
        flags = f"--output {name}.{suffix} --checkpoint {name}.checkpoint"
        run_beside(release, f"{release.formats.SWEEPS[name]} {flags}")

    def old_and_new(suffix):
        return [(place / f"{name}.{suffix}").read_text() for place in (release.files, Path())]

    old, new = old_and_new("checkpoint")
    assert new == old
    assert_holds(*map(json.loads, old_and_new("json")), "results")
    old, new = map(str.splitlines, old_and_new("csv"))
    assert (new[0], len(new)) == (old[0], len(old))


def test_the_figures_of_a_link_keep_their_columns(run_beside):
    run_beside(SECOND, f"{formats_0_2.EXPORTS['figures.csv']} new.csv")
    old, new = (
        np.genfromtxt(name, delimiter=",", names=True) for name in ("figures.csv", "new.csv")
    )
    assert set(old.dtype.names) <= set(new.dtype.names)
    for column in ("version", "time_s", "packets", "bits"):
        assert new[column] == old[column], column


def test_a_map_keeps_its_arrays_and_their_meaning(run_beside):
    run_beside(SECOND, f"{formats_0_2.EXPORTS['map.npz']} new.npz")
    with np.load("map.npz") as old, np.load("new.npz") as new:
        assert set(old) <= set(new)
        assert new["otfs_map_version"] == old["otfs_map_version"]
        for axis in ("delays_s", "dopplers_hz"):
            np.testing.assert_allclose(new[axis], old[axis])
        echoes = old["power_db"] > -20
        np.testing.assert_allclose(new["power_db"][echoes], old["power_db"][echoes], atol=1)


@pytest.mark.parametrize(("release", "words"), each_of("JSON_COMMANDS"), ids=str)
def test_json_keeps_its_keys(run_beside, release, words):
    keys = keys_of(json.loads(run_beside(release, words)))
    assert set(release.recorded("keys")[words]) - set(keys) == set()


@pytest.mark.parametrize("release", RELEASES, ids=str)
def test_dictionaries_keep_their_keys(release):
    for name, keys in release.formats.dictionary_keys().items():
        assert set(release.recorded("keys")[name]) <= set(keys), name
