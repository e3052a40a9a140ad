"""Air format 2 on EVA, 6 dB above each mode's least SNR, through interference.

benchmarks/dirty_air.py measures the same with more packets and modes.
"""

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from link.air import FAST_EVA, bursts, payloads, through
from link.test_dirty_air import REMOVALS, dirty, faults, reports_of

MOBILE, WIDE = otfs.preset("mobile"), otfs.preset("mobile-wide")


def spoilt(link, kind):
    rms = np.sqrt(link.burst_power)
    return {
        "weak dc": {"dc_offset": 0.1 * rms},
        "strong dc": {"dc_offset": 3.2j * rms},
        "weak spur": {"spur_amplitude": 0.15 * rms, "spur_hz": 211e3},
        "strong spur": {"spur_amplitude": 3.2 * rms, "spur_hz": -403e3},
        "weak fsk": {"interferers": [otfs.Interferer("fsk", 0.18 * rms, 200e3, 14.4e3)]},
        "clicks": {
            "interferers": [
                otfs.Interferer("noise", 17.8 * rms, period_s=200 / link.sample_rate_hz, duty=0.005)
            ]
        },
    }.get(kind) or faults(link, kind)


def counters_of(link, samples):
    receiver = otfs.kernel.PacketReceiver(link)
    receiver.process(samples)
    receiver.finish()
    return receiver.counters()


@pytest.mark.parametrize(
    ("preset", "mcs", "kind"),
    [("mobile", 6, "strong dc"), ("mobile", 12, "fsk"), ("mobile", 16, "weak fsk")]
    + [("mobile", 18, kind) for kind in ("noise", "sweep", "pulses", "clicks", "neighbour", "iq")]
    + [("mobile", 19, kind) for kind in ("weak dc", "strong dc", "weak spur", "strong spur")]
    + [("mobile-wide", 11, kind) for kind in ("fsk", "neighbour")],
)
def test_packets_survive_what_the_plain_receiver_does_not(preset, mcs, kind):
    link = otfs.preset(preset).replace(mcs=mcs)
    count, size = (20, 1500) if preset == "mobile" else (5, 6000)
    snr_db = otfs.MODES[mcs].least_snr_db + 6
    samples = dirty(link, payloads(count, size), snr_db, **spoilt(link, kind))
    assert counters_of(link, samples)["packets"] >= 0.95 * count
    assert counters_of(link.replace(conditioning=False), samples)["packets"] <= 0.6 * count


@pytest.mark.parametrize("link", [MOBILE, WIDE], ids=["mobile", "mobile-wide"])
@pytest.mark.parametrize("gap", [0, 20_000])
@pytest.mark.parametrize("model", [None, FAST_EVA], ids=["still", "fading"])
def test_short_bursts_are_no_interference(link, gap, model):
    link = link.replace(mcs=17)
    samples = through(link, bursts(link, payloads(12 if gap else 60, 20), gap=gap), 40, model)
    counters = counters_of(link, samples)
    assert not any(counters[name] for name in REMOVALS)
    assert counters["packets"] == (12 if gap else 60)
    # Nor was a tone or an image subtracted, which would have changed every level.
    plain = reports_of(link.replace(conditioning=False), samples)
    assert [each["level_db"] for each in reports_of(link, samples)] == [
        each["level_db"] for each in plain
    ]


def test_a_steady_spur_is_subtracted_and_not_notched():
    link = MOBILE.replace(mcs=11)
    samples = dirty(link, payloads(8, 1500), 25, **spoilt(link, "strong spur"))
    reports = reports_of(link, samples)
    assert len(reports) == 8
    assert not any("notched_share" in each for each in reports[2:])


def test_dc_that_steps_costs_at_most_one_burst():
    link = MOBILE.replace(mcs=16)
    samples = dirty(link, payloads(12, 1500), 28, **spoilt(link, "strong dc"))
    samples[len(samples) // 2 :] += 2 * np.sqrt(link.burst_power)
    assert counters_of(link, samples)["packets"] >= 11


def test_reports_say_what_was_removed():
    def mean(kind, item):
        samples = through(link, bursts(link, payloads(6, 1500)), 30, **faults(link, kind))
        return np.mean([report[item] for report in reports_of(link, samples)[1:]])

    link = MOBILE.replace(mcs=3)  # whose bursts last 15 ms
    assert mean("noise", "interference_db") == pytest.approx(10, abs=0.7)
    assert 0.03 < mean("noise", "notched_share") < 0.06
    assert mean("neighbour", "interference_db") == pytest.approx(35, abs=0.5)
    assert mean("pulses", "blanked_share") == pytest.approx(0.005, rel=0.2)
    assert mean("iq", "image_db") == pytest.approx(-16.8, abs=0.5)


def test_cuts_and_threads_change_nothing():
    link = MOBILE.replace(mcs=11)
    others = faults(link, "fsk")["interferers"] + faults(link, "pulses")["interferers"]
    radio = spoilt(link, "strong dc") | spoilt(link, "strong spur") | {"iq_gain_db": 2}
    samples = dirty(link, payloads(8, 1500), 25, interferers=others, **radio)
    receiver = otfs.kernel.PacketReceiver(link, threads=3)
    for piece in np.split(samples, np.sort(np.random.default_rng(0).integers(0, 60_000, 300))):
        receiver.process(piece)
    receiver.finish()
    assert receiver.counters() == counters_of(link, samples)
    assert receiver.take_reports() == reports_of(link, samples)
    assert receiver.counters()["packets"] >= 6
