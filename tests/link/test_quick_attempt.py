"""The first attempt in tiles, and the approximations that make it quick."""

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import kernel
from link.air import FAST_EVA, VEHICULAR, WIDEBAND, bursts, full_frame, payloads, through
from reference import symbols

MOBILE, MOBILE_WIDE = otfs.preset("mobile"), otfs.preset("mobile-wide")


def receive(link, samples, **options):
    receiver = kernel.PacketReceiver(link, **options)
    packets = receiver.process(samples) + receiver.finish()
    return [payload for _, payload in packets], receiver.counters(), receiver.take_reports()


@pytest.mark.parametrize(("term", "share_left"), [(1, 0.005), (2, 0.025)])
@pytest.mark.parametrize("frame", [MOBILE.frame, MOBILE_WIDE.frame], ids=["128", "1280"])
def test_recursive_filters_cancel_what_the_channel_leaks_in_time(
    frame, term, share_left, simd_level
):
    count, size = frame.delay_bins, frame.fft_size
    rng = np.random.default_rng(term)
    channel, sent = rng.normal(size=(2, count)) + 1j * rng.normal(size=(2, count))
    u = (np.arange(size) + 0.5) / size - 0.5
    polynomial = np.sqrt(12) * u if term == 1 else np.sqrt(5) * (6 * u**2 - 0.5)
    leaked = np.fft.fft(polynomial * np.fft.ifft(channel * sent, size))[:count]
    terms = [channel * (term == p) for p in (1, 2)]
    left = leaked + kernel._cancel_interference(frame, *terms, sent)
    assert np.sum(np.abs(left) ** 2) < share_left * np.sum(np.abs(leaked) ** 2)


@pytest.mark.parametrize(
    ("modulation", "variance"), [("qpsk", 0.5), ("16qam", 0.1), ("64qam", 0.025), ("256qam", 0.01)]
)
def test_the_tabulated_denoiser_follows_the_posterior(modulation, variance, simd_level):
    rng = np.random.default_rng(0)
    noise = (rng.normal(size=4096) + 1j * rng.normal(size=4096)) * np.sqrt(variance / 2)
    noisy = rng.choice(kernel.constellation_points(modulation), 4096) + noise
    means, left = symbols.moments(modulation, symbols.log_likelihoods(modulation, noisy, variance))
    values, slope = kernel._denoise_by_table(modulation, variance, noisy.astype("F").view("f"))
    assert np.mean(np.abs(values.view("F") - means) ** 2) < 0.005 * variance
    assert slope == pytest.approx(left / variance, rel=0.03)


@pytest.mark.parametrize(
    ("link", "size", "snr_db", "count"),
    [
        (*full_frame(WIDEBAND, "16qam", "3/4"), 18, 6),
        (*full_frame(VEHICULAR, "16qam", "3/4"), 20, 10),
        (MOBILE_WIDE.replace(mcs=11), 30_000, 17, 2),
        (MOBILE.replace(mcs=11), 4000, 17, 4),
    ],
    ids=["wideband", "vehicular", "mobile-wide", "mobile"],
)
def test_one_attempt_decodes_what_one_tap_cannot(link, size, snr_db, count, simd_level):
    # Interference between carriers is 16 dB down, and one tap leaves about 9 of the 10.2 dB needed.
    sent = payloads(count, size)
    received, counters, _ = receive(link, through(link, bursts(link, sent), snr_db, FAST_EVA))
    assert (received, counters["retries"]) == (sent, 0)


@pytest.mark.parametrize(
    ("link", "size", "snr_db", "count"),
    [
        (*full_frame(VEHICULAR, "64qam", "3/4"), 20, 100),
        (*full_frame(VEHICULAR, "16qam", "3/4"), 13, 100),
        (MOBILE.replace(mcs=12), 9000, 13.6, 30),
    ],
    ids=["64qam", "16qam", "mobile"],
)
def test_short_cuts_cost_under_a_fifth_of_a_decibel(link, size, snr_db, count):
    clean = bursts(link, payloads(count, size))
    quick = len(receive(link, through(link, clean, snr_db + 0.2, FAST_EVA))[0])
    thorough = len(receive(link, through(link, clean, snr_db, FAST_EVA), thorough=True)[0])
    assert 0.3 * count < thorough < 0.95 * count
    assert quick >= thorough


def test_short_cuts_lose_nothing_in_slow_fades():
    link, size = full_frame(VEHICULAR, "64qam", "3/4")
    slow = otfs.channels.profile("EVA", doppler_hz=70)
    samples = through(link, bursts(link, payloads(400, size)), 25, slow)
    quick, thorough = (set(receive(link, samples, thorough=flag)[0]) for flag in (False, True))
    assert len(thorough) < 395
    assert len(thorough - quick) <= 1


@pytest.mark.parametrize(
    ("link", "size", "snr_db"),
    [(WIDEBAND, 1500, 10), (VEHICULAR, 200, 20), (MOBILE, 3000, 8), (MOBILE, 3000, 18)],
)
def test_a_quick_attempt_reports_what_a_thorough_one_does(link, size, snr_db):
    samples = through(link, bursts(link, payloads(8, size)), snr_db, FAST_EVA)
    quick, thorough = (receive(link, samples, thorough=flag)[2] for flag in (False, True))

    def means(name):
        return [np.mean([report[name] for report in reports]) for reports in (quick, thorough)]

    assert np.ptp(means("snr_db")) < 1
    assert np.ptp(means("carrier_offset_hz")) < 100
    for name in ("doppler_spread_hz", "delay_spread_s"):
        assert means(name)[0] == pytest.approx(means(name)[1], rel=0.2)
