"""Each row of each table reaches Python, link files, flags and GRC, and no other name does."""

import argparse
import dataclasses
import pickle
import runpy
from pathlib import Path

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import _tables
from gnuradio.otfs_window.cli.arguments import flag_of
from gnuradio.otfs_window.cli.options.link import add_link_options, link_from
from gnuradio.otfs_window.simulation import Scenario

ROOT = Path(__file__).resolve().parents[2]
GENERATOR = runpy.run_path(str(ROOT / "tools/generate_grc.py"))
PAPER = otfs.preset("paper")


def other_settings(option, link):
    """Values unlike the link's, each with its text in a file or flag."""
    now = getattr(link, option.name)
    if option.kind is otfs.Window:
        return [(otfs.windows.hann(link.frame), "hann")]
    if option.kind is bool:
        return [(not now, str(not now))]
    values = option.choices or [option.kind((now or 0) + step) for step in (1, -1)]
    return [(value, str(value)) for value in values if value != now]


def changed_link(option):
    """The first preset that accepts another value of the option, the result, and the text."""
    for name in otfs.PRESET_NAMES:
        link = otfs.preset(name)
        for value, text in other_settings(option, link):
            try:
                return name, link.replace(**{option.name: value}), text
            except ValueError:
                continue
    raise AssertionError(f"no preset accepts another {option.name}")


@pytest.mark.parametrize("option", _tables.LINK_OPTIONS.values(), ids=_tables.LINK_OPTIONS)
def test_a_link_option_reaches_equality_files_and_flags(option, tmp_path):
    preset, link, text = changed_link(option)
    assert link != otfs.preset(preset)
    assert pickle.loads(pickle.dumps(link)) == link
    assert option.name in otfs.LinkConfig.__doc__

    path = tmp_path / "link.yaml"
    otfs.save_link(path, link)
    assert otfs.load_link(path) == link
    path.write_text(f"version: 1\npreset: {preset}\n{option.name}: {text}\n")
    assert otfs.load_link(path) == link

    parser = argparse.ArgumentParser()
    add_link_options(parser, sending=True, receiving=True)
    flags = [flag_of(option.name), text]
    if option.kind is bool:
        flags = [flag_of(option.name if text == "True" else f"no_{option.name}")]
    assert link_from(parser.parse_args(["--preset", preset, *flags])) == link


@pytest.mark.parametrize(
    "option", [one for one in _tables.LINK_OPTIONS.values() if np.isfinite(one.highest)]
)
def test_a_link_option_is_held_to_its_range(option):
    for value in (option.lowest - 1, option.highest + 1):
        with pytest.raises(ValueError, match=f"{option.name} must be"):
            PAPER.replace(**{option.name: option.kind(value)})


@pytest.mark.parametrize("method", _tables.DETECTORS)
def test_every_detector_carries_a_packet(method):
    link = otfs.preset("paper-spa").replace(detector=method)
    burst = otfs.kernel.PacketTransmitter(link).burst(b"table")
    receiver = otfs.kernel.PacketReceiver(link)
    packets = receiver.process(np.pad(burst, 200)) + receiver.finish()
    assert [payload for _, payload in packets] == [b"table"]
    assert method in otfs.simulation.DETECTORS["otfs"]
    assert repr(method) in otfs.detector.__doc__


@pytest.mark.parametrize("method", _tables.ESTIMATORS)
def test_an_estimator_keeps_its_name_in_every_enumeration(method):
    assert PAPER.replace(estimator=method).estimator == method
    assert method in otfs.simulation.ESTIMATORS["otfs"]
    otfs.channel_estimator(PAPER.frame, method)


@pytest.mark.parametrize("field", ["estimator", "detector", "modulation", "code_rate"])
def test_an_unknown_name_is_refused_even_past_the_checks_in_python(field):
    with pytest.raises(ValueError, match=f"{field} must be one of .*'oracle'"):
        PAPER.replace(**{field: "oracle"})
    scenario = Scenario(frame=PAPER.frame, channel=otfs.channels.random_paths(2))
    object.__setattr__(scenario, field, "oracle")
    with pytest.raises(ValueError, match=f"{field} must be one of .*'oracle'"):
        scenario._simulator()


def test_the_lists_in_grc_are_current(capsys):
    assert GENERATOR["main"](["--check"]) == 0, f"run ./dev generate: {capsys.readouterr().out}"


def test_a_new_row_reaches_the_lists_in_grc(monkeypatch):
    monkeypatch.setitem(_tables.DETECTORS, "zf", _tables.Method("zero forcing", ("taps",)))
    option = dataclasses.replace(_tables.LINK_OPTIONS["backoff_db"], name="ramp_s")
    monkeypatch.setitem(_tables.LINK_OPTIONS, "ramp_s", option)
    detector, link = (
        GENERATOR["current_text"]((ROOT / f"grc/otfs_window_{name}.block.yml").read_text("utf-8"))
        for name in ("detector", "link_config")
    )
    assert detector.count("'zf'") == 3
    assert "ZF (zero forcing)" in detector
    assert "-   id: ramp_s\n" in link
    assert link.count("ramp_s=ramp_s") == 3
