import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from link.air import VEHICULAR, WIDEBAND, payloads, receive
from reference import air_format


@pytest.mark.parametrize(
    ("name", "modulation", "code_rate", "size"),
    [
        ("vehicular", "qpsk", "1/2", 200),
        ("vehicular", "bpsk", "2/3", 1),
        ("vehicular", "16qam", "none", 2500),
        ("vehicular", "64qam", "5/6", 2700),
        ("wideband", "qpsk", "1/2", 1500),
        ("paper", "16qam", "3/4", 700),
        ("paper-spa", "bpsk", "1/2", 40),
    ],
)
def test_a_transmitter_written_from_the_page_agrees(name, modulation, code_rate, size):
    (payload,) = payloads(1, size)
    expected = air_format.burst(name, payload, modulation, code_rate, 0xFFFFF, more=True)
    link = otfs.preset(name).replace(modulation=modulation, code_rate=code_rate)
    actual = otfs.kernel.PacketTransmitter(link).burst(payload, 0xFFFFF, more=True)
    assert len(actual) == len(expected) == link.burst_len(size)
    assert np.abs(actual - expected).max() < 1e-5
    assert link.sample_rate_hz == air_format.preset(name)["Sample rate (S/s)"]

    received, (metadata,), _ = receive(otfs.preset(name), expected)
    assert received == [payload]
    header = {"modulation": modulation, "code_rate": code_rate, "sequence": 0xFFFFF, "more": True}
    assert header.items() <= metadata.items()


def test_a_header_with_any_one_bit_wrong_is_refused():
    fields = {"payload_bytes": 65535, "modulation": "64qam", "code_rate": "5/6", "sequence": 70000}
    header = otfs.kernel.serialize_header(**fields)
    assert otfs.kernel.parse_header(header) == {**fields, "more": False}
    for flip in np.eye(64, dtype=np.uint8):
        assert otfs.kernel.parse_header(np.packbits(flip) ^ np.frombuffer(header, np.uint8)) is None
    for wrong_size in (b"", header[:7], header + b"\0"):
        assert otfs.kernel.parse_header(wrong_size) is None


@pytest.mark.parametrize(
    ("fields", "valid"),
    [
        ("290001000000", True),
        ("490001000000", False),  # version 2
        ("2d0001000000", False),  # code rate 5
        ("290000000000", False),  # no payload
        ("290001100000", False),  # a reserved bit
        ("000000000000", False),
    ],
)
def test_a_good_crc_is_not_enough(fields, valid):
    bits = np.unpackbits(np.frombuffer(bytes.fromhex(fields), np.uint8))
    header = np.packbits(air_format.with_crc(bits, air_format.CRC16))
    assert (otfs.kernel.parse_header(header) is not None) == valid


@pytest.mark.parametrize("name", otfs.PRESET_NAMES)
def test_the_level_is_as_stated_for_a_payload_of_zeros(name, simd_level):
    link = otfs.preset(name).replace(modulation="64qam")
    samples = otfs.kernel.PacketTransmitter(link).burst(bytes(20000))
    assert np.mean(np.abs(samples) ** 2) == pytest.approx(link.burst_power, rel=0.03)
    assert np.abs(samples.view(np.float32)).max() <= 1


def test_a_payload_made_to_peak_stays_within_full_scale(simd_level):
    link = VEHICULAR.replace(code_rate="none")
    scrambler = air_format.symbols.gold_sequence(8 * link.payload_capacity(1), 0x4F544653)
    all_alike = np.packbits(scrambler).tobytes()
    samples = otfs.kernel.PacketTransmitter(link).burst(all_alike)
    assert np.abs(samples.view(np.float32)).max() == 1


@pytest.mark.parametrize("link", [VEHICULAR, WIDEBAND], ids=["vehicular", "wideband"])
def test_a_radio_preset_has_low_peaks_and_quiet_band_edges(link):
    samples = otfs.kernel.PacketTransmitter(link).burst(payloads(1, 30000)[0])
    assert np.quantile(np.abs(samples) ** 2, 0.9999) < 10 * link.burst_power
    power = np.abs(np.fft.fft(samples)) ** 2
    outside = np.abs(np.fft.fftfreq(len(samples))) > 0.45
    assert power[outside].sum() < 1e-3 * power.sum()
