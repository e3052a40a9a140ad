import hashlib
import json
import os
from pathlib import Path

import numpy as np
import pmt
import pytest
from faults import rig
from gnuradio import gr
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window.io import passes
from gnuradio.otfs_window.io.received_file import ReceivedFile
from waiting import wait_until


def received(path, script, streams=False, **options):
    """'A0 A1 B2' is packets 0 and 1 of file A, then packet 2 of file B. Files have four packets."""
    file = ReceivedFile(path, **options)
    for word in script.split():
        file.add(word.encode(), int(word[1]), word[1] != "3", ord(word[0]) if streams else None)
    file.save()
    return file


WHOLE = "A0 A1 A2 A3"


@pytest.mark.parametrize(
    ("script", "written", "repeated", "lost"),
    [
        ("A0 A1 A1 A2 A3", WHOLE, 1, 0),
        ("A0 A1 A2 A3 A3 A3", WHOLE, 2, 0),
        ("A0 A1 A2 A1 A2 A3", WHOLE, 2, 0),
        (f"A2 A3 {WHOLE} A0", WHOLE, 3, 0),
        (f"{WHOLE} A0 A1", WHOLE, 2, 0),
        ("A1 A3 A0 A1 A2", WHOLE, 1, 0),
        (f"{WHOLE} {WHOLE}", f"{WHOLE} {WHOLE}", 4, 0),
        (f"A3 {WHOLE} {WHOLE} A0", f"{WHOLE} {WHOLE}", 6, 0),
        ("A0 A2 A3 A0 A2 A3", "A0 A2 A3", 3, 1),
        (f"{WHOLE} B0 B1 B2 B3", f"{WHOLE} B0 B1 B2 B3", 0, 0),
        ("A2 A3 B0 B1", "A2 A3 B0 B1", 0, 3),
        (f"{WHOLE} A0 B1 B2 B3", f"{WHOLE} A0 B1 B2 B3", 0, 0),
    ],
)
def test_repeats_are_not_losses(tmp_path, script, written, repeated, lost):
    file = received(tmp_path / "out", script)
    content, report = written.replace(" ", "").encode(), file.report()
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("out", content)]
    assert (report["repeated_packets"], report["lost_packets"]) == (repeated, lost)
    assert report["sha256"] == hashlib.sha256(content).hexdigest()
    assert report["payload_bytes"] == len(content)


@pytest.mark.parametrize(
    ("script", "written", "lost"),
    [
        ("A0 A1 B2 B3", "A0A1B2B3", 3),
        ("A2 A3 A0 A1", "A0A1A2A3", 0),
        (f"{WHOLE} {WHOLE}", "A0A1A2A3", 0),
        ("A0 B0 A1 B1 B2 A2 A3 B3", "A0A1A2A3B0B1B2B3", 0),
    ],
)
def test_stream_numbers_tell_files_apart(tmp_path, script, written, lost):
    assert received(tmp_path / "out", script, streams=True).report()["lost_packets"] == lost
    assert (tmp_path / "out").read_text() == written


def test_the_block_reads_the_stream_number():
    top, block = gr.top_block(), otfs.file_receiver(None, save_on_stop=False)
    top.msg_connect(otfs.file_sender(os.devnull, finish=False), "pdus", block, "pdus")
    for sequence, stream in enumerate([7, 8]):
        metadata = pmt.to_pmt({"sequence": sequence, "more": not sequence, "stream": stream})
        rig.post(block, pmt.cons(metadata, pmt.init_u8vector(1, [0])))
    top.start()
    wait_until(lambda: block.report()["packets"] == 2)
    rig.stop(top)
    assert (block.report()["missing"], block.report()["end_missing"]) == ([[0, 0]], True)
    assert not block.has_whole_file()


def test_packets_may_come_after_a_save(tmp_path):
    file = received(tmp_path / "out", "A2 A3 A1 A2")
    assert not file.has_whole_file()
    file.add(b"A0", 0, True)
    file.add(b"A1", 1, True)
    file.save()
    assert file.has_whole_file()
    assert (tmp_path / "out").read_text() == "A0A1A2A3"


def test_past_the_limit_packets_stay_as_they_came(tmp_path, monkeypatch):
    monkeypatch.setattr(passes, "MOST_REMEMBERED_PACKETS", 5)
    assert received(tmp_path / "out", f"A2 A3 {WHOLE}").report()["lost_packets"] == 2
    assert (tmp_path / "out").read_text() == "A2A3A0A1A2A3"


@pytest.mark.parametrize(
    ("order", "words", "copies", "status", "message"),
    [
        ([0, 1, 2] * 3, "a.cf32 out", 3, 0, "holds 3 whole copies (--once keeps one)"),
        ([0, 1, 2] * 3, "--once a.cf32 out", 1, 0, "6 repeated packets"),
        ([2, 0, 1, 2, 0], "a.cf32 out", 1, 0, "each was written once"),
        ([2, 0, 1, 2], "a.cf32 /dev/null", 0, 1, "only a file can be sorted"),
    ],
)
def test_rx_names_a_loop(run_otfs, order, words, copies, status, message):
    Path("in").write_bytes(content := rig.payloads(600)[0])
    run_otfs("tx --packet-bytes 200 in a.cf32")
    np.fromfile("a.cf32", np.complex64).reshape(3, -1)[order].tofile("a.cf32")
    Path("out").touch()
    returned, out, errors = run_otfs(f"rx --json {words}")
    assert (returned, json.loads(out)["lost_packets"]) == (status, 0)
    assert message in errors
    assert "lost" not in errors
    assert Path("out").read_bytes() == copies * content
