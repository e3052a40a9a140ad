"""A measured response, against the sum that defines it."""

import json
import pickle
import zipfile

import numpy as np
import pytest
import scipy.io
from channel.moving import RATE, Tones, error_db, in_pieces, truth_error
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import channels, kernel, simulation
from gnuradio.otfs_window.cli import main

GAINS, DOPPLERS = np.array([1, 0, 0.5j, -0.3]), np.array([900, 0, -1500, 333])


def gains_at(seconds):
    return GAINS * np.exp(2j * np.pi * np.outer(seconds, DOPPLERS))


def measured(snapshots=200, snapshot_rate_hz=5e3):
    return gains_at(np.arange(snapshots) / snapshot_rate_hz)


@pytest.mark.parametrize(
    ("tap_rate_hz", "snapshot_rate_hz", "first_delay"),
    [(RATE, 5e3, 0), (5e6, 4321, 0), (0.7e6, RATE, -30.2)],
)
def test_the_output_is_the_sum_over_taps_to_both_ends(tap_rate_hz, snapshot_rate_hz, first_delay):
    time = np.arange(20_000)
    h = measured(int(len(time) / RATE * snapshot_rate_hz) + 2, snapshot_rate_hz)
    model = channels.from_impulse_response(
        h, snapshot_rate_hz, tap_rate_hz, first_delay_s=first_delay / RATE
    )
    x, delays = Tones(), first_delay + np.arange(4) * RATE / tap_rate_hz
    expected = sum(gains_at(time / RATE)[:, k] * x(time - delays[k]) for k in range(4))
    actual = kernel.ChannelEmulator(model, RATE).apply(x(time))[: len(time)]
    assert error_db(actual[50:-50], expected[50:-50]) < -55
    assert error_db(actual[50:300], expected[50:300]) < -55


def test_it_loops_and_starts_where_it_is_told():
    h = np.random.default_rng(1).normal(size=(50, 1))
    ones = np.ones(10_000, np.complex64)
    model = channels.from_impulse_response(h, RATE / 64, RATE, start_s=640 / RATE)
    heard = kernel.ChannelEmulator(model, RATE).apply(ones)[::64]
    np.testing.assert_allclose(heard[:150], np.tile(np.roll(h[:, 0], -10), 3), atol=1e-5)


def test_one_snapshot_is_a_fixed_filter():
    x = Tones()(np.arange(500))
    model = channels.from_impulse_response([1, 0, 0.5j], tap_rate_hz=RATE)
    actual = kernel.ChannelEmulator(model, RATE).apply(x)
    np.testing.assert_allclose(actual, np.convolve(x, [1, 0, 0.5j]), atol=1e-5)


def test_the_block_and_any_chunks_give_the_same_bits():
    model = channels.from_impulse_response(measured(), 5e3, 3e6, first_delay_s=-2e-5)
    x = Tones()(np.arange(9000))
    whole = kernel.ChannelEmulator(model, RATE).apply(x)
    assert np.array_equal(in_pieces(model, x), whole)
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(blocks.vector_source_c(x), otfs.channel_emulator(model, RATE), sink)
    top.run()
    assert np.array_equal(sink.data(), whole)


@pytest.mark.parametrize("first_delay", [0, 40, -3])
def test_frames_get_the_true_channel_wherever_the_sounder_put_the_taps(first_delay):
    model = channels.from_impulse_response(measured(), 5e3, RATE, first_delay_s=first_delay / RATE)
    actual, stated = truth_error(otfs.preset_frame("vehicular"), model)
    assert actual < 1e-6
    assert stated < 1e-6


def test_a_tail_past_the_prefix_is_counted_as_error_until_it_is_too_strong():
    frame, h = otfs.preset_frame("vehicular"), np.zeros(41)
    h[[0, 40]] = 1, 0.1
    actual, stated = truth_error(frame, channels.from_impulse_response(h, tap_rate_hz=RATE))
    assert 0.6 * stated < actual < 1.1 * stated
    assert stated > 1e-3
    h[40] = 0.9
    with pytest.raises(ValueError, match="outside the prefix"):
        kernel.FrameChannel(frame, channels.from_impulse_response(h, tap_rate_hz=RATE))


def test_simulated_frames_cover_the_whole_response_and_never_its_seam():
    frame = otfs.preset_frame("vehicular")
    ramp = channels.from_impulse_response(np.linspace(1, 2, 41)[:, None], 2e3, RATE)
    channel, starts = kernel.FrameChannel(frame, ramp), []
    for index in range(100):
        channel.draw(3, index)
        heard = channel.apply(np.ones(frame.frame_len, np.complex64)).real
        assert heard[-1] > heard[0]
        starts.append(heard[0])
    assert np.histogram(starts, 4, (1, 1.88))[0].min() > 10


def test_the_simulator_matches_the_same_channel_given_as_paths():
    replay = channels.from_impulse_response(measured(), 5e3, RATE, start_s=0)
    rays = channels.paths(
        (gain * np.exp(2j * np.pi * hz * k / RATE), k, hz)
        for k, (gain, hz) in enumerate(zip(GAINS, DOPPLERS, strict=True))
    )
    scenarios = [
        simulation.Scenario.from_preset("vehicular", channel=model, estimator="perfect")
        for model in (replay, rays)
    ]
    ours, theirs = (simulation.simulate(one, [4], frames=5).points[0].ber for one in scenarios)
    assert ours == pytest.approx(theirs, rel=0.02)
    assert theirs > 0.01


def test_normalizing_counts_only_the_band_in_use():
    pulse = np.sinc(np.arange(-40, 41) / 4) * np.hanning(81)
    model = channels.from_impulse_response(pulse, tap_rate_hz=4 * RATE)
    x = Tones()(np.arange(4000))
    y = kernel.ChannelEmulator(channels.normalized(model, RATE), RATE).apply(x)
    assert np.mean(abs(y[50:3950]) ** 2) == pytest.approx(np.mean(abs(x) ** 2), rel=0.1)
    assert channels.normalized(model).power_gain == pytest.approx(1)


def test_weak_taps_can_be_dropped_and_delays_rounded():
    model = channels.from_impulse_response([0.01, 1, 0.5, 0.2], tap_rate_hz=2 * RATE, floor_db=-20)
    rounded = channels.whole_delays(model, RATE).impulse_response
    np.testing.assert_allclose(rounded.h, [[0, 1.5, 0.2]])


def test_a_model_is_a_value_that_tells_responses_apart():
    model = channels.from_impulse_response(measured(), 5e3, RATE)
    other = channels.from_impulse_response(measured() * 1.001, 5e3, RATE)
    assert pickle.loads(pickle.dumps(model)) == model != other
    assert repr(model) != repr(other)
    assert len(repr(model)) < 400


RATES = {"snapshot_rate_hz": 5000, "tap_rate_hz": RATE}


@pytest.mark.parametrize(
    "save",
    [
        lambda file, h: np.savez(file, h=h, **RATES),
        lambda file, h: np.savez_compressed(file, cir=np.asfortranarray(h)[..., None], **RATES),
        lambda file, h: np.savez(file, h=h.astype(">c16"), notes=np.array([{}]), **RATES),
        lambda file, h: scipy.io.savemat(file, {"h": h, "site": "quay", **RATES}),
        lambda file, h: scipy.io.savemat(file, {"h": h, **RATES}, do_compression=True),
    ],
)
def test_files_give_what_the_array_gives(save, tmp_path):
    with open(tmp_path / "h", "wb") as file:
        save(file, measured())
    expected = channels.from_impulse_response(measured(), **RATES)
    assert channels.from_impulse_response(tmp_path / "h") == expected


@pytest.mark.parametrize("name", ["h.npz", "h.mat"])
def test_what_is_saved_comes_back_and_a_cut_file_is_refused(name, tmp_path):
    model = channels.from_impulse_response(measured(20), **RATES, first_delay_s=-1e-6)
    channels.save_impulse_response(path := tmp_path / name, model)
    assert channels.from_impulse_response(path) == model
    content = path.read_bytes()
    for size in range(0, 900, 37):
        path.write_bytes(content[:size])
        with pytest.raises(ValueError, match=name):
            channels.from_impulse_response(path)


@pytest.mark.parametrize("compressed", [False, True])
def test_no_damaged_byte_in_a_mat_file_does_worse_than_an_error(compressed, tmp_path):
    scipy.io.savemat(
        path := tmp_path / "h.mat", {"h": measured(2), **RATES}, do_compression=compressed
    )
    content, refused = path.read_bytes(), 0
    for place in range(124, len(content)):
        path.write_bytes(content[:place] + b"\xd7" + content[place + 1 :])
        try:
            channels.from_impulse_response(path)
        except ValueError:
            refused += 1
    assert refused > 50


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"h": measured()}, "tap_rate_hz is missing"),
        ({"a": measured(), "b": measured(), **RATES}, "no array h.*'a', 'b'"),
        ({"H": measured(), **RATES}, "frequency response"),
        ({"h": np.ones((2, 3, 4)), **RATES}, "choose one link"),
        ({"h": np.array([[np.nan]]), **RATES}, "finite"),
        ({"h": np.zeros((0, 3)), **RATES}, "number of values"),
        ({"h": np.array([{}]), **RATES}, "array of numbers"),
        ({"h": measured(), **RATES, "tap_rate_hz": [1, 2]}, "one real number"),
        ({"h": measured(), **RATES, "otfs_response_version": 2}, "version 2"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(variables, cause, tmp_path):
    np.savez(tmp_path / "h.npz", **variables)
    with pytest.raises(ValueError, match=f"h.npz: .*{cause}"):
        channels.from_impulse_response(tmp_path / "h.npz")


def test_a_huge_array_is_refused_from_its_header(tmp_path):
    with zipfile.ZipFile(tmp_path / "h.npz", "w") as archive, archive.open("h.npy", "w") as file:
        header = {"descr": "<c8", "fortran_order": False, "shape": (10**6, 1000)}
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(ValueError, match="at most 33,554,432 values"):
        channels.from_impulse_response(tmp_path / "h.npz")


def test_the_command_replays_a_file_and_will_not_overwrite_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    x = Tones()(np.arange(5000))
    x.tofile("x.cf32")
    np.save("h.npy", measured())
    flags = ["channel", "--channel-file", "h.npy", "--snapshot-rate-hz", "5e3", "--keep-gain"]
    assert main([*flags, "--tap-rate-hz", "1.92e6", "--json", "x.cf32", "y.cf32"]) == 0
    assert json.loads(capsys.readouterr().out)["paths"] == 3
    model = channels.from_impulse_response(measured(), **RATES)
    expected = kernel.ChannelEmulator(model, RATE).apply(x)
    assert np.array_equal(np.fromfile("y.cf32", np.complex64), expected)
    assert main([*flags, "--tap-rate-hz", "1.92e6", "x.cf32", "h.npy"]) != 0
    assert "would replace the input" in capsys.readouterr().err
