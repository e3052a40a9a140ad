import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from link.air import payloads
from reference import air_format_2 as reference
from scipy import signal

MOBILE = otfs.preset("mobile")


def error_db(actual, expected):
    return 10 * np.log10(np.sum(np.abs(actual - expected) ** 2) / np.sum(np.abs(expected) ** 2))


def sent_and_reported(link, sent, stream=513, sequence=2**20 - 2):
    transmitter = otfs.kernel.PacketTransmitter(link)
    for number, payload in enumerate(sent, sequence):
        transmitter.enqueue(payload, number, more=True, stream=stream)
    samples = transmitter.next_burst()
    receiver = otfs.kernel.PacketReceiver(link, monitoring=True)
    receiver.process(samples)
    receiver.finish()
    [report] = receiver.take_reports()
    return samples, report


@pytest.mark.parametrize(
    ("name", "changes", "size"),
    [
        ("mobile", {"mcs": 0}, 20),
        ("mobile", {"mcs": 5}, 100),
        ("mobile", {"mcs": 9}, 700),
        ("mobile", {"mcs": 14}, 100),
        ("mobile", {"mcs": 21}, 1),
        ("mobile", {"modulation": "bpsk", "code_rate": "none"}, 60),
        ("mobile", {"mcs": 9, "spreading": False}, 300),
        ("mobile-wide", {"mcs": 10}, 700),
    ],
)
def test_a_second_transmitter_written_from_the_page_agrees(name, changes, size, simd_level):
    link, sent = otfs.preset(name).replace(**changes), payloads(3, size)
    samples, report = sent_and_reported(link, sent)
    message = reference.packet_message(sent, 513, 2**20 - 2, more=True)
    assert report["message"] == message
    expected = reference.burst(name, report["header"], message, spreading=link.spreading)
    # Only cancelled peaks may differ.
    assert np.quantile(np.abs(samples - expected), 0.8) < 1e-5
    assert error_db(samples, expected) < -35


def test_a_tx_window_and_every_header_field_follow_the_page():
    window = otfs.windows.dolph_chebyshev(MOBILE.frame)
    header = otfs.BurstHeader(
        21, 200, length_class=2, type=5, source=17, destination=200, stream=65535, sequence=99999
    )
    [message] = payloads(1, 200)
    link = MOBILE.replace(tx_window=window)
    samples = otfs.kernel.PacketTransmitter(link).message_burst(header, message)
    expected = reference.burst("mobile", header, message, np.fft.fftshift(window.values, axes=1))
    assert error_db(samples, expected) < -80

    receiver = otfs.kernel.PacketReceiver(link)
    assert receiver.process(expected) + receiver.finish() == []
    [report] = receiver.take_reports()
    assert (report["header"], report["message"]) == (header, message)


def test_the_header_refuses_what_it_cannot_say():
    header = otfs.BurstHeader(1024, 2**20, modulation="256qam", layers=2, redundancy_version=3)
    data = header.to_bytes()
    assert data == np.packbits(reference.header_bits(header)).tobytes()
    for bit in range(8 * len(data)):
        spoilt = int.from_bytes(data, "big") ^ 1 << bit
        assert otfs.BurstHeader.from_bytes(spoilt.to_bytes(len(data), "big")) is None
    for name, value in [("symbols", 1025), ("layers", 3), ("stream", 65536), ("type", -1)]:
        with pytest.raises(ValueError, match=name):
            header.replace(**{name: value})


def full_bursts(link, count):
    transmitter, sent = otfs.kernel.PacketTransmitter(link), iter(payloads(1000, 1500))
    bursts, number = [], 0
    for _ in range(count):
        while transmitter.has_room():
            transmitter.enqueue(next(sent), number)
            number += 1
        bursts.append(transmitter.next_burst())
    return bursts


# The limits on PAPR are format 1's, in the same band.
@pytest.mark.parametrize(
    ("name", "count", "band_hz", "papr_db"),
    [("mobile", 20, 1.47e6, 9.4), ("mobile-wide", 3, 15.4e6, 9.2)],
)
def test_spectrum_and_peak_power(name, count, band_hz, papr_db):
    link = otfs.preset(name).replace(mcs=10)
    rate_hz, bursts = link.sample_rate_hz, full_bursts(link, count)
    assert max(map(len, bursts)) / rate_hz <= 0.020
    samples = np.concatenate(bursts)
    assert np.mean(np.abs(samples) ** 2) == pytest.approx(link.burst_power, rel=0.01)

    hz, density = map(
        np.fft.fftshift,
        signal.welch(samples, rate_hz, nperseg=1024, return_onesided=False, detrend=False),
    )
    low_hz, high_hz = np.interp([0.005, 0.995], np.cumsum(density) / density.sum(), hz)
    beyond = density[np.abs(hz) >= 850 / 1920 * rate_hz].max()
    stop_db = 10 * np.log10(density[np.abs(hz) < 0.3 * rate_hz].mean() / beyond)
    powers = np.abs(signal.resample(samples[: 2**19], 2**21)) ** 2
    measured_db = 10 * np.log10(np.quantile(powers, 1 - 1e-4) / powers.mean())
    assert high_hz - low_hz < band_hz
    assert stop_db > 40
    assert measured_db < papr_db


def test_a_lone_short_packet_takes_under_800_microseconds():
    link = MOBILE.replace(mcs=otfs.mcs_for_snr(15))
    samples = otfs.kernel.PacketTransmitter(link).burst(bytes(60))
    assert len(samples) == link.burst_len(60) < 0.8e-3 * link.sample_rate_hz


def test_the_ladder_rises_in_even_steps():
    snrs_db = [mode.least_snr_db for mode in otfs.MODES]
    assert snrs_db[0] < -3
    assert np.all(np.abs(np.diff(snrs_db) - 1.5) < 0.45)
    assert np.all(np.diff([mode.bits_per_cell for mode in otfs.MODES]) > 0)
    assert [otfs.mcs_for_snr(snr_db + 0.1) for snr_db in snrs_db] == list(range(len(snrs_db)))
    assert (otfs.mcs_for_snr(-20), otfs.MODES[otfs.mcs_for_snr(60)].modulation) == (0, "256qam")
