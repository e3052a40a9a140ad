"""`otfs sense` and the sensor block."""

import json

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import channels, kernel
from gnuradio.otfs_window.cli import main
from reference import radar
from sensing.trials import LINK, RATE, bursts, noisy

TARGETS = [(1, 2, 0), (0.1, 12.5, -2000 / RATE)]


@pytest.fixture
def capture(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sent = bursts(8)
    received = noisy(radar.echoes(sent, TARGETS), 20).astype(np.complex64)
    sent.tofile("tx.cf32")
    received.tofile("rx.cf32")
    return sent, received


def report_of(flags, capsys):
    assert main(["sense", "--preset", "vehicular", "--json", *flags.split()]) == 0
    return json.loads(capsys.readouterr().out)


def column(report, name, scale=1):
    return [target[name] * scale for target in report["targets"]]


@pytest.mark.parametrize(
    ("flags", "delays"),
    [
        ("--sent tx.cf32", [2, 12.5]),
        ("--sent tx.cf32 --start-s 0.007 --span-s 0.005", [2, 12.5]),
        ("--sent tx.cf32 --start-s 0.007 --align", [0, 10.5]),
        ("", [0, 10.5]),
    ],
)
def test_the_command_lists_the_targets(flags, delays, capture, capsys):
    report = report_of(f"{flags} rx.cf32", capsys)
    assert column(report, "delay_s", RATE) == pytest.approx(delays, abs=0.03)
    assert column(report, "doppler_hz") == pytest.approx([0, -2000], abs=3)
    assert column(report, "power_db") == pytest.approx([0, -20], abs=0.2)
    assert report["targets"][0]["speed_m_per_s"] is None
    if "--span-s" in flags:
        assert (report["start_s"], report["span_s"]) == pytest.approx((0.007, 0.005))


def test_a_recording_gives_its_rate_and_carrier(capture, capsys):
    samples = kernel.resample(capture[1], RATE, 2.5e6)
    otfs.save_recording("rx.sigmf-meta", samples, sample_rate_hz=2.5e6, frequency_hz=3e9)
    report = report_of("--sent tx.cf32 --start-s 0.0031 rx.sigmf-meta", capsys)
    assert column(report, "delay_s", RATE) == pytest.approx([2, 12.5], abs=0.03)
    assert column(report, "speed_m_per_s") == pytest.approx([0, -99.93], abs=0.1)


def test_the_command_saves_a_map_a_picture_and_a_channel(capture, tmp_path, capsys):
    flags = "--sent tx.cf32 --save-map map.npz --plot map.png --save-channel h.mat rx.cf32"
    assert main(["sense", "--preset", "vehicular", "--carrier-hz", "3e9", *flags.split()]) == 0
    assert "-99.9" in capsys.readouterr().out
    stored = np.load("map.npz")
    assert stored["delays_s"][stored["power_db"].max(axis=0).argmax()] == pytest.approx(2 / RATE)
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")
    sent, received = capture
    replayed = kernel.ChannelEmulator(channels.from_impulse_response("h.mat"), RATE).apply(sent)
    assert np.mean(abs(replayed[: len(sent)] - received) ** 2) < 0.011 * LINK.burst_power


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--sent tx.cf32 --save-channel tx.cf32 rx.cf32", "would replace the input"),
        ("--start-s 9 rx.cf32", "no samples in the span"),
        ("--span-s 0.001 rx.cf32", "--sent"),
        ("--align rx.cf32", "need --sent"),
        ("--false-alarm-rate 2 rx.cf32", "false_alarm_rate must be"),
        ("long.cf32", "give --span-s"),
    ],
)
def test_the_command_names_what_is_wrong(flags, cause, capture, capsys):
    with open("long.cf32", "wb") as file:
        file.truncate(8 << 25)
    assert main(["sense", "--preset", "vehicular", *flags.split()]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize(
    ("sent_input", "period_s", "starts_s"),
    [(True, None, [0, 0.007, 0.014]), (True, 0.01, [0, 0.01]), (False, None, None)],
)
def test_the_block_reports_each_span(sent_input, period_s, starts_s, capture):
    sensor = otfs.sensor(LINK, 0.007, period_s, sent_input)
    top, targets, maps = gr.top_block(), blocks.message_debug(), blocks.message_debug()
    for port, samples in enumerate(capture[::-1][: 1 + sent_input]):
        top.connect(blocks.vector_source_c(samples[:40_400]), (sensor, port))
    top.msg_connect(sensor, "targets", targets, "store")
    top.msg_connect(sensor, "map", maps, "store")
    top.run()
    sensor.check()
    found = [pmt.to_python(targets.get_message(i)) for i in range(targets.num_messages())]
    assert len(found) >= 2
    for each in found:
        assert each["delay_s"] * RATE == pytest.approx(np.add([0, 10.5], 2 * sent_input), abs=0.05)
        assert each["doppler_hz"] == pytest.approx([0, -2000], abs=5)
    if sent_input:
        assert [each["start_s"] for each in found] == pytest.approx(starts_s)
    items = pmt.to_python(pmt.car(maps.get_message(0)))
    assert pmt.length(pmt.cdr(maps.get_message(0))) == items["rows"] * items["columns"]
