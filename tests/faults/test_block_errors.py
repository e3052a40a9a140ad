"""No exception in a block hangs its flowgraph or passes for a normal end."""

import re
import threading
from pathlib import Path

import numpy as np
import pmt
import pytest
from blocks.harness import Graph, window_tag
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import cli
from gnuradio.otfs_window.blocks.error_watch import BlockError
from gnuradio.otfs_window.blocks.python_block import PythonBlock
from gnuradio.otfs_window.cli import transfers
from gnuradio.otfs_window.cli.running import run_flowgraph

ROOT = Path(__file__).resolve().parents[2]
FRAME = otfs.FrameFormat(16, 64, "rcp", 4, pilot="impulse", max_doppler_bins=2)
ALONG_FREQUENCY = otfs.Window(FRAME, frequency=np.linspace(1, 2, 64))


def test_every_public_block_has_check():
    kinds = (gr.gr_python.basic_block, gr.basic_block, gr.sync_block, gr.hier_block2)
    found = [v for v in vars(otfs).values() if isinstance(v, type) and issubclass(v, kinds)]
    assert {otfs.receiver, otfs.ldpc_decoder, otfs.file_sender, otfs.recording_sink} <= set(found)
    assert [block.__name__ for block in found if not hasattr(block, "check")] == []


def test_no_block_goes_round_the_guard_or_the_scheduler_adapter():
    unguarded = re.compile(r"\b(general_work|start|stop)\([^)]*\)\s+(override|final)")
    internals = re.compile(r"block_detail\.h>|buffer_reader\.h>|\bdetail\(\)")
    sources = {path.name: path.read_text() for path in (ROOT / "lib/blocks").iterdir()}
    assert [name for name, text in sources.items() if unguarded.search(text)] == ["guarded_block.h"]
    assert [name for name, text in sources.items() if internals.search(text)] == ["scheduler.cc"]


@pytest.mark.parametrize("method", ["spa", "mp", "mrc"])
def test_windows_that_a_detector_cannot_use_are_refused_at_once(method):
    refused = pytest.raises(ValueError, match="needs prefix 'cp'")
    with refused:
        otfs.LinkConfig(FRAME, tx_window=ALONG_FREQUENCY, detector=method)
    for make in (otfs.kernel.Detector, otfs.detector, otfs.joint_detector):
        with refused:
            make(FRAME, method).set_windows(ALONG_FREQUENCY)
    for make in (otfs.detector, otfs.joint_detector):
        block = make(FRAME, "ep")
        block.set_windows(ALONG_FREQUENCY)
        with refused:
            block.set_method(method)


def detector_graph(tags, repeat):
    graph, block = Graph(), otfs.detector(FRAME, "mp")
    graph.feed(
        block, np.ones(FRAME.cell_count), np.ones(FRAME.channel_len), tags=tags, repeat=repeat
    )
    return graph, block, graph.tap(block)


def test_an_error_in_a_frame_ends_an_endless_flowgraph_and_check_raises_it(capfd):
    graph, block, bits = detector_graph([window_tag(0, "tx", ALONG_FREQUENCY)], repeat=True)
    graph.finish()
    assert len(bits.data()) == 0
    assert "needs prefix 'cp'" in "".join(capfd.readouterr())
    for _ in range(2):
        with pytest.raises(ValueError, match="needs prefix 'cp'"):
            block.check()


@pytest.mark.parametrize("seen", [False, True])
def test_a_new_run_forgets_an_error_only_once_it_has_been_seen(seen):
    graph, block, _ = detector_graph([window_tag(0, "tx", ALONG_FREQUENCY)], repeat=True)
    graph.finish()
    if seen:
        pytest.raises(ValueError, block.check)
    graph.disconnect_all()
    again = Graph()
    again.feed(block, np.ones(FRAME.cell_count), np.ones(FRAME.channel_len))
    bits = again.tap(block)
    again.finish()
    assert len(bits.data()) == 2 * FRAME.data_cell_count
    if seen:
        block.check()
    else:
        pytest.raises(ValueError, block.check)


def test_a_command_stops_every_branch_and_names_the_block(capfd):
    graph, _, _ = detector_graph([window_tag(0, "tx", ALONG_FREQUENCY)], repeat=True)
    graph.connect(blocks.null_source(1), blocks.throttle(1, 1e4), blocks.null_sink(1))
    with pytest.raises(BlockError, match=r"^detector failed: .*needs prefix 'cp'"):
        run_flowgraph(graph, str)
    assert capfd.readouterr() == ("", "")


class Faulty(PythonBlock):
    def __init__(self, place, streams=True):
        super().__init__("faulty", *[[np.uint8] if streams else None] * 2)
        self.place = place
        self.message_port_register_in(pmt.intern("in"))
        self.message_port_register_out(pmt.intern("out"))
        self.set_msg_handler(pmt.intern("in"), lambda _: self.reach("handler"))

    def reach(self, place):
        if place == self.place:
            raise KeyError(place)
        return True

    def start(self):
        return self.reach("start")

    def stop(self):
        return self.reach("stop")

    def forecast(self, output_count, port_count):
        return [int(self.reach("forecast"))]

    def general_work(self, inputs, outputs):
        self.reach("work")
        self.consume_each(len(inputs[0]))
        return 0


@pytest.mark.parametrize("place", ["start", "forecast", "work", "handler", "stop"])
def test_a_python_block_keeps_an_error_from_anywhere(place):
    graph, block = Graph(), Faulty(place)
    graph.feed(block, np.zeros(100), repeat=place != "stop")
    graph.tap(block)
    block.to_basic_block()._post(pmt.intern("in"), pmt.PMT_T)
    graph.finish()
    with pytest.raises(KeyError, match=place):
        block.check()


def test_a_failed_block_of_messages_ends_those_that_wait_for_it():
    graph, block = Graph(), Faulty("handler", streams=False)
    transmitter = otfs.transmitter(otfs.preset())
    graph.msg_connect(block, "out", transmitter, "pdus")
    graph.tap(transmitter)
    threading.Timer(0.05, block.to_basic_block()._post, [pmt.intern("in"), pmt.PMT_T]).start()
    graph.finish()
    pytest.raises(KeyError, block.check)
    transmitter.check()


def test_a_command_reports_a_failed_block_in_one_line(monkeypatch, capfd):
    monkeypatch.setattr(transfers._Averages, "_add", lambda *_: 1 / 0)
    assert cli.main(["loopback", "--bytes", "3000"]) == 2
    line = "otfs loopback: packet_averages failed: ZeroDivisionError: division by zero\n"
    assert capfd.readouterr() == ("", line)
