"""The OFDM baseline's blocks, against NumPy."""

import numpy as np
import pytest
from blocks.harness import run_block
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import simulation

AWKWARD = otfs.FrameFormat(11, 13, "cp", 2, pilot="impulse", pilot_db=18, max_doppler_bins=1)


def gaussian(rng, *shape):
    return rng.normal(size=(*shape, 2)) @ [1, 1j] / np.sqrt(2)


def mapped(ofdm, bits):
    return run_block(otfs.ofdm_mapper(ofdm, scramble=False), bits).reshape(-1, *ofdm.frame.shape)


@pytest.mark.parametrize("name", otfs.PRESET_NAMES)
def test_energy_for_each_bit_equals_that_of_otfs(name):
    frame = otfs.preset_frame(name)
    ofdm = otfs.OfdmFormat(frame)
    ofdm_bits, otfs_bits = np.zeros(2 * ofdm.data_cell_count), np.zeros(2 * frame.data_cell_count)
    grid = run_block(otfs.frame_mapper(frame), otfs_bits)
    assert np.sum(np.abs(mapped(ofdm, ofdm_bits)) ** 2) / ofdm_bits.size == pytest.approx(
        np.sum(np.abs(grid) ** 2) / otfs_bits.size, rel=1e-4
    )


def test_pilots_reach_every_edge_and_data_take_the_other_cells():
    ofdm = otfs.OfdmFormat(AWKWARD, symbol_spacing=5, subcarrier_spacing=4, boost_db=6)
    pilots = np.fft.fftshift(ofdm.pilot_grid, axes=1)
    expected = np.zeros(AWKWARD.shape)
    expected[::5, ::4] = ofdm.data_amplitude * 10 ** (6 / 20)
    np.testing.assert_allclose(np.abs(pilots), expected, rtol=1e-5)
    assert sorted(ofdm.data_cells) == list(np.flatnonzero(ofdm.pilot_grid == 0))


@pytest.mark.parametrize("fractional", [False, True])
@pytest.mark.parametrize("told_noise", [False, True])
def test_the_estimate_is_as_good_as_a_dense_wiener_filter_that_knows_all(fractional, told_noise):
    frame = AWKWARD.replace(pulse="ideal", fractional_delay=fractional)
    ofdm, rng, frames, noise_variance = otfs.OfdmFormat(frame), np.random.default_rng(0), 300, 0.02
    n, f = np.meshgrid(np.arange(11) / 11, np.fft.fftfreq(13), indexing="ij")
    rays = np.array(
        [
            np.exp(2j * np.pi * (doppler * n - delay * f)).ravel()
            for doppler in (np.arange(30) - 14.5) / 10
            for delay in ((np.arange(20) + 0.5) / 10 if fractional else range(3))
        ]
    )
    rays /= np.sqrt(len(rays))
    response = gaussian(rng, frames, len(rays)) @ rays
    sent = mapped(ofdm, rng.integers(0, 2, frames * 2 * ofdm.data_cell_count)).reshape(frames, -1)
    received = response * sent + np.sqrt(noise_variance) * gaussian(rng, *sent.shape)

    cells = np.flatnonzero(ofdm.pilot_grid)
    seen = rays[:, cells] * ofdm.pilot_grid.ravel()[cells]
    covariance = seen.conj().T @ seen + noise_variance * np.eye(len(cells))
    dense = received[:, cells] @ np.linalg.solve(covariance, seen.conj().T @ rays)

    detector = otfs.ofdm_detector(ofdm, noise_variance=noise_variance if told_noise else None)
    channels = run_block(detector, received, outputs=2)[1].reshape(frames, -1)
    error = np.mean(np.abs(channels[:, :-1] - response) ** 2)
    assert error == pytest.approx(np.mean(np.abs(dense - response) ** 2), rel=0.04)
    assert channels[:, -1].real.mean() == pytest.approx(noise_variance, rel=0.1)
    assert channels[:, -1].imag.mean() == pytest.approx(error * ofdm.data_amplitude**2, rel=0.2)


@pytest.mark.parametrize("iterations", [1, 4])
@pytest.mark.parametrize("fft_size", [30, 40])
def test_soft_bits_are_calibrated_in_a_fast_channel(iterations, fft_size):
    frame = otfs.preset_frame("paper").replace(fft_size=fft_size, prefix_len=6)
    ofdm, rng, frames = otfs.OfdmFormat(frame), np.random.default_rng(1), 30
    bits = rng.integers(0, 2, frames * 2 * ofdm.data_cell_count)
    samples = run_block(otfs.multicarrier_modulator(frame), mapped(ofdm, bits))
    time = np.arange(samples.size) / frame.sample_rate_hz
    faded = sum(
        0.5 * np.exp(2j * np.pi * doppler_hz * time) * np.roll(samples, delay)
        for delay, doppler_hz in ((0, 700), (1, -650), (3, 310), (4, -520))
    )
    received = faded + 0.3 * gaussian(rng, samples.size)
    tf = run_block(otfs.multicarrier_demodulator(frame), received)
    soft = run_block(otfs.ofdm_detector(ofdm, "qpsk", False, "soft", iterations), tf)
    measured, promised = np.mean((soft > 0) != bits), np.mean(1 / (1 + np.exp(np.abs(soft))))
    assert 0.002 < measured < 0.1
    assert promised == pytest.approx(measured, rel=0.35)


@pytest.mark.parametrize("estimator", ["perfect", "wiener"])
def test_cancellation_lowers_the_floor_of_the_one_tap_equaliser(estimator, simd_level):
    def ber(detector):
        settings = {"waveform": "ofdm", "estimator": estimator, "detector": detector}
        scenario = simulation.Scenario.from_preset("paper", **settings)
        return simulation.simulate(scenario, 30, frames=40, workers=1).points[0].ber

    assert 10 * ber("pic") < ber("mmse") < 0.03


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((0,), "symbol_spacing must be from 1 to 11"),
        ((1, 14), "subcarrier_spacing must be from 1 to 13"),
        ((1, 1), "no data cell"),
        ((2, 2, np.nan), "boost_db"),
    ],
)
def test_an_impossible_lattice_is_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        otfs.OfdmFormat(AWKWARD, *arguments)
