"""Frames as data, in memory and on disk."""

import pickle
import tracemalloc
import zipfile

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import kernel, own, simulation
from gnuradio.otfs_window.io import array_archive
from numpy.testing import assert_allclose
from reference import waveform

SMALL = simulation.Scenario.from_preset("paper-spa", modulation="qpsk", estimator="perfect")


@pytest.mark.parametrize("window", ["rect", "dc-rx", "optimal"])
def test_they_are_the_frames_that_the_simulator_counts(window, tmp_path):
    scenario = simulation.Scenario.from_preset("paper-spa", estimator="perfect", window=window)
    scenario.frames([0, 4], 20, seed=5).save(tmp_path / "set.npz")
    frames = simulation.load_frames(tmp_path / "set.npz")
    detector, errors = kernel.Detector(frames.frame, "ep", frames.modulation), [0, 0]
    for index, row in enumerate(frames):
        received = frames.received(index)
        detector.set_windows(received.tx_window, received.rx_window)
        decided = detector.detect(received.tf, received.channel) > 0
        errors[index // 20] += np.sum(decided != row["bits"])
    curve = simulation.simulate(scenario, [0, 4], frames=20, seed=5)
    assert errors == curve.column("bit_errors")
    assert min(errors) > 10
    assert frames["tx_window"].ndim == (3 if window == "optimal" else 2)


def test_the_fields_obey_the_naive_model():
    scenario = simulation.Scenario.from_preset(
        "paper-spa", window="dc-rx", modulation="16qam", code_rate="1/2", channel_terms=7
    )
    frames = scenario.frames(150, 3)
    row = frames[-1]
    paths = zip(row["path_gains"], row["path_delays_samples"], row["path_dopplers_hz"], strict=True)
    matrix = waveform.dd_channel_matrix(frames.frame, [*paths], 1.0, frames["rx_window"])
    assert_allclose(row["grid"].ravel(), matrix @ row["sent_grid"].ravel(), atol=1e-4)
    labels = row["coded_bits"].reshape(-1, 4) @ [8, 4, 2, 1]
    sent = frames["pilot_grid"].copy()
    sent[frames["data_mask"]] = frames["constellation"][labels]
    assert np.array_equal(row["sent_grid"], sent)
    assert np.array_equal(frames["bits"], scenario.messages(3))


def test_with_ideal_pulses_the_grid_is_a_convolution_plus_the_stated_noise():
    data = simulation.Scenario.from_preset("paper", pulse="ideal").frames(10, 20)[:]
    spectra = np.fft.fft2(data["channel_delay_doppler"]) * np.fft.fft2(data["sent_grid"])
    assert np.var(data["grid"] - np.fft.ifft2(spectra)) == pytest.approx(0.1, rel=0.03)
    assert_allclose(data["noise_variance"], 0.1)


def test_any_frame_can_be_had_in_any_order():
    frames, endless = SMALL.frames(10, 10), SMALL.frames(10, 10**12)
    grids = frames["grid"]
    assert np.array_equal(frames[[7, 2]]["grid"], grids[[7, 2]])
    assert np.array_equal(SMALL.frames(10, 3, first=7)["grid"], grids[7:])
    assert np.array_equal(np.concatenate([b["grid"] for b in frames.batches(4)]), grids)
    assert np.array_equal(next(endless.batches(10))["grid"], grids)
    assert not np.array_equal(SMALL.frames(10, 10, seed=1)["bits"], frames["bits"])
    with pytest.raises(IndexError):
        frames[10]
    with pytest.raises(ValueError, match="batches"):
        endless["grid"]


def test_an_own_window_is_used_and_no_receiver_is():
    window = own.batched(lambda channels: np.abs([channel.terms[0] for channel in channels]))
    scenario = simulation.Scenario.from_preset("paper", window=window, detector=lambda _: 1 / 0)
    row = scenario.frames(10, 2)[1]
    size = np.abs(row["channel_terms"][0])
    assert_allclose(row["tx_window"], size / np.sqrt(np.mean(size**2)), rtol=1e-5)


def test_ofdm_on_a_fading_channel_has_what_applies():
    frames = simulation.Scenario.from_preset("vehicular", waveform="ofdm").frames(100, 1)
    row, ofdm = frames[0], otfs.OfdmFormat(frames.frame)
    assert not {"grid", "path_gains", "tx_window"} & {*frames.fields, *frames.shared}
    equalized = (row["tf"] / row["channel_terms"][0]).ravel()[ofdm.data_cells]
    assert np.median(np.abs(equalized / ofdm.data_amplitude - row["symbols"])) < 0.3


@pytest.mark.measures_memory
def test_saving_and_loading_hold_little_of_a_large_set(tmp_path):
    frames, path = (
        simulation.Scenario.from_preset("vehicular").frames(10, 600),
        tmp_path / "set.npz",
    )
    tracemalloc.start()
    frames.save(path)
    last = simulation.load_frames(path)["grid"][-1]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 25e6 < path.stat().st_size / 4
    assert last.flags.aligned
    assert np.array_equal(last, frames[-1]["grid"])


def test_files_are_repeatable_and_plain_numpy_reads_them(tmp_path):
    paths = tmp_path / "a.npz", tmp_path / "b.npz"
    frames = SMALL.frames([1, 2], 3, seed=2**64 - 1)
    frames.save(paths[0])
    pickle.loads(pickle.dumps(simulation.load_frames(paths[0]))).save(paths[1])
    assert paths[0].read_bytes() == paths[1].read_bytes()
    with np.load(paths[0]) as data:
        assert (data["format"], data["version"], data["seed"]) == ("otfs-frames", 1, 2**64 - 1)
        assert all(np.array_equal(data[name], frames[name]) for name in frames.fields)
        np.savez_compressed(paths[1], **data)
    assert np.array_equal(simulation.load_frames(paths[1])["tf"], frames["tf"])


def test_a_failed_save_leaves_the_old_file_and_nothing_else(tmp_path):
    (path := tmp_path / "set.npz").write_text("old")
    with pytest.raises(OSError, match="GB are free"):
        SMALL.frames(10, 10**12).save(path)
    with pytest.raises(ValueError, match="fields must be among"):
        SMALL.frames(10, 1).save(path, ["grids"])
    assert [entry.read_text() for entry in tmp_path.iterdir()] == ["old"]


def test_other_files_are_refused_by_name(tmp_path, monkeypatch):
    SMALL.frames(10, 2).save(path := tmp_path / "set.npz")
    content, arrays = path.read_bytes(), dict(np.load(path))

    def refused(message):
        with pytest.raises(ValueError, match=f"set.npz: .*{message}"):
            simulation.load_frames(path)

    path.write_bytes(content[:-100])
    refused("not a zip file")
    for changes, message in (
        ({"version": 2}, "version 2"),
        ({"bits": arrays["bits"][:1]}, "same number of frames"),
        ({"bits": np.array([None, None])}, "array of numbers"),
    ):
        np.savez(path, **arrays | changes)
        refused(message)
    np.savez(path, h=np.ones(3))
    refused("lacks 'format'")
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("grid.npy", "text")
    refused("cannot be read")
    monkeypatch.setattr(array_archive, "LARGEST_LOADED_BYTES", 1000)
    np.savez_compressed(path, **arrays)
    refused("save it uncompressed")


def test_the_command_saves_the_frames_that_it_counts(run_otfs):
    words = "simulate --preset paper-spa --snr 3,6 --frames 5 --seed 4 --save-frames set.npz"
    assert run_otfs(words)[0] == 0
    expected = simulation.Scenario.from_preset("paper-spa").frames([3, 6], 5, seed=4)
    assert np.array_equal(np.load("set.npz")["grid"], expected["grid"])
    for more, message in (
        ("--errors 3", "--errors"),
        ("--packet-bytes 9", "--packet-bytes"),
        ("--checkpoint set.npz", "different files"),
        ("--save-frames set.mat", ".npz"),
    ):
        status, _, errors = run_otfs(f"{words} {more}")
        assert status != 0
        assert message in errors
