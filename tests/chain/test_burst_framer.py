"""burst_framer against the burst that docs/chain-over-radio.md describes."""

import numpy as np
import pmt
import pytest
from blocks.harness import tag
from chain.bench_top import PAPER, SPA, VEHICULAR, Chain, run
from gnuradio import otfs_window as otfs
from reference import symbols


def gf16_times(a, b):
    powers = [1, 2, 4, 8, 3, 6, 12, 11, 5, 10, 7, 14, 15, 13, 9]
    return powers[(powers.index(a) + powers.index(b)) % 15] if a and b else 0


def trailer_symbols(number):
    for x in range(8):
        value, power = 0, 1
        for i in range(4):
            value ^= gf16_times(number >> 4 * i & 15, power)
            power = gf16_times(power, x)
        yield value


def test_the_samples_follow_the_manual():
    period, count, per_burst = 64, 32, 300
    tones = np.arange(count) - count // 2

    def one_period(values):
        return np.exp(2j * np.pi * np.outer(np.arange(period), tones) / period) @ values

    def random_period(seed):
        bits = 1 - 2.0 * np.asarray(symbols.gold_sequence(2 * count, seed))
        return one_period((bits[::2] + 1j * bits[1::2]) / np.sqrt(2))

    chain = Chain(PAPER, oversampling=2, frames_per_burst=per_burst)
    frames = chain.frames(2 * per_burst)
    second = run(frames, chain.framer())[0].reshape(2, -1)[1]

    spectra = np.fft.fft(frames.reshape(2, -1, 34)[1, :, 4:], norm="ortho")
    wide = np.fft.ifft(np.insert(spectra, [15] * 30, 0, axis=1), norm="ortho")
    power = (447 + 1000 + 20 * 4) / (20 * 68)
    preamble = [one_period(np.exp(-1j * np.pi * tones**2 / count))] * 4
    preamble += [random_period(0x4D524B31)] * 2
    trailer = [random_period(0x46420100 + value) for value in trailer_symbols(per_burst)]
    parts = [
        np.concatenate(preamble) / np.sqrt(count),
        np.hstack([wide[:, -8:], wide]).ravel() / np.sqrt(power),
        np.concatenate(trailer) / np.sqrt(count),
        np.zeros(40),
    ]
    np.testing.assert_allclose(second, 0.1 * np.concatenate(parts), atol=2e-6)


@pytest.mark.parametrize("frame", [PAPER, SPA, VEHICULAR, VEHICULAR.replace(pilot="none")])
@pytest.mark.parametrize("shape", ["rectangular", "dolph-chebyshev", "hann"])
def test_the_level_is_the_same_under_any_window(frame, shape):
    chain = Chain(frame, otfs.windows.by_name(frame, shape))
    framer = chain.framer()
    samples = run(chain.frames(32), framer)[0]
    assert framer.counters() == {"bursts": 4, "attenuated_bursts": 0}
    assert 10 * np.log10(np.mean(np.abs(samples) ** 2)) == pytest.approx(-20, abs=0.3)


def test_a_burst_that_would_clip_is_sent_lower_and_undistorted():
    chain = Chain(PAPER)
    frames, loud = chain.frames(8), chain.framer(backoff_db=3)
    samples, reference = run(frames, loud)[0], run(frames, chain.framer())[0]
    assert loud.counters()["attenuated_bursts"] == 1
    expected = reference * 2047 / 2048 / np.abs(reference.view(np.float32)).max()
    np.testing.assert_allclose(samples, expected, atol=1e-6)


def test_tags_and_zeros():
    chain = Chain(PAPER, oversampling=2, frames_per_burst=2)
    framer = chain.framer(lead_in_samples=70, gap_samples=500, length_tag="size")
    samples, tags = run(chain.frames(5), framer, tags=[tag(3 * 680, "mark", pmt.PMT_T)])
    size = 70 + 14 * 64 + 2 * 1360 + 40 + 500
    assert (framer.burst_len(), len(samples), framer.sample_rate_hz()) == (size, 2 * size, 300e3)
    assert tags == {
        "size": {0: size, size: size},
        "tx_sob": {0: True, size: True},
        "tx_eob": {size - 1: True, 2 * size - 1: True},
        "mark": {size + 70 + 6 * 64 + 1360: True},
    }
    assert np.flatnonzero(samples[size:])[[0, -1]].tolist() == [70, size - 541]


def test_nan_never_reaches_a_radio():
    frames = Chain(PAPER).frames(8)
    frames[1000] = np.nan
    with pytest.raises(ValueError, match="NaN or infinity"):
        run(frames, otfs.burst_framer(PAPER))


@pytest.mark.parametrize("block", [otfs.burst_framer, otfs.frame_synchronizer])
@pytest.mark.parametrize(
    ("frame", "options", "words"),
    [
        (PAPER.replace(pulse="ideal"), {}, "rectangular"),
        (PAPER, {"frames_per_burst": 0}, "frames_per_burst"),
        (VEHICULAR, {"frames_per_burst": 1000}, "frames_per_burst"),
        (PAPER, {"oversampling": 5}, "oversampling"),
        (PAPER.replace(prefix="rcp"), {"oversampling": 2}, "prefix 'cp'"),
    ],
)
def test_what_cannot_work_is_refused(block, frame, options, words):
    with pytest.raises(ValueError, match=words):
        block(frame, **options)
