import numpy as np
import pmt
from blocks.harness import AWKWARD, Graph, random_bits, run_block, window_tag
from gnuradio import blocks
from gnuradio import otfs_window as otfs
from reference import waveform


def test_error_rates_cover_the_history_and_counts_the_whole_run():
    sent = random_bits(AWKWARD, 5).reshape(5, -1)
    received = sent.copy()
    for frame, errors in enumerate([3, 0, 0, 1, 2]):
        received[frame, :errors] ^= 1
    counter = otfs.error_counter(AWKWARD, history_frames=2)
    ber, fer = run_block(counter, sent, received, outputs=2)
    np.testing.assert_allclose(ber * sent.shape[1], [3, 1.5, 0, 0.5, 1.5], rtol=1e-6)
    np.testing.assert_allclose(fer, [1, 0.5, 0, 0.5, 1])
    assert counter.counters() == {
        "frames": 5,
        "frame_errors": 3,
        "bits": sent.size,
        "bit_errors": 6,
    }
    counter.reset()
    assert set(counter.counters().values()) == {0}


def test_frames_of_any_length_can_be_counted():
    assert list(run_block(otfs.error_counter(2), [0, 0, 1, 1, 1], [0, 1, 1, 1, 0])) == [0.5, 0.25]


def test_the_view_shows_the_windowed_response_with_zero_doppler_in_the_middle():
    frame = AWKWARD.replace(pulse="ideal")
    paths = [(1, 0, 1.4 * frame.doppler_bin_hz), (0.5j, 2, -frame.doppler_bin_hz)]
    window = otfs.Window(frame, time=[1, 2, 3, 4, 3, 2, 1])
    graph, view, store = (
        Graph(),
        otfs.delay_doppler_view(frame, floor_db=-50),
        blocks.message_debug(),
    )
    channel = otfs.ChannelState.from_paths(frame, paths).to_stream()
    graph.feed(view, channel, tags=[window_tag(0, "tx", window)])
    graph.msg_connect(view, "map", store, "store")
    sink = graph.tap(view)
    graph.finish()
    response = waveform.dd_channel_matrix(frame, paths, window.values)[:, 0].reshape(frame.shape)
    expected = 20 * np.log10(np.maximum(np.abs(np.fft.fftshift(response[:, :3], 0)), 10**-2.5))
    np.testing.assert_allclose(sink.data(), expected.ravel(), atol=0.01)
    assert list(pmt.f32vector_elements(pmt.cdr(store.get_message(0)))) == list(sink.data())
