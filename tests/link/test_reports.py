import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs
from link.air import VEHICULAR, bursts, payloads, through


def reports_of(link, samples, **options):
    receiver = otfs.kernel.PacketReceiver(link, **options)
    receiver.process(samples)
    receiver.finish()
    return receiver.take_reports()


@pytest.mark.parametrize("threads", [1, 3])
def test_every_burst_is_reported_in_order_with_its_outcome(threads):
    link, rng = VEHICULAR, np.random.default_rng(0)
    transmitter = otfs.kernel.PacketTransmitter(link)
    parts = [transmitter.burst(payload, i) for i, payload in enumerate(payloads(6, 400))]
    frame_len, body = link.frame.frame_len, link.preamble_len
    parts[1][body:] = rng.permutation(parts[1][body:])
    parts[2][body + frame_len :] = rng.permutation(parts[2][body + frame_len :])
    parts[3] = parts[3][: body + frame_len // 2]
    parts[4] = parts[4][: body + frame_len + frame_len // 2]
    reports = reports_of(link, through(link, np.concatenate(parts), 20), threads=threads)
    outcomes = ["delivered", "header_error", "crc_error", "truncated", "truncated", "delivered"]
    assert [report["outcome"] for report in reports] == outcomes
    assert [report.get("sequence") for report in reports] == [0, None, 2, None, 4, 5]
    starts = np.cumsum([0, *map(len, parts[:-1])])
    assert np.abs([report["sample_start"] for report in reports] - starts).max() < 12
    for report in reports:
        assert report["level_db"] == pytest.approx(10 * np.log10(link.burst_power), abs=0.7)


def test_a_burst_that_fails_still_gives_its_snr_carrier_and_raw_errors():
    link = VEHICULAR.replace(modulation="qpsk", code_rate="none")
    transmitter = otfs.kernel.PacketTransmitter(link)
    samples = transmitter.burst(payloads(1, 4000)[0])
    [report] = reports_of(link, through(link, samples, 5, carrier_offset_hz=9e3), hard_bits=True)
    assert report["outcome"] == "crc_error"
    assert report["snr_db"] == pytest.approx(5, abs=0.5)
    assert report["carrier_offset_hz"] == pytest.approx(9e3, abs=100)
    # QPSK in white noise at this SNR has 1.9% wrong, and the estimate's error adds to that.
    assert 0.015 < np.mean(report["hard_bits"] != transmitter.coded_bits()) < 0.05


class Stalled(gr.basic_block):
    def __init__(self, until):
        super().__init__("stalled", None, None)
        self.until, self.handled = until, 0
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.handle)

    def handle(self, message):
        deadline = time.monotonic() + 60
        while not self.until() and time.monotonic() < deadline:
            time.sleep(0.005)
        self.handled += 1


def run_receiver(receiver, count, port, subscriber, subscriber_port):
    graph = gr.top_block()
    graph.connect(blocks.vector_source_c(bursts(VEHICULAR, payloads(count, 10))), receiver)
    graph.msg_connect(receiver, port, subscriber, subscriber_port)
    graph.run()


def test_a_stalled_subscriber_is_sent_only_a_few_plots():
    receiver = otfs.receiver(VEHICULAR)
    stalled = Stalled(lambda: receiver.counters()["packets"] == 100)
    run_receiver(receiver, 100, "channel", stalled, "in")
    assert stalled.handled <= 34
    assert receiver.dropped_monitor_messages() >= 66


def test_plots_keep_to_their_period_and_reports_do_not():
    period_s = 3.5 * VEHICULAR.burst_len(10) / VEHICULAR.sample_rate_hz
    for port, expected in [("symbols", 5), ("reports", 20)]:
        store = blocks.message_debug()
        run_receiver(otfs.receiver(VEHICULAR, monitor_period_s=period_s), 20, port, store, "store")
        assert store.num_messages() == expected
    assert pmt.to_python(pmt.car(store.get_message(19)))["outcome"] == "delivered"
