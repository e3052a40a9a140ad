import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import analysis, windows
from numpy.testing import assert_allclose

PAPER = otfs.preset_frame("paper")


def taper(window):
    return window.values[:, 0].real


@pytest.mark.parametrize("name", windows.NAMES)
@pytest.mark.parametrize("shape", [(20, 30), (7, 13), (4, 3), (1, 2)])
def test_every_window_has_unit_power_and_wastes_no_cell(name, shape):
    frame = otfs.FrameFormat(*shape)
    time, frequency, both = (windows.by_name(frame, name, axis=a).values for a in windows.AXES)
    for values in (time, frequency, both):
        assert np.mean(np.abs(values) ** 2) == pytest.approx(1, rel=1e-5)
        assert np.abs(values).min() > 0
    assert_allclose(time, time[::-1, :1] * np.ones(shape), rtol=1e-5)
    ascending = np.fft.fftshift(frequency, axes=1)
    assert_allclose(ascending, ascending[:1, ::-1] * np.ones(shape), rtol=1e-5)
    assert_allclose(both, time * frequency, rtol=1e-5)


@pytest.mark.parametrize("length", [7, 16, 20])
@pytest.mark.parametrize("sidelobe_db", [-20, -40, -80])
def test_the_dolph_chebyshev_response_is_a_chebyshev_polynomial(length, sidelobe_db):
    window = windows.dolph_chebyshev(otfs.FrameFormat(length, 2), sidelobe_db)
    ratio, offsets = 10 ** (-sidelobe_db / 20), np.linspace(0, length / 2, 200)
    argument = np.cosh(np.arccosh(ratio) / (length - 1)) * np.cos(np.pi * offsets / length)
    expected = np.polynomial.Chebyshev.basis(length - 1)(argument) / ratio
    response = np.abs(analysis.doppler_response(window, offsets))
    assert_allclose(response / response[0], np.abs(expected), atol=1e-6)

    lobes = analysis.lobes(window)
    assert lobes.sidelobe_db == pytest.approx(sidelobe_db, abs=0.02)
    width = windows.chebyshev_mainlobe_bins(length, sidelobe_db)
    assert lobes.mainlobe_bins == pytest.approx(width, abs=0.005)


def test_the_papers_window_is_three_and_a_half_bins_wide():
    lobes = analysis.lobes(windows.dolph_chebyshev(PAPER))
    assert (lobes.mainlobe_bins, lobes.null_to_null_bins) == pytest.approx(
        (3.506, 3.656), abs=0.004
    )


@pytest.mark.parametrize("axis", ["time", "frequency"])
@pytest.mark.parametrize("mainlobe_bins", [2, 3, 5.5])
def test_a_design_from_a_width_has_that_width(axis, mainlobe_bins):
    window = windows.dolph_chebyshev(PAPER, mainlobe_bins=mainlobe_bins, axis=axis)
    assert analysis.lobes(window, axis).mainlobe_bins == pytest.approx(mainlobe_bins, abs=0.005)


def test_the_other_windows_follow_their_definitions():
    n = np.arange(20)
    concentration = np.sinc(2 * 2.5 / 20 * (n[:, None] - n))
    for window, expected in [
        (windows.sine(PAPER), np.sin(np.pi * (n + 0.5) / 20)),
        (windows.hann(PAPER), np.sin(np.pi * (n + 1) / 21) ** 2),
        (windows.kaiser(PAPER, 4), np.i0(4 * np.sqrt(1 - (n / 9.5 - 1) ** 2))),
        (windows.slepian(PAPER, 2.5), np.abs(np.linalg.eigh(concentration)[1][:, -1])),
    ]:
        assert_allclose(taper(window), expected / np.sqrt(np.mean(expected**2)), rtol=1e-5)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("hamming", {}, "window must be one of"),
        ("hann", {"axis": "delay"}, "axis must be one of"),
        ("dolph-chebyshev", {"sidelobe_db": 40}, "sidelobe_db must be from -120 to -3"),
        ("dolph-chebyshev", {"sidelobe_db": np.nan}, "sidelobe_db must be from"),
        ("dolph-chebyshev", {"mainlobe_bins": 0.2}, "mainlobe_bins must be from"),
        ("dolph-chebyshev", {"mainlobe_bins": 3, "sidelobe_db": -40}, "not both"),
        ("kaiser", {"beta": -1}, "beta must be from"),
        ("slepian", {"half_bandwidth_bins": 10}, "half_bandwidth_bins must be from 0.01 to 9.5"),
    ],
)
def test_impossible_designs_are_refused(name, arguments, message):
    with pytest.raises(ValueError, match=message):
        windows.by_name(PAPER, name, **arguments)
