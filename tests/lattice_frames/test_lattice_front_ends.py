"""Frames with pilot 'lattice' in the simulator, its data sets, OFDM and the commands."""

import json
import subprocess

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import analysis, simulation
from reference import lattice_frame

MOBILE = otfs.preset_frame("mobile")
SMALL = otfs.FrameFormat(8, 16, "cp", 2, max_doppler_bins=1, pilot="lattice", pilot_len=4)


def point_of(scenario, snr_db, frames):
    return simulation.simulate(scenario, snr_db, frames=frames, seed=2, workers=1).points[0]


def otfs_command(words):
    return subprocess.run(["otfs", *words.split()], capture_output=True, text=True)


def test_a_data_set_holds_the_models_grids():
    frames = simulation.Scenario.from_preset("mobile").frames(200, 1)
    one = frames[0]
    assert np.allclose(one["sent_grid"][:, 90:], lattice_frame.pilot_values(MOBILE))
    assert np.allclose(lattice_frame.isfft(MOBILE, one["grid"]), one["tf"], atol=1e-4)
    assert np.array_equal(frames.shared["pilot_grid"] == 0, frames.shared["data_mask"])


def test_an_own_detector_counts_as_the_built_in_one():
    def dense_mmse(received):
        matrix, mask = received.channel.matrix(), received.frame.data_mask.ravel()
        left = received.grid.ravel() - matrix @ received.pilot_grid.ravel()
        gram = matrix.conj().T @ matrix + received.noise_variance * np.eye(len(left))
        return np.linalg.solve(gram, matrix.conj().T @ left)[mask]

    settings = {"frame": SMALL, "channel": otfs.channels.random_paths(3), "reestimations": 0}
    own, built_in = (
        point_of(simulation.Scenario(detector=detector, **settings), 8, 30)
        for detector in (dense_mmse, "mmse")
    )
    assert built_in.bit_errors > 200
    assert own.bit_errors == pytest.approx(built_in.bit_errors, rel=0.02)


def test_the_channel_error_is_measured_on_the_whole_grid():
    # What lies outside the pilot's region is the rest of Parseval's sum.
    point = point_of(simulation.Scenario.from_preset("mobile"), 10, 10)
    assert 0.5 * point.response_mse < point.channel_mse < point.response_mse


@pytest.mark.parametrize("window", simulation.WINDOWS)
def test_every_window_works_with_an_estimated_channel(window):
    scenario = simulation.Scenario.from_preset("mobile", window=window, code_rate="1/2")
    assert point_of(scenario, 18, 10).frame_errors == 0


def test_ofdm_keeps_the_frames_pilots_unless_told_otherwise():
    ofdm = otfs.OfdmFormat(MOBILE)
    assert (ofdm.data_cell_count, ofdm.data_amplitude) == (MOBILE.data_cell_count, 1)
    pilots = ofdm.pilot_grid.ravel()[lattice_frame.tf_cells(MOBILE)[1]]
    assert np.allclose(pilots, lattice_frame.pilot_values(MOBILE))

    def ebn0_db(**settings):
        point = point_of(simulation.Scenario.from_preset("mobile", **settings), 20, 2)
        assert point.ber < 0.03
        return point.ebn0_db

    own_pilots = ebn0_db(waveform="ofdm", ofdm_subcarrier_spacing=4)
    assert own_pilots == pytest.approx(ebn0_db(), abs=1e-3)
    assert ebn0_db(waveform="ofdm", estimator="wiener") == pytest.approx(own_pilots, abs=1e-3)


def test_the_transmit_power_follows_a_window_onto_the_pilots():
    on_pilots = np.zeros(SMALL.cell_count)
    on_pilots[lattice_frame.tf_cells(SMALL)[1]] = 1
    window = otfs.Window(SMALL, on_pilots.reshape(SMALL.shape))
    assert analysis.transmit_power(SMALL, window) == pytest.approx(10**0.2, rel=1e-4)


def test_the_window_command_describes_the_lattice():
    result = otfs_command("window --preset mobile hann")
    assert "6 in each symbol, 6.2% of the cells, each 2 dB above" in result.stdout, result.stderr


def test_simulate_takes_the_lattices_flags():
    result = otfs_command("simulate --preset mobile --pilot-boost-db 6 --snr 10 --frames 2 --json")
    energy = (90 + 6 * 10**0.6) / 180
    assert json.loads(result.stdout)[0]["ebn0_db"] == pytest.approx(10 + 10 * np.log10(energy))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("simulate --snr 10 --pilot-db 20", "a lattice takes --pilot-boost-db"),
        ("simulate --snr 10 --detector mp", "use the mmse or ep detector"),
        ("window --extra-guard 1", "this frame has a lattice"),
    ],
)
def test_what_needs_a_guard_is_refused(words, cause):
    result = otfs_command(f"{words} --preset mobile")
    assert result.returncode != 0
    assert cause in result.stderr
