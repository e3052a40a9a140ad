import numpy as np
import pmt
import pytest
from blocks.harness import AWKWARD, Graph, Reception, random_bits, run_block
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs
from reference import scenes
from scipy.optimize import brentq
from waiting import wait_until

IDEAL = AWKWARD.replace(pulse="ideal")
CELLS = AWKWARD.cell_count


def water_filled_power(channel):
    gains = np.abs(channel[:CELLS].astype(complex)) ** 2 / channel[-1].real

    def power(level):
        return np.maximum(level / np.sqrt(gains) - 1 / gains, 0)

    return power(brentq(lambda level: power(level).mean() - 1, 0, 1e6))


def test_a_full_complex_window_is_scaled_applied_and_announced():
    rng = np.random.default_rng(0)
    values, grids = scenes.complex_noise(rng, (7, 13), 9), scenes.complex_noise(rng, (2, 7, 13))
    graph, block = Graph(), otfs.tf_window(AWKWARD, otfs.Window(AWKWARD, values), "rx")
    graph.feed(block, grids)
    sink = graph.tap(block)
    graph.finish()
    scaled = values / np.sqrt(np.mean(np.abs(values) ** 2))
    np.testing.assert_allclose(sink.data(), (grids * scaled).ravel(), atol=1e-5)
    (tag,) = sink.tags()
    assert (tag.offset, str(tag.key)) == (0, "rx_window")
    np.testing.assert_allclose(pmt.c32vector_elements(tag.value), scaled.ravel(), atol=1e-6)


def test_a_live_change_takes_whole_frames_and_the_detector_follows_on_the_same_frame():
    frame, rng = IDEAL, np.random.default_rng(0)
    scrambled = [otfs.Window(frame, np.exp(2j * np.pi * rng.random(frame.shape))) for _ in range(4)]
    bits = rng.integers(0, 2, 2 * frame.data_cell_count)
    flat = otfs.ChannelState.from_paths(frame, [(1, 0, 0)], 1e-3).to_stream()
    graph, counter = Graph(), otfs.error_counter(frame)
    tx, rx = otfs.tf_window(frame), otfs.tf_window(frame, side="rx")
    detector = otfs.detector(frame, "mmse")
    source = blocks.vector_source_b(bits.tolist(), True)
    graph.connect(source, counter)
    graph.connect(blocks.vector_source_c(flat.tolist(), True), (detector, 1))
    graph.connect(
        source,
        blocks.throttle(1, 5000 * bits.size),
        otfs.frame_mapper(frame),
        otfs.isfft_modulator(frame),
        tx,
        rx,
        otfs.sfft_demodulator(frame),
        detector,
        (counter, 1),
    )
    seen = graph.tap(detector)
    graph.start()
    try:
        wait_until(lambda: len(seen.tags()) == 2)
        for count, (block, window) in enumerate(zip([tx, rx, tx, rx], scrambled, strict=True), 3):
            block.set_window(window)
            wait_until(lambda count=count: len(seen.tags()) == count)
        frames = counter.counters()["frames"]
        wait_until(lambda: counter.counters()["frames"] > frames + 3)
    finally:
        graph.stop()
        graph.wait()
    assert all(tag.offset % bits.size == 0 for tag in seen.tags())
    assert counter.counters()["bit_errors"] == 0


def test_the_optimal_window_is_recomputed_for_each_frame():
    channels = Reception(IDEAL, 5).channels
    out, power = run_block(otfs.optimal_tx_window(IDEAL), np.ones(3 * CELLS), channels, outputs=2)
    expected = np.ravel([water_filled_power(channel) for channel in channels])
    np.testing.assert_allclose(power, expected, atol=1e-3)
    np.testing.assert_allclose(out, np.sqrt(power), atol=1e-5)


def feedback_loop(block, channels):
    """The receiver reports on a frame only once that frame has left the window."""
    graph, feedback, length = Graph(), otfs.csi_feedback(IDEAL), IDEAL.channel_len
    # Stock arithmetic blocks would hold back what does not fill a SIMD register.
    second_input = [[[1, item] for item in range(length)]]
    gate = blocks.vector_map(gr.sizeof_gr_complex, [CELLS, length], second_input)
    graph.feed(block, np.ones(len(channels) * CELLS))
    graph.connect(
        block,
        blocks.stream_to_vector(gr.sizeof_gr_complex, CELLS),
        gate,
        blocks.vector_to_stream(gr.sizeof_gr_complex, length),
        feedback,
    )
    graph.connect(blocks.vector_source_c(channels.ravel().tolist(), False, length), (gate, 1))
    graph.msg_connect(feedback, "csi", block, "csi")
    power = graph.tap(block, 1)
    graph.finish()
    return np.reshape(power.data(), (-1, CELLS))


@pytest.mark.parametrize("delay_frames", [1, 3])
def test_delayed_feedback_uses_exactly_the_report_that_is_due(delay_frames):
    channels = Reception(IDEAL, 5, frames=8).channels
    power = feedback_loop(otfs.optimal_tx_window(IDEAL, "delayed", delay_frames), channels)
    late = [water_filled_power(channel) for channel in channels[:-delay_frames]]
    np.testing.assert_allclose(power, [np.ones(CELLS)] * delay_frames + late, atol=1e-3)


def test_latest_feedback_never_waits_and_ignores_malformed_reports():
    channel = Reception(IDEAL, 5, frames=1).channels[0]
    graph, block, probe = (
        Graph(),
        otfs.optimal_tx_window(IDEAL, "latest"),
        blocks.probe_signal_vf(CELLS),
    )
    graph.feed(block, np.ones(CELLS), repeat=True)
    graph.connect(block, blocks.null_sink(gr.sizeof_gr_complex))
    graph.connect((block, 1), blocks.stream_to_vector(gr.sizeof_float, CELLS), probe)
    index = pmt.dict_add(pmt.make_dict(), pmt.intern("frame_index"), pmt.from_uint64(0))
    values = pmt.init_c32vector(channel.size, channel.tolist())
    malformed = [
        pmt.intern("x"),
        pmt.cons(pmt.PMT_NIL, values),
        pmt.cons(index, pmt.make_c32vector(3, 0)),
    ]
    graph.start()
    try:
        for report in malformed:
            block._post(pmt.intern("csi"), report)
        wait_until(lambda: np.allclose(probe.level(), 1))
        block._post(pmt.intern("csi"), pmt.cons(index, values))
        expected = water_filled_power(channel)
        wait_until(lambda: np.allclose(probe.level(), expected, atol=1e-3))
    finally:
        graph.stop()
        graph.wait()


def test_a_long_wait_for_a_report_is_explained_and_can_be_stopped(capfd):
    graph, block = Graph(), otfs.optimal_tx_window(IDEAL, "delayed", 2)
    graph.feed(block, np.ones(CELLS), repeat=True)
    sink = graph.tap(block)
    graph.start()
    wait_until(lambda: "waiting for the CSI report on frame 0" in "".join(capfd.readouterr()))
    graph.stop()
    graph.wait()
    assert len(sink.data()) == 2 * CELLS


def test_perfect_csi_lowers_the_mmse_error_in_a_running_link():
    frame, frames = otfs.preset_frame("paper").replace(pulse="ideal", pilot="none"), 30
    bits, errors = random_bits(frame, frames), []
    for window in (otfs.optimal_tx_window(frame), otfs.tf_window(frame)):
        graph, mapper = Graph(), otfs.frame_mapper(frame)
        channels = otfs.channel_source(frame, otfs.channels.random_paths(5), 15)
        channel, equalizer = otfs.driven_channel(frame), otfs.mmse_equalizer(frame)
        graph.feed(mapper, bits)
        isfft, sfft = otfs.isfft_modulator(frame), otfs.sfft_demodulator(frame)
        graph.connect(mapper, isfft, window, channel, sfft, equalizer)
        for block in (window, channel, equalizer):
            if block.input_signature().max_streams() == 2:
                graph.connect(channels, (block, 1))
        sent, received = graph.tap(mapper), graph.tap(equalizer)
        graph.finish()
        squares = np.abs(np.subtract(received.data(), sent.data())) ** 2
        errors.append(squares.reshape(frames, frame.cell_count).mean(axis=1))
    assert errors[0].mean() < 0.9 * errors[1].mean()
