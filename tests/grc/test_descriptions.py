"""Every block, as GRC makes it from its YAML."""

import dataclasses
import re
import runpy
from pathlib import Path

import numpy as np
import pmt
import pytest
import yaml
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs
from gnuradio.grc.core import schema_checker
from gnuradio.otfs_window import _tables
from grc.editor import DESCRIPTIONS, ROOT, Canvas, load_platform

ITEM_SIZES = {"byte": 1, "float": 4, "complex": 8}
NAMES = [key.removeprefix("otfs_window_") for key in DESCRIPTIONS]
GROUPS = (
    "Packet Link",
    "Waveform",
    "Windows",
    "Channels",
    "Estimators, Detectors",
    "Radio, Sound and Files",
    "Measurement",
)
UNITS = {"hz": "Hz", "db": "dB", "kmh": "km/h", "s": "s", "ns": "ns", "km": "km"}
UNITS |= {unit: unit for unit in ("deg", "ppm", "samples", "bytes", "frames")}
# What else must be set for a choice to make sense.
COMPANIONS = {
    ("channel_model", "replay"): {"path": "measured.npz"},
    ("link_config", "file"): {"path": "link.yaml"},
    ("link_config", "recording"): {"path": "link.sigmf-meta"},
    **{
        ("link_config", method): {"preset": "paper"} for method in ("threshold", "spa", "mp", "mrc")
    },
}


@pytest.fixture(scope="module")
def platform(tmp_path_factory):
    return load_platform(tmp_path_factory.mktemp("cache"))


@pytest.fixture
def canvas(platform, tmp_path, monkeypatch, qt_application):
    """Makes a Canvas, with a file for each block that cannot do without one."""
    monkeypatch.chdir(tmp_path)
    np.savetxt("window.csv", np.arange(1.0, 21))
    Path("paths.csv").write_text("delay_samples,gain\n0,1\n")
    np.savez("measured.npz", h=[1, 0.5], tap_rate_hz=1e6)
    Path("silence.cf32").write_bytes(bytes(80))
    needs = {
        "window": {"path": "window.csv"},
        "channel_model": {"path": "paths.csv"},
        "recording_source": {"path": "silence.cf32"},
        "file_sender": {"path": "paths.csv"},
    }

    def make(name, **parameters):
        if parameters.get("preset") == "file":
            otfs.save_link("link.yaml", otfs.preset("paper"))
        if parameters.get("preset") == "recording":
            record_silence("link.sigmf-meta")
        return Canvas(platform, f"otfs_window_{name}", **needs.get(name, {}) | parameters)

    return make


def record_silence(path):
    graph, sink = gr.top_block(), otfs.recording_sink(path, otfs.preset("paper"))
    graph.connect(blocks.vector_source_c([0] * 10), sink)
    graph.run()


def choices(name):
    """The defaults, then each other entry of each drop-down."""
    yield {}
    for parameter in DESCRIPTIONS[f"otfs_window_{name}"]["parameters"]:
        for option in parameter.get("options", ()):
            if option != parameter.get("default"):
                yield {parameter["id"]: option} | COMPANIONS.get((name, option), {})


def contents(value):
    names = [name for name, member in vars(type(value)).items() if isinstance(member, property)]
    members = [getattr(value, name) for name in names]
    return [np.asarray(getattr(member, "values", member)).tolist() for member in members]


def check_streams(drawn, signature):
    streams = [port for port in drawn if port.domain == "stream"]
    assert len(streams) == signature.max_streams()
    assert sum(not port.optional for port in streams) == signature.min_streams()
    for number, port in enumerate(streams):
        assert port.key == str(number)
        assert ITEM_SIZES[port.dtype] * port.vlen == signature.sizeof_stream_item(number)


def check_ports(drawn, made):
    check_streams(drawn.active_sinks, made.input_signature())
    check_streams(drawn.active_sources, made.output_signature())
    # Connecting a message port that does not exist raises.
    graph, other = gr.top_block(), blocks.message_strobe(pmt.PMT_T, 1000)
    for port in drawn.active_ports():
        if port.domain == "message" and port.is_sink:
            graph.msg_connect(other, "strobe", made, port.key)
        elif port.domain == "message":
            graph.msg_connect(made, port.key, other, "set_msg")


@pytest.mark.parametrize("name", NAMES)
def test_every_choice_makes_a_block_with_the_ports_drawn(canvas, name):
    for choice in choices(name):
        drawing = canvas(name, **choice)
        if (name, choice) == ("link_config", {"modulation": "'256qam'"}):
            assert "air format 1" in drawing.errors()[0]
            continue
        assert drawing.errors() == [], choice
        made = drawing.instantiate()
        if drawing.block.is_variable:
            in_editor = drawing.graph.namespace["subject"]
            assert type(made) is type(in_editor)
            assert contents(made) == contents(in_editor)
        else:
            check_ports(drawing.block, made.to_basic_block())


@pytest.mark.parametrize("name", NAMES)
def test_every_block_is_described_in_the_same_way(name):
    description = DESCRIPTIONS[f"otfs_window_{name}"]
    checker = schema_checker.Validator(schema_checker.BLOCK_SCHEME)
    assert checker.run(description)
    assert checker.messages == []
    assert description["id"] == f"otfs_window_{name}"
    assert description["category"] in {f"[OTFS]/{group}" for group in GROUPS}
    assert description["label"].startswith("OTFS ")
    assert description.get("asserts") or description.get("value")


@pytest.mark.parametrize("name", NAMES)
def test_the_help_explains_each_parameter_and_port_and_nothing_else(name):
    description = DESCRIPTIONS[f"otfs_window_{name}"]
    opening, *rest = re.split(r"\n\n(Parameters|Inputs|Outputs)\n", description["documentation"])
    assert re.fullmatch(r"[A-Z].{60,}\.", opening, re.S)
    sections = dict(zip(rest[::2], rest[1::2], strict=True))
    for title in ("Parameters", "Inputs", "Outputs"):
        entries = [line.split(": ", 1) for line in sections.get(title, "").splitlines()]
        explained = [label for labels, _ in entries for label in labels.split(", ")]
        items = description.get(title.lower(), [])
        assert sorted(explained) == sorted(item.get("label") or item["id"] for item in items)
        assert [text for _, text in entries if not re.fullmatch(r"[A-Z].+\.", text)] == []


@pytest.mark.parametrize("name", NAMES)
def test_a_label_gives_the_unit_that_its_id_has(name):
    for parameter in DESCRIPTIONS[f"otfs_window_{name}"]["parameters"]:
        if unit := UNITS.get(parameter["id"].rpartition("_")[2]):
            assert parameter["label"].endswith(f"({unit})"), parameter["id"]


@pytest.mark.parametrize(
    "name", [name for name in NAMES if "${ antennas }" in str(DESCRIPTIONS[f"otfs_window_{name}"])]
)
def test_the_number_of_antennas_reaches_the_block(canvas, name):
    drawing = canvas(name, antennas="2")
    check_ports(drawing.block, drawing.instantiate().to_basic_block())


@pytest.mark.parametrize("name", NAMES)
def test_a_field_that_needs_a_variable_is_never_hidden(name):
    """Without that variable the block would be in error, with no field to mend it in."""
    for parameter in DESCRIPTIONS[f"otfs_window_{name}"]["parameters"]:
        names_variable = re.search(r"\b(frame|link)\b", str(parameter.get("default")))
        if names_variable and "string" not in parameter["dtype"]:
            assert "all" not in parameter.get("hide", ""), parameter["id"]


def test_every_python_block_has_a_description():
    public = {name: value for name, value in vars(otfs).items() if not name.startswith("_")}
    block_types = (gr.gr_python.basic_block, gr.hier_block2, gr.gateway.gateway_block)
    names = {
        name
        for name, value in public.items()
        if isinstance(value, type) and issubclass(value, block_types)
    }
    assert "frame_mapper" in names
    assert names <= set(NAMES)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("frame_format", {"preset": "custom", "max_delay_bins": "5"}),
        ("frame_format", {"preset": "custom", "doppler_bins": "8"}),
        ("window", {"sidelobe_db": "40"}),
        ("window", {"kind": "'custom'", "time_factor": "[1, 2, 3]"}),
        ("window", {"kind": "'file'", "path": "missing.csv"}),
        ("frame_mapper", {"frame": "'paper'"}),
        ("frame_mapper", {"modulation": "'8psk'"}),
        ("frame_demapper", {"variance": "0"}),
        ("tf_window", {"window": "otfs_window.Window(otfs_window.FrameFormat(4, 4))"}),
        ("optimal_tx_window", {"csi": "delayed", "delay_frames": "0"}),
        ("channel_estimator", {"frame": "frame.replace(pilot='none')"}),
        ("channel_estimator", {"frame": "frame.replace(pilot='spread')", "method": "'threshold'"}),
        ("channel_estimator", {"noise": "given", "noise_variance": "-1"}),
        ("detector", {"damping": "2"}),
        ("detector", {"method": "'spa'", "modulation": "'64qam'", "taps": "15"}),
        ("joint_detector", {"reestimations": "-1"}),
        ("error_counter", {"history_frames": "-1"}),
        ("delay_doppler_view", {"delay_bins": "31"}),
        ("link_config", {"code_rate": "'7/8'"}),
        ("link_config", {"backoff_db": "-3"}),
        ("link_statistics", {"update_period_s": "0"}),
        ("transmitter", {"gap_samples": "-1"}),
        ("receiver", {"link": "frame"}),
        ("frame_channel", {"model": "'EVA'"}),
        ("channel_model", {"doppler_hz": "-1"}),
        ("channel_emulator", {"sample_rate_hz": "0"}),
        ("heat_map", {"lowest": "1"}),
    ],
)
def test_the_editor_flags_a_bad_value(canvas, name, parameters):
    assert canvas(name, **parameters).errors()


def test_a_new_link_option_gets_its_help_from_the_table(monkeypatch):
    option = dataclasses.replace(
        _tables.LINK_OPTIONS["backoff_db"], name="ramp_s", label="Ramp (s)", help="the rise time"
    )
    monkeypatch.setitem(_tables.LINK_OPTIONS, "ramp_s", option)
    current_text = runpy.run_path(str(ROOT / "tools/generate_grc.py"))["current_text"]
    text = current_text((ROOT / "grc/otfs_window_link_config.block.yml").read_text("utf-8"))
    before = DESCRIPTIONS["otfs_window_link_config"]["documentation"]
    assert yaml.safe_load(text)["documentation"] == f"{before}\nRamp (s): The rise time."
