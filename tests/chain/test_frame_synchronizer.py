import numpy as np
import pmt
import pytest
from blocks.harness import tag, window_tag
from chain.bench_top import PAPER, SPA, VEHICULAR, WIDEBAND, Chain, noise, radios, run, through
from gnuradio import otfs_window as otfs

TWICE = Chain(PAPER, oversampling=2, frames_per_burst=4)


def bursts_of(chain, count):
    """One row for each burst."""
    return run(chain.frames(count * chain.frames_per_burst), chain.framer())[0].reshape(count, -1)


def numbers(tags):
    return list(tags.get("frame_number", {}).values())


@pytest.mark.parametrize(
    ("frame", "oversampling"), [(PAPER.replace(pilot="none"), 2), (SPA, 4), (WIDEBAND, 1)]
)
@pytest.mark.parametrize("ppm", [-200, 17])
def test_through_a_cable_the_cells_come_back(frame, oversampling, ppm, simd_level):
    chain = Chain(
        frame, oversampling=oversampling, frames_per_burst=3, options={"tracking": "preamble"}
    )
    sent, framer = chain.frames(3), chain.framer()
    rate_hz = framer.sample_rate_hz()
    heard = radios(run(sent, framer)[0], rate_hz, carrier_offset_hz=-7e3, clock_offset_ppm=ppm)
    frames = run(heard, chain.synchronizer())[0]
    for pair in zip(sent.reshape(3, -1), frames.reshape(3, -1), strict=True):
        cells, received = (otfs.demodulate(samples, frame) for samples in pair)
        turn = np.exp(1j * np.angle(np.vdot(cells, received)))
        assert np.linalg.norm(received - turn * cells) < 0.04 * np.linalg.norm(cells)


@pytest.mark.parametrize("tracking", ["pilot", "preamble"])
@pytest.mark.parametrize("level", [1e-4, 1e3])
def test_the_measurements_are_true(tracking, level):
    chain = Chain(VEHICULAR, frames_per_burst=4, options={"tracking": tracking})
    heard = radios(
        bursts_of(chain, 6).ravel(),
        1.92e6,
        500,
        level,
        carrier_offset_hz=-41e3,
        clock_offset_ppm=-23,
    )
    heard += noise(len(heard), 0.03 * (level * chain.framer().gain()) ** 2)
    synchronizer = chain.synchronizer()
    stamp = pmt.make_tuple(pmt.from_uint64(7), pmt.from_double(0.5))
    tags = run(heard, synchronizer, tags=[tag(100, "rx_time", stamp)])[1]
    last = synchronizer.last_burst()
    assert last == {name: tags[name][20 * VEHICULAR.frame_len] for name in last}
    assert np.mean(list(tags["snr_db"].values())) == pytest.approx(15.2, abs=0.5)
    assert last["level_db"] == pytest.approx(20 * np.log10(level) - 20, abs=0.2)
    assert last["carrier_offset_hz"] == pytest.approx(-41e3, abs=15)
    assert last["clock_offset_ppm"] == pytest.approx(-23, abs=2)
    # By the pilots, a lone path is placed a few samples into the range of delays.
    assert -5 <= tags["sample_start"][0] - (512 + 6 * 128) <= 0
    assert sum(tags["rx_time"][0]) == pytest.approx(
        7.5 + (tags["sample_start"][0] - 100) / 1.92e6, abs=1e-9
    )


def test_the_cutting_of_the_stream_changes_nothing():
    heard = radios(bursts_of(TWICE, 3).ravel(), 300e3, clock_offset_ppm=30)
    heard += noise(len(heard), 1e-7)
    whole, pieces = (run(heard, TWICE.synchronizer(), chunk=chunk) for chunk in (10**7, 97))
    assert numbers(whole[1]) == list(range(12))
    assert np.array_equal(whole[0], pieces[0])
    assert whole[1] == pieces[1]


def test_the_checker_stays_aligned_through_every_kind_of_loss():
    rows = list(bursts_of(TWICE, 12))
    rows[0] = rows[0][900:]  # the receiver starts late
    rows[2] = 0 * rows[2]
    rows[4] = np.delete(rows[4], np.s_[2000:2300])  # an overflow
    rows[6] = rows[6][:3000]  # the sender breaks off
    rows[8] = rows[8][:0]
    rows[10] = rows[10][:-40]  # the next follows at once
    rows[11] = rows[11][:-700]  # the stream ends
    heard = np.concatenate(rows)
    synchronizer = TWICE.synchronizer()
    counts = TWICE.errors(heard + noise(len(heard), 1e-5), synchronizer)
    assert (counts["frames"], counts["missed_frames"], counts["bit_errors"]) == (24, 16, 0)
    expected = {"preambles": 9, "dropped_bursts": 3, "bursts": 6, "frames": 24, "missed_frames": 16}
    assert expected.items() <= synchronizer.counters().items()


def test_a_sender_that_starts_again_has_lost_nothing():
    rows = bursts_of(TWICE, 3)
    tags = run(np.concatenate([*rows, np.zeros(9000), *rows[:2]]), TWICE.synchronizer())[1]
    assert numbers(tags) == [*range(12), *range(8)]
    assert "missed_frames" not in tags


def test_a_false_detection_just_before_a_preamble_does_not_hide_it():
    """One of this frame's first trailers happens to look like the chirp."""
    chain = Chain(
        otfs.FrameFormat(16, 13, "rzp", 1, fft_size=16, pilot="impulse"), frames_per_burst=3
    )
    heard = radios(bursts_of(chain, 12).ravel(), 240e3, 200, 0.3, carrier_offset_hz=900)
    assert numbers(run(heard + noise(len(heard), 1e-6), chain.synchronizer())[1]) == list(range(36))


def test_an_emulated_channel_cannot_hide_the_trailer():
    late = otfs.frame_channel(PAPER, otfs.channels.paths([(1, 4, 700)]), np.inf)
    heard = radios(run(TWICE.frames(8), late, TWICE.framer())[0], 300e3)
    tags = run(heard + noise(len(heard), 1e-8), TWICE.synchronizer())[1]
    assert numbers(tags) == list(range(8))
    assert tags["carrier_offset_hz"][0] == pytest.approx(0, abs=5)


def test_numbers_wrap():
    chain = Chain(otfs.FrameFormat(2, 8, "cp", 1), frames_per_burst=1000, detector="mmse")
    rows = bursts_of(chain, 68)
    tags = run(rows[[64, 65, 67]].ravel(), chain.synchronizer())[1]
    assert numbers(tags) == [n % 2**16 for n in (*range(64000, 66000), *range(67000, 68000))]
    assert tags["missed_frames"] == {2000 * 18: 1000}


@pytest.mark.parametrize("periods_kept", [0, 3, 4, 8])
def test_a_weak_or_broken_trailer_never_gives_a_wrong_number(periods_kept):
    chain = Chain(PAPER, oversampling=2, frames_per_burst=1)
    rows = bursts_of(chain, 150)
    rows[:, 6 * 64 + 1360 + 64 * periods_kept :] = 0
    snr_db = -4 if periods_kept == 8 else 15
    heard = rows.ravel() + noise(rows.size, 10 ** (-snr_db / 10) * chain.framer().gain() ** 2)
    synchronizer = chain.synchronizer()
    tags = run(heard, synchronizer)[1]
    assert numbers(tags) == [
        start // rows.shape[1] for start in tags.get("sample_start", {}).values()
    ]
    assert synchronizer.counters()["preambles"] > 100
    assert periods_kept < 8 or len(numbers(tags)) > 20


def test_other_signals_give_no_frames():
    link = otfs.preset("vehicular")
    packet = otfs.kernel.PacketTransmitter(link).burst(bytes(3000))
    shorter = bursts_of(Chain(VEHICULAR, frames_per_burst=3), 4).ravel()
    heard = np.concatenate([packet, shorter, noise(50_000, 1), np.full(9000, np.nan)])
    synchronizer = otfs.frame_synchronizer(VEHICULAR)
    assert len(run(heard, synchronizer)[0]) == 0
    expected = {"preambles": 5, "dropped_bursts": 5, "bad_samples": 9000, "samples": len(heard)}
    assert expected.items() <= synchronizer.counters().items()
    assert synchronizer.last_burst() is None


@pytest.mark.parametrize(
    "chain",
    [
        Chain(PAPER, oversampling=2, estimator="threshold", detector="mp"),
        Chain(PAPER, oversampling=3, detector="mrc"),
        Chain(PAPER, otfs.windows.hann(PAPER, axis="both"), oversampling=2),
        Chain(PAPER.replace(prefix="rcp")),
        Chain(PAPER.replace(prefix="zp")),
        Chain(PAPER.replace(prefix="rzp")),
        Chain(VEHICULAR, modulation="64qam", frames_per_burst=2),
    ],
    ids=["mp", "mrc", "hann on both axes", "rcp", "zp", "rzp", "64qam"],
)
def test_any_chain_fits_between_and_dc_is_removed(chain):
    chain.options = {"tx_window": chain.window}
    rate_hz = chain.framer().sample_rate_hz()
    # A frame that fills its band survives whole-sample delays only.
    start = 200 if rate_hz == PAPER.sample_rate_hz else 200.6
    heard = radios(
        bursts_of(chain, 3).ravel(), rate_hz, start, 1, carrier_offset_hz=6100, dc_offset=0.05j
    )
    counts = chain.errors(heard + noise(len(heard), 1e-6), chain.synchronizer())
    assert counts["frames"] == 3 * chain.frames_per_burst
    assert counts["ber"] < (0.03 if chain.window else 1e-3)


def test_a_preamble_that_misleads_about_the_carrier():
    chain = Chain(WIDEBAND, frames_per_burst=1)
    heard, t = bursts_of(chain, 1).ravel(), np.arange(6 * 256)
    heard[t] *= 0.3 * np.exp(2j * np.pi * 11e3 / 19.2e6 * t)
    synchronizer = chain.synchronizer()
    assert chain.errors(heard + noise(len(heard), 1e-5), synchronizer)["bit_errors"] == 0
    assert synchronizer.last_burst()["carrier_offset_hz"] == pytest.approx(0, abs=100)


def test_a_long_burst_is_followed_through_fading_and_drift():
    chain = Chain(VEHICULAR, frames_per_burst=60, detector="mmse")
    faded = through(
        bursts_of(chain, 1).ravel(), otfs.channels.profile("EVA", doppler_hz=900), 1.92e6
    )
    heard = radios(faded, 1.92e6, level=1, clock_offset_ppm=-100)
    heard *= np.exp(1j * np.pi * 3e3 / 1.92e6 / len(heard) * np.arange(len(heard)) ** 2)
    counts = chain.errors(heard + noise(len(heard), 1e-5), chain.synchronizer())
    assert counts["frames"] == 60
    assert counts["ber"] < 2e-3


def test_the_tx_window_is_tagged_as_given_until_a_tag_arrives():
    given, arriving = otfs.windows.hann(PAPER), otfs.windows.dolph_chebyshev(PAPER)
    synchronizer = TWICE.synchronizer()
    synchronizer.set_tx_window(given)
    change = [window_tag(6 * 680, "tx", arriving)]
    windows = run(TWICE.frames(12), TWICE.framer(), synchronizer, tags=change)[1]["tx_window"]
    assert list(windows) == [0, 6 * 680]
    assert np.array_equal(list(windows.values()), [given.values.ravel(), arriving.values.ravel()])


@pytest.mark.parametrize(
    ("frame", "options", "words"),
    [
        (PAPER.replace(pilot="none"), {"tracking": "pilot"}, "needs a frame with a pilot"),
        (PAPER, {"tracking": "guess"}, "auto, pilot, preamble"),
        (PAPER, {"tx_window": otfs.Window(SPA)}, "16 × 8"),
        (PAPER, {"max_carrier_offset_hz": 1e5}, "max_carrier_offset_hz"),
    ],
)
def test_bad_options_are_refused(frame, options, words):
    with pytest.raises(ValueError, match=words):
        otfs.frame_synchronizer(frame, **options)
