"""Packets on EVA, 6 dB above each mode's sensitivity, through interference.

benchmarks/dirty_air.py measures the same with more packets and modes.
"""

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import Interferer
from gnuradio.otfs_window.simulation.preset_channels import preset_channel
from link.air import FAST_EVA, VEHICULAR, WIDEBAND, bursts, full_frame, payloads, receive, through

REMOVALS = ("pulses", "blanked_samples", "notched_samples")


def faults(link, kind):
    rms, rate_hz = np.sqrt(link.burst_power), link.sample_rate_hz
    band_hz = rate_hz * link.frame.delay_bins / link.frame.fft_size
    if kind == "iq":
        return {"iq_gain_db": 2, "iq_phase_deg": 10}
    if kind == "pulses":
        return {"interferers": [Interferer("noise", 17.8 * rms, period_s=2e-3, duty=0.005)]}
    if kind == "neighbour":
        return {"interferers": [Interferer("noise", 56.3 * rms, 0.46 * rate_hz, 0.08 * rate_hz)]}
    places = (-0.31 * band_hz, 0.14 * band_hz, 0.37 * band_hz)
    return {"interferers": [Interferer(kind, 1.83 * rms, at, band_hz / 100, 3e-3) for at in places]}


def dirty(link, sent, snr_db, **impairments):
    samples = bursts(link, sent, lead=3000, gap=700)
    return through(link, samples, snr_db, FAST_EVA, carrier_offset_hz=45e3, **impairments)


def reports_of(link, samples):
    receiver = otfs.kernel.PacketReceiver(link)
    receiver.process(samples)
    receiver.finish()
    return receiver.take_reports()


@pytest.mark.parametrize(
    ("link", "modulation", "code_rate", "snr_db", "kind"),
    [(VEHICULAR, "qpsk", "1/2", 11, kind) for kind in ("fsk", "pulses", "neighbour")]
    + [(VEHICULAR, "16qam", "3/4", 23, kind) for kind in ("fsk", "sweep")]
    + [(VEHICULAR, "64qam", "3/4", 29.5, kind) for kind in ("noise", "pulses", "neighbour", "iq")]
    + [(WIDEBAND, "qpsk", "1/2", 10.5, kind) for kind in ("fsk", "neighbour")],
    ids=lambda value: f"{value.sample_rate_hz:g}" if isinstance(value, otfs.LinkConfig) else None,
)
def test_packets_survive_what_the_plain_receiver_does_not(
    link, modulation, code_rate, snr_db, kind
):
    count = 20 if link is VEHICULAR else 6
    link, size = full_frame(link, modulation, code_rate)
    samples = dirty(link, payloads(count, size), snr_db, **faults(link, kind))
    assert receive(link, samples)[2]["packets"] >= 0.95 * count
    _, _, plain = receive(link.replace(conditioning=False), samples)
    assert plain["packets"] <= 0.6 * count
    assert not any(plain[name] for name in REMOVALS)


def test_a_signal_too_weak_to_notch_is_found_once_ours_is_taken_away():
    link, size = full_frame(VEHICULAR, "64qam", "3/4")
    weak = Interferer("noise", 0.11 * np.sqrt(link.burst_power), 300e3, 30e3)
    samples = through(link, bursts(link, payloads(20, size)), 30, FAST_EVA, interferers=[weak])
    assert receive(link, samples)[2]["packets"] >= 18
    assert receive(link.replace(conditioning=False), samples)[2]["packets"] <= 10


@pytest.mark.parametrize("name", otfs.PRESET_NAMES)
@pytest.mark.parametrize("snr_db", [8, np.inf])
def test_nothing_is_removed_from_clean_air(name, snr_db):
    link = otfs.preset(name)
    for model in [None, preset_channel(name)] if link.frame.fractional_delay else [None]:
        samples = through(link, bursts(link, payloads(6, 30), gap=2500), snr_db, model)
        reports = reports_of(link, samples)
        assert len(reports) >= 5
        assert not any("image_db" in each or "interference_db" in each for each in reports)


def test_an_impulse_pilot_is_no_pulse():
    link = WIDEBAND.replace(frame=WIDEBAND.frame.replace(pilot="impulse"))
    _, _, counters = receive(link, through(link, bursts(link, payloads(3, 30), gap=40_000), 30))
    assert (counters["packets"], counters["pulses"]) == (3, 0)


def test_a_packet_does_not_wait_for_more_samples():
    receiver = otfs.kernel.PacketReceiver(VEHICULAR)
    for payload in payloads(4, 30):
        assert [got for _, got in receiver.process(bursts(VEHICULAR, [payload]))] == [payload]


def test_reports_say_what_was_removed():
    def mean(kind, item):
        samples = through(link, bursts(link, payloads(6, 1500)), 30, **faults(link, kind))
        return np.mean([report[item] for report in reports_of(link, samples)[1:]])

    link = VEHICULAR
    assert mean("noise", "interference_db") == pytest.approx(10, abs=0.7)
    assert 0.03 < mean("noise", "notched_share") < 0.06
    assert mean("neighbour", "interference_db") == pytest.approx(35, abs=0.5)
    assert mean("pulses", "blanked_share") == pytest.approx(0.005, rel=0.2)
    assert mean("iq", "image_db") == pytest.approx(-16.8, abs=0.5)


def test_cuts_and_threads_change_nothing():
    link, size = full_frame(VEHICULAR, "16qam", "3/4")
    others = faults(link, "fsk")["interferers"] + faults(link, "pulses")["interferers"]
    samples = dirty(link, payloads(8, size), 25, interferers=others, iq_gain_db=2)
    receiver = otfs.kernel.PacketReceiver(link, threads=3)
    for piece in np.split(samples, np.sort(np.random.default_rng(0).integers(0, 50_000, 300))):
        receiver.process(piece)
    receiver.finish()
    assert receiver.counters() == receive(link, samples)[2]
    assert receiver.take_reports() == reports_of(link, samples)
    assert receiver.counters()["packets"] >= 6
