"""Flowgraphs of stock blocks for test_medium.py, which runs this inside a network namespace.

usage: python scenes.py NAME
"""

import socket
import sys

import numpy as np
import pmt
from gnuradio import blocks, gr, soapy, uhd
from radio.lab import SOAPY, UHD
from waiting import wait_until


def usrp(direction, rate_hz, options="", channels=(0,), *length_tag):
    make = getattr(uhd, f"usrp_{direction}")
    stream = uhd.stream_args("fc32", channels=list(channels))
    block = make(f"{UHD},{options}", stream, *length_tag)
    block.set_samp_rate(rate_hz)
    return block


def soapy_radio(direction, rate_hz, frequency_hz, serial, item="fc32"):
    block = getattr(soapy, direction)(f"{SOAPY},serial={serial}", item, 1, "", "", [""], [""])
    block.set_sample_rate(0, rate_hz)
    block.set_frequency(0, frequency_hz)
    return block


def tone(cycles_per_sample, amplitude):
    values = amplitude * np.exp(2j * np.pi * cycles_per_sample * np.arange(1000))
    return blocks.vector_source_c(values, True)


def listen(top, source, count, channel=0):
    sink = blocks.vector_sink_c()
    top.connect((source, channel), blocks.head(8, count), sink)
    return sink


def stop(top):
    top.stop()
    top.wait()


def last_of(sink, count):
    return np.array(sink.data()[-count:], np.complex64)


def timed_bursts():
    rate_hz, start_s = 1.92e6, 0.2
    sent = np.random.default_rng(0).normal(0, 0.1, 2000).astype("f").view(np.complex64)
    tags = []
    for number, start in enumerate((10_000, 11_000, 12_002, 500)):
        time = pmt.make_tuple(pmt.from_uint64(0), pmt.from_double(start_s + start / rate_hz))
        for key, value in (("tx_time", time), ("len", pmt.from_long(1000))):
            tags.append(gr.tag_utils.python_to_tag((1000 * number, pmt.intern(key), value)))
    sink = usrp("sink", rate_hz, "slow_start_us=25", (0,), "len")
    sink.set_gain(33)
    sending, events = gr.top_block(), blocks.message_debug()
    bursts = blocks.vector_source_c(np.tile(sent, 4), tags=tags)
    sending.connect(bursts, sink)
    sending.msg_connect(sink, "async_msgs", events, "store")
    sending.start()
    wait_until(lambda: sink.nitems_read(0) == 4000)

    # Only now does the medium's clock start.
    source = usrp("source", rate_hz, "serial=2")
    source.set_gain(27)
    source.set_start_time(uhd.time_spec(start_s))
    top = gr.top_block()
    heard = listen(top, source, 15_000)
    top.run()
    wait_until(lambda: events.num_messages() + events.nmsgs(pmt.intern("store")) == 4)
    stop(sending)
    reports = [events.get_message(n) for n in range(events.num_messages())]
    while events.nmsgs(pmt.intern("store")):
        reports.append(events.delete_head_nowait(pmt.intern("store")))
    codes = [pmt.dict_ref(pmt.cdr(each), pmt.intern("event_code"), each) for each in reports]
    (time,) = (pmt.to_python(tag.value) for tag in heard.tags() if str(tag.key) == "rx_time")
    return {
        "sent": sent,
        "heard": last_of(heard, 15_000),
        "first_time_s": sum(time),
        "events": [str(pmt.car(code)) for code in codes],
    }


def start_sending(top, *sinks):
    """Returns once each has begun, so that the medium's clock can start."""
    top.start()
    wait_until(lambda: all(sink.nitems_read(0) > 0 for sink in sinks))


def three_transmitters():
    sending, top, sinks = gr.top_block(), gr.top_block(), []
    for rate_hz, offset_hz, source in (
        (1e6, 1e6, tone(0.1, 0.1)),
        (10e6, 2e6, tone(-0.24, 0.2)),
        (1e6, 2.2e6, tone(0, 0.5)),
    ):
        sinks.append(soapy_radio("sink", rate_hz, 1e9 + offset_hz, len(sinks)))
        sending.connect(source, sinks[-1])
    start_sending(sending, *sinks)
    heard = listen(top, soapy_radio("source", 4e6, 1e9, "rx"), 60_000)
    top.run()
    stop(sending)
    return {"heard": last_of(heard, 40_000)}


def two_by_two():
    sending, top = gr.top_block(), gr.top_block()
    sink, source = usrp("sink", 1e6, channels=(0, 1)), usrp("source", 1e6, channels=(0, 1))
    for channel, cycles in enumerate((0.05, -0.05)):
        sending.connect(tone(cycles, 0.1), (sink, channel))
    start_sending(sending, sink)
    heard = [listen(top, source, 200_000, channel) for channel in (0, 1)]
    top.run()
    stop(sending)
    return {"heard": [last_of(each, 120_000) for each in heard]}


def restarts():
    def start_transmitter(serial):
        top, sink = gr.top_block(), soapy_radio("sink", 1e6, 1e9, serial, "sc16")
        top.connect(blocks.vector_source_s([1000, -2000], True, 2), sink)
        start_sending(top, sink)
        return top

    def receive(serial):
        top, sink = gr.top_block(), blocks.vector_sink_s(2)
        top.connect(soapy_radio("source", 1e6, 1e9, serial, "sc16"), blocks.head(4, 50_000), sink)
        top.run()
        return sink.data()[-2000:]

    heard = []
    for number in range(2):
        sending = start_transmitter(f"tx{number}")
        heard.append(receive(f"rx{number}"))
        stop(sending)
    return {"heard": heard}


if __name__ == "__main__":
    assert [name for _, name in socket.if_nameindex()] == ["lo"], "run this in its own namespace"
    np.savez("scene.npz", **globals()[sys.argv[1]]())
