"""Transmissions of one message in burst types 2 and 3 add up in the receiver."""

import numpy as np
import pytest
from gnuradio import otfs_window as otfs

LINK = otfs.preset("mobile").replace(mcs=11)
MESSAGE = np.random.default_rng(0).bytes(1500)
TRANSMITTER = otfs.kernel.PacketTransmitter(LINK)
FIRST = TRANSMITTER.header_for(len(MESSAGE)).replace(type=2, source=7, stream=9, sequence=5)
# Under half as long, and in QPSK: it has far fewer bits than the message.
MORE = FIRST.replace(redundancy_version=2, modulation="qpsk", symbols=FIRST.symbols * 2 // 5)
# The first burst carries 2.9 bits a cell, which needs about 9 dB in white noise.
SNR_DB = 6.5


def decoded(headers, threads=1):
    bursts = [TRANSMITTER.message_burst(h, MESSAGE[: h.message_bytes]) for h in headers]
    noise = LINK.burst_power * 10 ** (-SNR_DB / 10)
    channel = otfs.kernel.ChannelEmulator(otfs.channels.awgn(), LINK.sample_rate_hz, 1, noise)
    receiver = otfs.kernel.PacketReceiver(LINK, threads)
    receiver.process(channel.apply(np.concatenate([np.zeros(3000, np.complex64), *bursts])))
    receiver.finish()
    reports = receiver.take_reports()
    assert [report["header"] for report in reports] == headers
    return [report.get("message") == MESSAGE for report in reports]


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("burst_type", [2, 3])
def test_a_short_increment_completes_a_failed_message(burst_type, threads):
    headers = [FIRST.replace(type=burst_type), MORE.replace(type=burst_type)]
    assert decoded(headers, threads) == [False, True]


@pytest.mark.parametrize("other", [{"source": 8}, {"stream": 1}, {"sequence": 6}, {"type": 3}])
def test_another_message_is_kept_apart(other):
    assert decoded([FIRST, MORE.replace(**other), MORE]) == [False, False, True]


def test_a_first_transmission_starts_afresh():
    assert decoded([FIRST, FIRST]) == [False, False]


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(("between", "kept"), [(63, True), (64, False)])
def test_only_the_latest_messages_are_kept(between, kept, threads):
    short = FIRST.replace(message_bytes=10, symbols=3, modulation="qpsk", length_class=1)
    others = [short.replace(sequence=100 + number) for number in range(between)]
    assert decoded([FIRST, *others, MORE], threads)[-1] == kept


def test_only_added_redundancy_may_be_shorter_than_its_message():
    for header in (MORE.replace(redundancy_version=0), MORE.replace(type=1)):
        with pytest.raises(ValueError, match="more do not fit"):
            TRANSMITTER.message_burst(header, MESSAGE)
