"""A sounded channel must treat other data as the true channel does."""

import numpy as np
import pytest
from gnuradio.otfs_window import channels, kernel, simulation
from gnuradio.otfs_window.sensing import Search, sound_channel
from sensing.trials import LINK, RATE, bursts, noisy

EVA = channels.profile("EVA", 1853)


def through(model, samples):
    return kernel.ChannelEmulator(model, RATE, 1).apply(samples)


def replay_error_db(sounding, model, shifts=(0,)):
    first = round(sounding.start_s * RATE)
    other, kept = bursts(5, 400, seed=9), slice(50, round(sounding.span_s * RATE) - 50)
    true = through(model, other)[first:][kept]
    replays = (through(sounding.model, np.roll(other, shift)[first:])[kept] for shift in shifts)
    error = min(np.mean(abs(replay - true) ** 2) for replay in replays)
    return 10 * np.log10(error / np.mean(abs(true) ** 2))


@pytest.mark.parametrize(("snr_db", "error_db"), [(10, -20), (30, -37)])
def test_fast_fading_replays_with_an_error_below_the_noise(snr_db, error_db):
    sent = bursts(4, 400)
    sounding = sound_channel(LINK, noisy(through(EVA, sent), snr_db), sent)
    assert replay_error_db(sounding, EVA) < error_db
    assert sounding.residual_db == pytest.approx(-snr_db - 0.5, abs=1.5)


def test_rebuilt_bursts_give_the_channel_but_for_a_whole_delay():
    sounding = sound_channel(LINK, noisy(through(EVA, bursts(4, 400)), 30))
    assert replay_error_db(sounding, EVA, range(4)) < -36


def test_the_simulator_takes_a_sounded_channel_with_true_csi():
    sent = bursts(4, 400)
    model = channels.normalized(sound_channel(LINK, noisy(through(EVA, sent), 30), sent).model)
    scenario = simulation.Scenario.from_preset("vehicular", channel=model, estimator="perfect")
    assert simulation.simulate(scenario, [20], frames=5).points[0].ber == 0


def test_only_the_longest_unbroken_run_is_sounded():
    run = bursts(2)
    sent = np.concatenate([bursts(1, gap=3000), run])
    sounding = sound_channel(LINK, noisy(through(EVA, sent), 30), sent)
    assert sounding.start_s * RATE == pytest.approx(len(sent) - len(run), abs=2)
    assert sounding.span_s * RATE == pytest.approx(len(run) - LINK.tail_len, abs=2)


def test_a_path_beyond_the_search_shows_in_the_residual():
    sent, model = bursts(3), channels.paths([(1, 0, 0), (0.5, 50, 200)])
    received = noisy(through(model, sent), 30)
    assert sound_channel(LINK, received, sent).residual_db > -10
    assert sound_channel(LINK, received, sent, Search(max_delay_s=3e-5)).residual_db < -29
