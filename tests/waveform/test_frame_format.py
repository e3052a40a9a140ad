import pickle

import numpy as np
import pytest
from gnuradio import otfs_window as otfs

PAPER = otfs.preset_frame("paper").to_dict()


@pytest.mark.parametrize(
    ("name", "shape", "fft_size", "prefix_len", "sample_rate_hz"),
    [
        ("paper", (20, 30), 30, 4, 150e3),
        ("paper-spa", (16, 8), 8, 2, 40e3),
        ("vehicular", (32, 96), 128, 16, 1.92e6),
        ("wideband", (16, 1024), 1280, 96, 19.2e6),
    ],
)
def test_presets_have_their_published_numerology(name, shape, fft_size, prefix_len, sample_rate_hz):
    frame = otfs.preset_frame(name)
    assert (frame.shape, frame.fft_size, frame.prefix_len) == (shape, fft_size, prefix_len)
    assert frame.sample_rate_hz == sample_rate_hz
    assert frame.doppler_bin_hz == pytest.approx(sample_rate_hz / frame.frame_len)


def test_guard_is_the_papers_rectangle():
    frame = otfs.preset_frame("paper")
    k, l = np.indices(frame.shape)  # noqa: E741
    guard = (abs(k - frame.pilot_row) <= 2 * 3 + 2 * 1) & (abs(l - frame.pilot_column) <= 4)
    assert np.array_equal(frame.data_mask, ~guard)
    assert frame.data_cell_count == 600 - 17 * 9


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"doppler_bins": 0}, "doppler_bins must be from 1 to 1024"),
        ({"delay_bins": 10**6}, "delay_bins must be from 1 to 16384"),
        ({"doppler_bins": 1024, "fft_size": 16384}, "the largest grid"),
        ({"fft_size": 29}, "fft_size must be from 30"),
        ({"prefix": "guard"}, "prefix must be one of cp, rcp, zp, rzp"),
        ({"prefix_len": -1}, "prefix_len must be from 0 to 30"),
        ({"max_delay_bins": 5}, "max_delay_bins must be from 0 to 4 .*prefix_len"),
        ({"max_doppler_bins": 5}, "max_doppler_bins must be from 0 to 4 .*guard must fit"),
        ({"extra_guard": 2}, "extra_guard must be from 0 to 1 .*guard must fit"),
        ({"pilot_db": float("nan")}, "pilot_db must be from -20 to 80; got nan"),
        ({"subcarrier_spacing_hz": float("inf")}, "subcarrier_spacing_hz"),
        ({"delay_bins": 9, "fft_size": 9, "full_guard": True}, "no data cell"),
    ],
)
def test_impossible_formats_are_refused_by_name(change, message):
    with pytest.raises(ValueError, match=message):
        otfs.FrameFormat(**{**PAPER, **change})


def test_a_format_is_an_immutable_value():
    frame = otfs.preset_frame("vehicular")
    assert pickle.loads(pickle.dumps(frame)) == frame == otfs.FrameFormat(**frame.to_dict())
    assert frame.replace(pilot_db=1) != frame
    with pytest.raises(AttributeError):
        frame.delay_bins = 3
