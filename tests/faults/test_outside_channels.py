"""The link through channels and transports that owe nothing to this module."""

import subprocess
import sys

import pytest
from faults import rig
from gnuradio import blocks, channels, gr, zeromq
from waiting import wait_until

RATE_HZ = rig.LINK.sample_rate_hz
SENT = rig.payloads(*[200] * 40)


def stock_radio(snr_db):
    return channels.channel_model(
        noise_voltage=(rig.LINK.burst_power / 10 ** (snr_db / 10)) ** 0.5,
        frequency_offset=31e3 / RATE_HZ,
        epsilon=1 + 25e-6,
        taps=[1, 0, 0.3j],
        noise_seed=1,
    )


def test_through_channel_model():
    transmitter = rig.loaded_transmitter(SENT, gap_samples=100)
    assert rig.Listener(transmitter, stock_radio(15)).run() == SENT


@pytest.mark.parametrize("line_of_sight", [False, True])
def test_through_selective_fading_model(line_of_sight):
    sent, delays, gains = SENT[:20], [2.0, 3.4, 6.1], [0.8, 0.5, 0.33]
    fader = channels.selective_fading_model(
        8, 1853 / RATE_HZ, line_of_sight, 4, 7, delays, gains, 10
    )
    transmitter = rig.loaded_transmitter(sent, gap_samples=100)
    assert rig.Listener(transmitter, fader, stock_radio(22)).run() == sent


SENDING_PROCESS = """
import sys
from gnuradio import gr, otfs_window as otfs, zeromq
top, sender = gr.top_block(), otfs.file_sender(sys.argv[1], 500, finish=False)
transmitter = otfs.transmitter(otfs.preset("vehicular"), gap_samples=1000)
sink = zeromq.push_sink(gr.sizeof_gr_complex, 1, "tcp://127.0.0.1:*")
top.msg_connect(sender, "pdus", transmitter, "pdus")
top.msg_connect(transmitter, "sent", sender, "sent")
top.connect(transmitter, sink)
print(sink.last_endpoint(), flush=True)
top.start()
sys.stdin.read()
top.stop()
top.wait()
"""


def test_between_two_processes_over_zeromq(tmp_path):
    content = b"".join(SENT)
    (path := tmp_path / "in").write_bytes(content)
    command = [sys.executable, "-c", SENDING_PROCESS, path]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as peer:
        endpoint = peer.stdout.readline().strip()
        assert endpoint.startswith("tcp://127.0.0.1:")
        source = zeromq.pull_source(gr.sizeof_gr_complex, 1, endpoint)
        listener = rig.Listener(source, blocks.multiply_const_cc(0.01j))
        listener.top.start()
        try:
            wait_until(lambda: len(listener.payloads()) == len(content) // 500)
        finally:
            rig.stop(listener.top)
    assert peer.returncode == 0
    assert b"".join(listener.payloads()) == content
