import numpy as np
import pytest
from blocks.harness import AWKWARD, Graph
from gnuradio import otfs_window as otfs

pytestmark = pytest.mark.usefixtures("qt_application")


def drawn(source_block, port, channel, plane="delay-doppler", frame=AWKWARD):
    from gnuradio.otfs_window.qtgui import heat_map

    graph, display = Graph(), heat_map(frame, plane)
    graph.feed(source_block, channel.to_stream())
    graph.msg_connect(source_block, port, display, "in")
    graph.finish()
    display.refresh()
    (image,) = display.qwidget().plotItem.items
    if image.image is None:
        return None
    row, column = np.unravel_index(image.image.argmax(), image.image.shape)
    return image.image, image.transform().map(column + 0.5, row + 0.5)


def test_a_path_is_drawn_at_its_delay_and_doppler_from_a_map_or_a_channel():
    frame = AWKWARD.replace(pulse="ideal")
    doppler_hz = -2 * frame.doppler_bin_hz
    channel = otfs.ChannelState.from_paths(frame, [(0.1, 2, doppler_hz)])
    for block, port in ((otfs.delay_doppler_view(frame), "map"), (otfs.csi_feedback(frame), "csi")):
        cells, peak = drawn(block, port, channel, frame=frame)
        assert cells.max() == pytest.approx(-20, abs=0.01)
        assert peak == pytest.approx((2 / frame.sample_rate_hz, doppler_hz))


def test_a_cell_is_drawn_at_its_time_and_frequency():
    channel = otfs.ChannelState(AWKWARD)
    channel.terms[0, 3, -2] = 1
    _, peak = drawn(otfs.csi_feedback(AWKWARD), "csi", channel, "time-frequency")
    assert peak == pytest.approx((3 * AWKWARD.symbol_len / AWKWARD.sample_rate_hz, -30e3))


def test_a_map_of_another_format_is_not_drawn():
    view = otfs.delay_doppler_view(AWKWARD)
    assert drawn(view, "map", otfs.ChannelState(AWKWARD), frame=otfs.FrameFormat(4, 4)) is None
