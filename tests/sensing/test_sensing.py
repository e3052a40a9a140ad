"""Sensing, against the naive model's echoes and bound."""

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import channels, kernel
from gnuradio.otfs_window.sensing import Search, sense
from reference import radar
from sensing import trials
from sensing.trials import LINK, RATE, bursts, noisy, places

TARGETS = [(1, 0, 0), (0.3j, 5.4, 1234.5 / RATE), (0.02, 60.7, -3000 / RATE)]
TRUTH = np.array([target[1:] for target in TARGETS])


def assert_found(scene, truth=TRUTH):
    assert places(scene).shape == np.shape(truth)
    np.testing.assert_allclose(places(scene)[:, 0], np.array(truth)[:, 0], atol=0.15)
    np.testing.assert_allclose(
        places(scene)[:, 1], np.array(truth)[:, 1], atol=0.1 / scene.span_s / RATE
    )


def test_the_kernel_makes_and_matches_the_naive_echo(simd_level):
    sent = np.pad(
        np.fft.ifft(np.fft.ifftshift(np.pad(kernel.Random(1).gaussian(750), 125)))
        * np.hanning(1000),
        21,
    )
    shape, made = (7.3, 7.3, 0, 2 * np.pi * 0.01, 0), np.zeros(len(sent), np.complex64)
    kernel._add_echo(sent, shape, 2j, made)
    unit, slope = (radar.echo(sent, 7.3, 0.01, derivative) for derivative in (0, 1))
    assert np.linalg.norm(made - 2j * unit) < 2e-4 * np.linalg.norm(made)
    matches = kernel._match_echo(sent, shape, unit + slope).sum(axis=1)
    np.testing.assert_allclose(
        matches, [np.vdot(x, unit + slope) for x in (unit, slope)], rtol=3e-3
    )


@pytest.mark.parametrize(
    ("scene_of", "snr_db"),
    [(trials.alone, -18), (trials.beside(3, 0), 25), (trials.beside(0, 3), 25)],
    ids=["faint", "45 dB down in delay", "45 dB down in Doppler"],
)
def test_errors_are_within_3_db_of_the_bound(scene_of, snr_db):
    excess_db, missed, extra = trials.errors_over_bound(scene_of, snr_db, 30)
    assert (missed, extra) == (0, 0)
    assert abs(excess_db).max() < 3


def test_noise_gives_targets_at_the_stated_rate():
    assert 20 <= trials.false_alarms(0.25, 140) <= 50


def test_a_target_has_its_power_errors_range_and_speed():
    sent = np.pad(bursts(3), (0, 100))
    scene = sense(LINK, noisy(radar.echoes(sent, TARGETS), 15), sent, Search(carrier_hz=3e9))
    assert_found(scene)
    target = scene.targets[1]
    assert target.power_db == pytest.approx(20 * np.log10(0.3), abs=0.05)
    assert target.snr_db == pytest.approx(15 + target.power_db + 10 * np.log10(len(sent)), abs=0.5)
    stated = [target.delay_error_s * RATE, target.doppler_error_hz / RATE]
    bound = radar.bound(sent, TARGETS, LINK.burst_power / 10**1.5)[1]
    np.testing.assert_allclose(stated, np.sqrt(bound), rtol=0.1)
    assert target.range_m == pytest.approx(421.6, abs=1)
    assert target.speed_m_per_s == pytest.approx(61.68, abs=0.05)


@pytest.mark.parametrize(("window", "hidden"), [("dolph-chebyshev", False), ("rectangular", True)])
def test_the_map_has_the_windows_sidelobes_and_none_from_the_data(window, hidden):
    sent = bursts(4, 400)
    strong = (1, 20.3, 0.4 / len(sent))
    scene = sense(LINK, noisy(radar.echoes(sent, [strong]), 40), sent, Search(window=window))
    row, column = np.unravel_index(scene.power_db.argmax(), scene.power_db.shape)
    assert scene.delays_s[column] * RATE == pytest.approx(20.5)
    assert scene.dopplers_hz[row] / scene.doppler_bin_hz == pytest.approx(0.5, abs=0.05)
    assert scene.power_db.max() == pytest.approx(0, abs=0.6)
    assert (scene.power_db[row + 6 : row + 9, column].max() > -52) == hidden
    assert (scene.power_db[row, column + 10 :].max() > -52) == hidden
    assert np.median(scene.power_db) < -70


@pytest.mark.parametrize("preset", ["vehicular", "paper"])
def test_the_emulators_echoes_leave_no_ghosts_without_noise(preset):
    link = otfs.preset(preset)
    sent, rays = bursts(3, link=link), [(1, 1.5, 100), (0.1, 3.4, -700)]
    received = kernel.ChannelEmulator(channels.paths(rays), link.sample_rate_hz).apply(sent)
    found = [one.doppler_hz for one in sense(link, received, sent).targets]
    assert found == pytest.approx([100, -700], abs=0.5)


@pytest.mark.parametrize(("gap", "offset_hz"), [(0, 0), (9000, 20e3)])
def test_rebuilt_bursts_integrate_coherently_past_one_that_is_lost(gap, offset_hz):
    sent = np.pad(bursts(5, gap=gap), (777, 50))
    moved = [(gain, delay + 0.5, cycles + offset_hz / RATE) for gain, delay, cycles in TARGETS]
    received = noisy(radar.echoes(sent, moved), 20)
    lost = 777 + 2 * (len(sent) - 827) // 5 + 900
    received[lost : lost + 3000] = noisy(np.zeros(3000), -3)
    assert_found(sense(LINK, received), TRUTH + np.array([0, offset_hz / RATE]))


def test_rebuilding_follows_one_path_while_two_take_turns_to_be_strongest():
    random = np.random.default_rng(4)
    sent = np.concatenate([bursts(gap=random.integers(50, 300), seed=seed) for seed in range(8)])
    targets = [(1, 0, 3e-4), (0.98, 4, -2e-4), (0.4, 4, -2e-4 + 1.5 / len(sent))]
    scene = sense(LINK, noisy(radar.echoes(sent, targets), 20))
    assert_found(scene, [target[1:] for target in targets])


def test_an_unknown_start_and_carrier_offset_can_be_found():
    sent = bursts(3)
    late = [(gain, delay, cycles + 0.02) for gain, delay, cycles in TARGETS]
    received = noisy(radar.echoes(np.pad(sent, (5000, 3000)), late), 15)
    assert_found(sense(LINK, received, sent, Search(align=True)), TRUTH + np.array([0, 0.02]))


def test_an_echo_that_drifts_and_accelerates_is_one_target():
    sent = bursts(8, 400)
    time = np.arange(len(sent)) / len(sent) - 0.5
    model = channels.stretched(channels.paths([(1, 9, 1000)]), 1000 * len(sent))
    received = kernel.ChannelEmulator(model, RATE).apply(sent)[: len(sent)] * np.exp(4j * time**2)
    assert_found(sense(LINK, noisy(received, 25), sent), [(8.5, 1000 / RATE)])


def test_dc_a_spur_and_broken_samples_give_no_targets():
    sent = bursts(4)
    received = noisy(radar.echoes(sent, TARGETS[:2]), 20) + 0.3
    received += 0.1 * np.exp(0.31j * np.arange(len(sent)))
    received[[100, 5000]] = np.nan, np.inf
    assert_found(sense(LINK, received, sent), TRUTH[:2])


@pytest.mark.parametrize("scale", [1e-6, 3e4])
def test_the_level_does_not_matter(scale):
    sent = bursts(2)
    scene = sense(LINK, scale * noisy(radar.echoes(sent, TARGETS), 20), sent)
    assert_found(scene)
    assert scene.targets[0].power_db == pytest.approx(20 * np.log10(scale), abs=0.05)


def test_the_search_keeps_to_its_ranges_and_says_when_it_stopped_early():
    sent = bursts(4)
    received = noisy(radar.echoes(sent, [(0.1, 3000.2, 0.02)]), 20)
    far = Search(min_delay_s=2990 / RATE, max_doppler_hz=50e3)
    assert_found(sense(LINK, received, sent, far), [(3000.2, 0.02)])
    scene = sense(LINK, radar.echoes(sent, TARGETS), sent, Search(max_targets=1))
    assert (len(scene.targets), scene.complete) == (1, False)


def test_silence_has_no_targets():
    assert sense(LINK, np.zeros(6000), bursts()).targets == ()


@pytest.mark.parametrize(
    ("received", "sent", "search", "cause"),
    [
        (np.ones(6000), np.zeros(6000), {}, "can hold an echo"),
        (np.ones(100), np.ones(100), {}, "fewer than 256"),
        (np.ones(0), np.ones(0), {}, "fewer than 256"),
        (np.ones(6000), None, {}, "no whole burst"),
        (np.ones((2, 600)), None, {}, "a row of complex"),
        (np.ones(600), np.full(600, np.nan), {}, "not all finite"),
        (np.ones(600), np.ones(600), {"max_delay_s": 1}, "from 0 to 16384"),
        (np.ones(600), np.ones(600), {"window": "hamming"}, "window must be one of"),
        (np.ones(10**5), np.ones(10**5), {"max_delay_s": 5e-3, "max_doppler_hz": 1e5}, "cells"),
    ],
)
def test_what_cannot_be_sensed_is_refused(received, sent, search, cause):
    with pytest.raises(ValueError, match=cause):
        sense(LINK, received, sent, Search(**search))
