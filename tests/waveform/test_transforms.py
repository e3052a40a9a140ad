import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from numpy.testing import assert_allclose
from reference import scenes, waveform

SIZES = [(7, 13, 13), (7, 13, 18), (1, 5, 5), (4, 1, 2), (16, 8, 8), (32, 10, 15)]
SIZES += [(6, 13, 400)]  # long enough to be transformed two symbols at a time


@pytest.mark.parametrize("prefix", ["cp", "rcp", "zp", "rzp"])
@pytest.mark.parametrize(("rows", "columns", "fft_size"), SIZES)
def test_transforms_match_the_dense_model(rows, columns, fft_size, prefix, simd_level):
    frame = otfs.FrameFormat(rows, columns, prefix, 2, fft_size=fft_size)
    rng = np.random.default_rng(0)
    grid = scenes.complex_noise(rng, frame.shape)
    samples = scenes.complex_noise(rng, frame.frame_len)
    isfft = waveform.isfft_matrix(frame)
    modulator = waveform.multicarrier_matrix(frame)
    demodulator = waveform.demodulator_matrix(frame)
    multicarrier = otfs.kernel.Multicarrier(frame)

    for result, expected in [
        (otfs.isfft(grid, frame), isfft @ grid.ravel()),
        (otfs.sfft(grid, frame), isfft.conj().T @ grid.ravel()),
        (multicarrier.modulate(grid), modulator @ grid.ravel()),
        (multicarrier.demodulate(samples), demodulator @ samples),
        (otfs.modulate(grid, frame), modulator @ (isfft @ grid.ravel())),
        (otfs.demodulate(samples, frame), isfft.conj().T @ (demodulator @ samples)),
    ]:
        assert_allclose(result.ravel(), expected, atol=3e-6)


def test_samples_are_an_inverse_dft_along_doppler():
    frame = otfs.FrameFormat(doppler_bins=20, delay_bins=30, prefix="cp", prefix_len=4)
    grid = scenes.complex_noise(np.random.default_rng(1), frame.shape)
    symbols = otfs.modulate(grid, frame).reshape(20, 34)
    assert_allclose(symbols[:, 4:], np.fft.ifft(grid, axis=0, norm="ortho"), atol=2e-6)


@pytest.mark.parametrize("name", ["vehicular", "wideband"])
def test_radio_presets_match_numpys_transforms(name):
    frame = otfs.preset_frame(name)
    grid = scenes.complex_noise(np.random.default_rng(2), frame.shape)
    assert_allclose(otfs.isfft(grid, frame), scenes.isfft(grid), atol=5e-6)
    assert_allclose(otfs.demodulate(otfs.modulate(grid, frame), frame), grid, atol=5e-6)


def test_wrong_sizes_are_refused():
    frame = otfs.FrameFormat(7, 13, "cp", 2)
    with pytest.raises(ValueError, match=r"\(7, 13\); got \(13, 7\)"):
        otfs.modulate(np.zeros((13, 7)), frame)
    with pytest.raises(ValueError, match="105"):
        otfs.demodulate(np.zeros(104), frame)
