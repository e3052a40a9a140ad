"""The picture that `otfs demo` draws."""

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window.cli.link_picture import draw_reception


@pytest.mark.parametrize("delay_bins", [64, 4200], ids=["interpolated", "too large for that"])
def test_a_path_is_drawn_at_its_delay_and_doppler(delay_bins):
    frame = otfs.FrameFormat(16, delay_bins, "cp", 8, max_doppler_bins=3)
    paths = [(1, 0, 0), (0.5, 6, 2 * frame.doppler_bin_hz)]
    channel = otfs.ChannelState.from_paths(frame, paths)
    mean_turn = np.angle(1 + 0.25 * np.exp(2j * np.pi * 2 / 16)) / (2 * np.pi)
    figure = draw_reception(
        channel, np.zeros(1, np.complex64), mean_turn * 16 * frame.doppler_bin_hz
    )
    (mesh,) = figure.axes[1].collections
    corners = mesh.get_coordinates()
    centres = ((corners[:-1, :-1] + corners[1:, 1:]) / 2).reshape(-1, 2)
    in_bins = centres / [1e6 / frame.sample_rate_hz, frame.doppler_bin_hz]
    nearest = np.linalg.norm(in_bins - [6, 2], axis=1).argmin()
    assert mesh.get_array().ravel()[nearest] == pytest.approx(-6, abs=0.5)
