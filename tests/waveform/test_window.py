import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from numpy.testing import assert_allclose
from reference import scenes

FRAME = otfs.FrameFormat(7, 13)


def test_factors_multiply_and_mean_power_is_one():
    rng = np.random.default_rng(0)
    time, frequency = scenes.complex_noise(rng, 7), scenes.complex_noise(rng, 13)
    expected = np.outer(time, frequency)
    expected /= np.sqrt(np.mean(abs(expected) ** 2))
    assert_allclose(otfs.Window(FRAME, time=time, frequency=frequency).values, expected, rtol=1e-5)
    assert_allclose(otfs.Window(FRAME, 5 * expected).values, expected, rtol=1e-5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"time": np.ones(8)}, "along time .* must have 7 values; got 8"),
        ({"frequency": np.ones(7)}, "along frequency .* must have 13 values; got 7"),
        ({"time": [1, 1, np.nan, 1, 1, 1, 1]}, "value 2 is NaN"),
        ({"values": np.zeros((7, 13))}, "all zeros"),
        ({"values": np.ones((7, 13)), "time": np.ones(7)}, "either"),
    ],
)
def test_bad_windows_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        otfs.Window(FRAME, **arguments)
