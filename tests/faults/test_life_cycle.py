"""Stopping, restarting, locking and repeating."""

import gc
import os

import pytest
from faults import rig
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs
from waiting import wait_until


@pytest.mark.parametrize("state", ["idle", "continuous", "busy"])
@pytest.mark.parametrize("threads", [1, 2])
def test_stop_returns(state, threads):
    transmitter = otfs.transmitter(rig.LINK, continuous=state == "continuous")
    listener = rig.Listener(transmitter, threads=threads)
    listener.top.start()
    if state == "busy":
        for payload in rig.payloads(*[60_000] * 100):
            transmitter.send(payload)
    wait_until(lambda: state == "idle" or listener.receiver.counters()["samples"])
    rig.stop(listener.top)
    assert len(listener.payloads()) < 100


def restart(top):
    rig.stop(top)
    top.start()


def lock_and_unlock(top):
    rig.within_patience(lambda: (top.lock(), top.unlock()))


@pytest.mark.parametrize("interrupt", [restart, lock_and_unlock])
@pytest.mark.parametrize("threads", [1, 2])
def test_the_link_survives_interruptions(interrupt, threads):
    transmitter = otfs.transmitter(rig.LINK, gap_samples=2000)
    listener = rig.Listener(transmitter, threads=threads)
    listener.top.start()
    sent = []
    for seed in range(3):
        sent += (fresh := rig.payloads(100, 30_000, seed=seed))
        for payload in fresh:
            rig.post(transmitter, rig.pdu(payload))
        wait_until(lambda short=fresh[0]: short in listener.payloads())
        # The long packet is now under way, and may be lost.
        interrupt(listener.top)
    rig.stop(listener.top)
    delivered = listener.payloads()
    assert delivered == [payload for payload in sent if payload in delivered]
    assert set(sent[::2]) <= set(delivered)


def test_a_flowgraph_that_ended_runs_again():
    transmitter = otfs.transmitter(rig.LINK)
    listener = rig.Listener(transmitter)
    sent = rig.payloads(10, 20, 30)
    for payload in sent:
        transmitter.send(payload)
        transmitter.finish()
        listener.run()
    assert listener.payloads() == sent


def test_stop_returns_while_a_pipe_is_silent(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    writer = os.open(pipe, os.O_RDWR)
    sender, transmitter = otfs.file_sender(pipe), otfs.transmitter(rig.LINK)
    listener = rig.Listener(otfs.recording_source(pipe))
    listener.top.msg_connect(sender, "pdus", transmitter, "pdus")
    listener.top.connect(transmitter, blocks.null_sink(gr.sizeof_gr_complex))
    listener.top.start()
    rig.stop(listener.top)
    os.close(writer)
    assert not sender.report()["finished"]


@pytest.mark.measures_memory
def test_repeated_runs_leak_no_memory_threads_or_files(tmp_path):
    (source := tmp_path / "in").write_bytes(b"again")

    def run_once():
        top, transmitter = gr.top_block(), otfs.transmitter(rig.LINK)
        receiver, sender = otfs.receiver(rig.LINK, 2), otfs.file_sender(source)
        top.msg_connect(sender, "pdus", transmitter, "pdus")
        top.msg_connect(transmitter, "sent", sender, "sent")
        top.msg_connect(receiver, "pdus", otfs.file_receiver(tmp_path / "out"), "pdus")
        top.connect(transmitter, receiver)
        top.connect(transmitter, otfs.recording_sink(tmp_path / "out.cf32"))
        rig.run(top)
        assert receiver.counters()["packets"] == 1

    def usage_after(runs):
        for _ in range(runs):
            run_once()
            gc.collect()
        return rig.resident_mb(), *(len(os.listdir(f"/proc/self/{d}")) for d in ("task", "fd"))

    before, after = usage_after(6), usage_after(20)
    # One leaked receiver a run would add over 20 MB, and one leaked thread or file 20.
    assert after[0] - before[0] < 10
    assert after[1] - before[1] < 5
    assert after[2] - before[2] < 5
