import math
from fractions import Fraction

import numpy as np
import pmt
import pytest
from blocks.harness import Graph, tag
from gnuradio import otfs_window as otfs
from waiting import wait_until

RATES = [
    (19.2e6, 20e6),
    (20e6, 19.2e6),
    (125e6 / 6, 19.2e6),
    (100e6 / 52, 1.92e6),
    (1.111e6, 1e6),
    (1e6, 64e6),
    (64e6, 1e6),
]


def noise(count):
    return np.random.default_rng(0).normal(0, 0.1, 2 * count).astype("f").view(np.complex64)


def time_tag(offset, key, seconds):
    return tag(offset, key, pmt.make_tuple(pmt.from_uint64(10**9), pmt.from_double(seconds)))


def resampled(block, samples, tags=(), chunk=10_000_000):
    """The output, and each key's [(offset, value)]."""
    graph = Graph()
    graph.feed(block, samples, tags=tags)
    sink = graph.tap(block)
    graph.finish(chunk)
    found = {}
    for each in sink.tags():
        found.setdefault(str(each.key), []).append((each.offset, pmt.to_python(each.value)))
    return np.array(sink.data(), np.complex64), found


@pytest.mark.parametrize(("input_hz", "output_hz"), RATES)
def test_a_tone_comes_out_as_if_sampled_at_the_new_rate(simd_level, input_hz, output_hz):
    lower_hz = min(input_hz, output_hz)
    times_s = np.arange(round(300 * input_hz / lower_hz)) / input_hz
    for share in (0, 0.13, -0.4, 0.43, 0.44):
        tone = np.exp(2j * np.pi * share * lower_hz * times_s)
        out = otfs.kernel.resample(tone, input_hz, output_hz)
        ideal = np.exp(2j * np.pi * share * lower_hz * np.arange(len(out)) / output_hz)
        assert abs(out - ideal)[len(out) // 10 : -len(out) // 10].max() < 10 ** (-62 / 20), share


@pytest.mark.parametrize("input_hz", [1.2e6, 4e6, 25.3e6])
def test_what_would_alias_into_the_band_is_removed(input_hz):
    times_s = np.arange(round(300e-6 * input_hz)) / input_hz
    for tone_hz in np.linspace(0.56e6, input_hz / 2, 20):
        out = otfs.kernel.resample(np.exp(2j * np.pi * tone_hz * times_s), input_hz, 1e6)
        assert abs(out[30:-30]).max() < 10 ** (-62 / 20), tone_hz


@pytest.mark.parametrize(("input_hz", "output_hz"), [*RATES[:3], (3e6, 1e5), (1e6, 7e6)])
@pytest.mark.parametrize("chunk", [7, 10_000_000])
def test_the_block_gives_the_kernels_samples_to_the_last(input_hz, output_hz, chunk):
    samples = noise(9001)
    out, _ = resampled(otfs.resampler(input_hz, output_hz), samples, chunk=chunk)
    assert len(out) == math.ceil(9001 * Fraction(output_hz) / Fraction(input_hz))
    np.testing.assert_array_equal(out, otfs.kernel.resample(samples, input_hz, output_hz))


def test_equal_rates_change_nothing_but_may_clip():
    samples = 10 * noise(5000)
    np.testing.assert_array_equal(resampled(otfs.resampler(1e6, 1e6), samples)[0], samples)
    clipped, _ = resampled(otfs.resampler(1e6, 1e6, clip=True), samples)
    np.testing.assert_array_equal(
        clipped.view("f"), samples.view("f").clip(-2047 / 2048, 2047 / 2048)
    )


@pytest.mark.parametrize("ratio", [Fraction(25, 24), Fraction(1), Fraction(2, 7), Fraction(5)])
@pytest.mark.parametrize("marks", ["length", "flags", "length flags"])
@pytest.mark.parametrize("chunk", [50, 10_000_000])
def test_bursts_are_resampled_alone_and_keep_their_tags(ratio, marks, chunk):
    bursts = np.split(noise(12_000), [2400, 2401, 3000])
    tags, start = [], 0
    for number, burst in enumerate(bursts):
        tags.append(time_tag(start, "tx_time", number / 8))
        if "length" in marks:
            tags.append(tag(start, "packet_len", pmt.from_long(len(burst))))
        if "flags" in marks:
            tags.append(tag(start, "tx_sob", pmt.PMT_T))
            tags.append(tag(start + len(burst) - 1, "tx_eob", pmt.PMT_T))
        start += len(burst)
    rates = ratio.denominator * 1e6, ratio.numerator * 1e6
    out, found = resampled(otfs.resampler(*rates), np.concatenate(bursts), tags, chunk)

    alone = [otfs.kernel.resample(burst, *rates) for burst in bursts]
    np.testing.assert_array_equal(out, np.concatenate(alone))
    lengths = [math.ceil(len(burst) * ratio) for burst in bursts]
    *starts, end = np.cumsum([0, *lengths])
    assert found["tx_time"] == [(start, (10**9, n / 8)) for n, start in enumerate(starts)]
    if "length" in marks:
        assert found["packet_len"] == list(zip(starts, lengths, strict=True))
    if "flags" in marks:
        assert found["tx_sob"] == [(start, True) for start in starts]
        assert found["tx_eob"] == [(edge - 1, True) for edge in [*starts[1:], end]]


def test_a_burst_does_not_wait_for_the_next_and_new_rates_apply_to_that():
    link = otfs.preset("vehicular")
    graph, sender, block = Graph(), otfs.transmitter(link), otfs.resampler(1.92e6, 2e6)
    graph.connect(sender, block)
    sink = graph.tap(block)
    first_len = math.ceil(link.burst_len(10) * Fraction(25, 24))
    graph.start()
    try:
        sender.send(bytes(10))
        wait_until(lambda: len(sink.data()) == first_len)
        block.set_rates(1.92e6, 3.84e6)
        sender.send(bytes(10))
        sender.finish()
        graph.wait()
    finally:
        graph.stop()
    assert len(sink.data()) == first_len + 2 * link.burst_len(10)


def test_a_receivers_tags_tell_the_time_and_rate_of_the_output():
    input_hz, output_hz, offsets = 125e6 / 6, 19.2e6, [0, 1001, 7777]
    tags = [time_tag(offset, "rx_time", offset / input_hz) for offset in offsets]
    tags += [tag(0, "rx_rate", pmt.from_double(input_hz)), tag(1001, "other", pmt.from_long(5))]
    _, found = resampled(otfs.resampler(input_hz, output_hz), noise(9000), tags)
    assert [offset for offset, _ in found["rx_time"]] == [0, 923, 7168]
    for offset, (whole_s, fraction_s) in found["rx_time"]:
        assert (whole_s, fraction_s) == (10**9, pytest.approx(offset / output_hz, abs=1e-13))
    assert found["rx_rate"] == [(0, pytest.approx(output_hz, rel=1e-12))]
    assert found["other"] == [(923, 5)]


def test_unusable_tags_pass_as_they_are():
    values = {"packet_len": -3, "rx_time": "noon", "rx_rate": "fast"}
    tags = [tag(10, key, pmt.to_pmt(value)) for key, value in values.items()]
    out, found = resampled(otfs.resampler(1e6, 2e6), noise(100), tags)
    assert (len(out), found) == (200, {key: [(20, value)] for key, value in values.items()})


@pytest.mark.parametrize("rates", [(1, 65), (65, 1), (0, 0), (-1, -1), (1, math.nan)])
def test_impossible_rates_are_refused(rates):
    with pytest.raises(ValueError, match="cannot resample"):
        otfs.resampler(*rates)
