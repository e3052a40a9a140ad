"""A Dolph-Chebyshev chain errs as often through two unknown radios as when it is aligned."""

import numpy as np
import pytest
from chain.bench_top import PAPER, SPA, VEHICULAR, WIDEBAND, Chain, noise, radios, run, through
from gnuradio import otfs_window as otfs

WIDE_PAPER = PAPER.replace(fft_size=60, prefix_len=8)
THRESHOLD = {"estimator": "threshold", "detector": "mmse"}
SUM_PRODUCT = {"estimator": "threshold", "detector": "spa", "modulation": "bpsk"}
FAST_EVA = otfs.channels.profile("EVA", doppler_hz=1853)
# Gain, delay in bins and Doppler in hertz. They fill the paper's range of delays.
FIVE_PATHS = [(0.7, 0, 550), (0.5j, 1, -358), (-0.4, 2, 110), (0.25, 3, -550), (0.2j, 4, 303)]
LEVEL = 0.03


def windowed(frame, **options):
    return Chain(frame, otfs.windows.dolph_chebyshev(frame), **options)


def model_for(channel, samples_per_bin):
    if not isinstance(channel, list):
        return channel
    return otfs.channels.paths([(gain, bins * samples_per_bin, hz) for gain, bins, hz in channel])


def loss_db(chain, channel, snr_db, count, cabled=False):
    """How much less SNR gives the aligned chain the BER that it has through the radios."""
    frame, sent = chain.frame, chain.frames(count)
    model = model_for(channel, frame.fft_size / frame.delay_bins)
    if cabled:
        faded = sent = run(sent, otfs.frame_channel(frame, model, np.inf))[0]
    else:
        faded = through(sent, model, frame.sample_rate_hz)[: len(sent)]
    better, worse = (
        chain.errors(faded + noise(len(faded), 10 ** (-snr / 10)))["ber"]
        for snr in (snr_db + 1, snr_db - 1)
    )

    framer = chain.framer(backoff_db=30)
    bursts, rate_hz = run(sent, framer)[0], framer.sample_rate_hz()
    if not cabled:
        bin_samples = chain.oversampling * frame.fft_size / frame.delay_bins
        bursts = through(bursts, model_for(channel, bin_samples), rate_hz)
    offset_hz = min(2.4 * frame.subcarrier_spacing_hz, rate_hz / 20)
    heard = radios(
        bursts, rate_hz, level=LEVEL * 1j, carrier_offset_hz=offset_hz, clock_offset_ppm=40
    )
    heard += noise(len(heard), 10 ** (-snr_db / 10) * (LEVEL * framer.gain()) ** 2, seed=1)
    counts = chain.errors(heard, chain.synchronizer())
    assert counts["frames"] == count
    assert counts["bit_errors"] > 400, "too few errors to compare"
    loss = 2 * np.log(counts["ber"] / better) / np.log(worse / better) - 1
    print(f"\nBER {counts['ber']:.2g}, loss {loss:+.2f} dB")
    return loss


@pytest.mark.parametrize(
    ("chain", "channel", "snr_db", "count"),
    [
        (windowed(PAPER, oversampling=2), FIVE_PATHS, 13, 400),
        (windowed(PAPER, oversampling=2, **THRESHOLD), FIVE_PATHS, 13, 400),
        (windowed(WIDE_PAPER), FIVE_PATHS, 13, 400),
        (windowed(SPA, oversampling=2, **SUM_PRODUCT), [(1, 0, 0)], 6, 1200),
        (windowed(VEHICULAR), FAST_EVA, 14, 400),
        (windowed(WIDEBAND), FAST_EVA, 14, 96),
    ],
    ids=["paper", "paper threshold", "paper fft 60", "paper-spa", "vehicular", "wideband"],
)
def test_with_the_channel_on_the_air(chain, channel, snr_db, count):
    assert abs(loss_db(chain, channel, snr_db, count)) < 0.5


@pytest.mark.parametrize(
    ("chain", "paths", "snr_db", "count"),
    [
        (windowed(PAPER, oversampling=2, options={"tracking": "preamble"}), 5, 14, 400),
        (windowed(PAPER, oversampling=2, **THRESHOLD), 5, 18, 400),
        (windowed(SPA, oversampling=2, **SUM_PRODUCT), 2, 8, 1200),
    ],
    ids=["paper", "paper threshold", "paper-spa"],
)
def test_with_the_papers_random_channel_before_a_cable(chain, paths, snr_db, count):
    assert abs(loss_db(chain, otfs.channels.random_paths(paths), snr_db, count, cabled=True)) < 0.5
