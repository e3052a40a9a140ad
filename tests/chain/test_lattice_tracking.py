"""The synchronizer on frames with pilot 'lattice', and its conditioning."""

import numpy as np
import pytest
from chain.bench_top import VEHICULAR, Chain, noise, radios, run, through
from chain.test_same_error_rate import FAST_EVA, loss_db
from gnuradio import otfs_window as otfs

MOBILE, MOBILE_WIDE = otfs.preset_frame("mobile"), otfs.preset_frame("mobile-wide")
FULL_BAND = otfs.FrameFormat(
    20, 32, "cp", 4, subcarrier_spacing_hz=5e3, max_doppler_bins=3, pilot="lattice", pilot_len=4
)
# The strongest path comes last, so the preamble's timing would put the others before the frame.
LATE_STRONGEST = [(0.4, 0, 900), (0.45j, 1.6, -500), (0.8, 3.2, 1400)]


@pytest.mark.parametrize(
    ("chain", "channel", "snr_db", "count"),
    [
        (Chain(MOBILE), FAST_EVA, 11, 160),
        (Chain(MOBILE, otfs.windows.dolph_chebyshev(MOBILE)), FAST_EVA, 16, 160),
        (Chain(MOBILE), otfs.channels.profile("ETU", 1853), 12, 160),
        (Chain(MOBILE), LATE_STRONGEST, 9, 80),
        (Chain(MOBILE_WIDE), FAST_EVA, 10, 24),
        (Chain(FULL_BAND, oversampling=2), [(0.8, 0, 400), (0.6j, 3, -300)], 10, 160),
    ],
    ids=["EVA", "windowed", "ETU", "late strongest", "wide", "oversampled"],
)
def test_synchronising_costs_little(chain, channel, snr_db, count):
    assert loss_db(chain, channel, snr_db, count) < 0.5


def test_a_channel_before_a_cable_is_kept():
    assert abs(loss_db(Chain(MOBILE), FAST_EVA, 11, 80, cabled=True)) < 0.5


def test_the_pilots_follow_a_long_bursts_drift():
    chain = Chain(MOBILE, frames_per_burst=64, options={"tracking": "pilot"})
    framer = chain.framer()
    sent = run(chain.frames(64), framer)[0]
    heard = radios(sent, 1.92e6, level=1, carrier_offset_hz=45e3, clock_offset_ppm=-150)
    heard += noise(len(heard), 0.01 * framer.gain() ** 2) + np.complex64(0.3 * framer.gain())
    synchronizer = chain.synchronizer()
    counts = chain.errors(heard, synchronizer)
    assert (counts["frames"], counts["bit_errors"]) == (64, 0)
    found = synchronizer.last_burst()
    assert found["clock_offset_ppm"] == pytest.approx(-150, abs=5)
    assert found["carrier_offset_hz"] == pytest.approx(45e3, abs=30)
    assert found["snr_db"] == pytest.approx(20, abs=1.5)


def test_the_framers_level_is_the_backoff():
    chain = Chain(MOBILE.replace(pilot_boost_db=9))
    frames = run(chain.frames(8), chain.framer(backoff_db=20))[0][1000:-1500]
    assert 10 * np.log10(np.mean(abs(frames) ** 2)) == pytest.approx(-20, abs=0.15)


def pulses(count, power):
    values = np.zeros(count, np.complex64)
    for start in range(2500, count - 20, 3100):
        values[start : start + 12] = noise(12, 300 * power, seed=start)
    return values


def neighbour(count, power):
    spectrum = np.fft.fft(noise(count, 1, seed=7))
    band = np.fft.ifft(spectrum * (abs(np.fft.fftfreq(count) - 0.46) < 0.02))
    return (band * np.sqrt(100 * power) / band.std()).astype(np.complex64)


@pytest.mark.parametrize("frame", [MOBILE, VEHICULAR], ids=["mobile", "vehicular"])
@pytest.mark.parametrize(
    ("interference", "counter"), [(pulses, "blanked_samples"), (neighbour, "notched_samples")]
)
def test_conditioning_removes_interference(frame, interference, counter):
    framer = Chain(frame).framer(lead_in_samples=9000)
    sent = run(Chain(frame).frames(16), framer)[0]
    clean = through(sent, otfs.channels.paths([(1, 20.3, 0)]), 1.92e6)
    clean += noise(len(clean), 0.01 * framer.gain() ** 2)
    results = []
    for conditioning, heard in ((True, clean), (True, None), (False, None)):
        chain = Chain(frame, options={"conditioning": conditioning})
        synchronizer = chain.synchronizer()
        dirty = clean + interference(len(clean), 0.01) if heard is None else heard
        results.append(chain.errors(dirty, synchronizer) | synchronizer.counters())
    untouched, cleaned, raw = results
    assert (untouched["bit_errors"], untouched[counter], raw[counter]) == (0, 0, 0)
    assert cleaned[counter] > 0
    assert cleaned["frames"] == 16
    assert cleaned["ber"] < 0.005
    assert raw["frames"] < 16 or raw["ber"] > max(0.01, 5 * cleaned["ber"])
