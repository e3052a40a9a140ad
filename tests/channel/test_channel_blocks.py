import numpy as np
import pmt
import pytest
from blocks.harness import AWKWARD, PAPER, Graph, run_block, tag
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import channels, kernel
from reference.channel import error_db
from waiting import wait_until

RATE = 1.92e6
EVA = channels.profile("EVA", 1853)
FAULTS = otfs.Impairments(9000, 5e4, 200, 1, 3, 0.1j, 0.2, -3e5)


def noise(count):
    return kernel.Random(0).gaussian(count)


@pytest.mark.parametrize(
    ("chunk", "count"), [(1, 300), (7, 2000), (4096, 70_000), (4096, 1), (9, 0)]
)
def test_stream_blocks_give_the_kernels_samples_in_any_chunks(chunk, count):
    graph = Graph()
    emulator = otfs.channel_emulator(EVA, RATE, 10, 2.5, seed=3)
    radio = otfs.radio_impairments(FAULTS, RATE, seed=3)
    graph.feed(emulator, noise(count))
    graph.connect(emulator, radio)
    sink = graph.tap(radio)
    graph.finish(chunk)
    faded = kernel.ChannelEmulator(EVA, RATE, 3, 0.25).apply(noise(count))
    assert np.array_equal(sink.data(), kernel.ImpairmentEmulator(FAULTS, RATE, 3).apply(faded))


@pytest.mark.parametrize("chunk", [7, 4096])
def test_tags_stay_with_their_samples(chunk):
    graph, places = Graph(), [0, 1234, 4999]
    emulator = otfs.channel_emulator(EVA, RATE)
    radio = otfs.radio_impairments(otfs.Impairments(-8000), RATE)
    graph.feed(emulator, noise(5000), tags=[tag(p, "mark", pmt.from_long(p)) for p in places])
    graph.connect(emulator, radio)
    faded, resampled = graph.tap(emulator), graph.tap(radio)
    graph.finish(chunk)
    assert [(t.offset, pmt.to_long(t.value)) for t in faded.tags()] == [(p, p) for p in places]
    assert [t.offset for t in resampled.tags()] == [np.ceil(p * 0.992) for p in places]


def test_a_second_run_repeats_the_first():
    graph, emulator = Graph(), otfs.channel_emulator(EVA, RATE, 10)
    source = blocks.vector_source_c(noise(3000).tolist())
    graph.connect(source, emulator)
    sink = graph.tap(emulator)
    graph.finish()
    source.rewind()
    graph.finish()
    first, second = np.split(np.array(sink.data()), 2)
    assert len(first) > 3000
    assert np.array_equal(first, second)


def settles(block, changes, length=680):
    """The output, for an input of ones, some time after each change made while running."""
    graph, probe = Graph(), blocks.probe_signal_vc(length)
    graph.feed(block, np.ones(length), repeat=True)
    graph.connect(block, blocks.stream_to_vector(gr.sizeof_gr_complex, length), probe)
    graph.start()
    try:
        for change, has_settled in changes:
            change()
            wait_until(lambda: has_settled(np.array(probe.level())))  # noqa: B023
    finally:
        graph.stop()
        graph.wait()


@pytest.mark.parametrize(
    "make",
    [lambda m: otfs.channel_emulator(m, RATE), lambda m: otfs.frame_channel(PAPER, m)],
    ids=["stream", "frame"],
)
def test_paths_and_snr_change_while_running(make):
    block = make(channels.awgn())

    def refused():
        with pytest.raises(ValueError, match="snr_db"):
            block.set_snr_db(np.nan)
        with pytest.raises(ValueError, match="doppler_hz"):
            block.set_model(channels.paths([(1, 0, 1e8)]))

    changes = [
        (refused, lambda out: (out == 1).all()),
        (lambda: block.set_model(channels.paths([(2j, 3, 0)])), lambda out: (out == 2j).all()),
        (lambda: block.set_snr_db(20), lambda out: 0.009 < np.var(out) < 0.011),
    ]
    if isinstance(block, otfs.channel_emulator):
        changes.append((lambda: block.set_signal_power(100), lambda out: 0.9 < np.var(out) < 1.1))
    settles(block, changes)


def test_impairments_change_while_running():
    block = otfs.radio_impairments(otfs.Impairments(), RATE)
    changes = [
        (lambda: None, lambda out: (out == 1).all()),
        (
            lambda: block.set_impairments(otfs.Impairments(dc_offset=2)),
            lambda out: (out == 3).all(),
        ),
    ]
    settles(block, changes)


@pytest.mark.parametrize("pulse", ["ideal", "rectangular"])
@pytest.mark.parametrize("model", [channels.random_paths(), channels.paths([(1j, 2, 700)])])
def test_frame_blocks_give_the_kernels_frames_and_channels(pulse, model):
    frame = AWKWARD.replace(pulse=pulse)
    sent = noise(4 * (frame.cell_count if pulse == "ideal" else frame.frame_len)).reshape(4, -1)
    out, states = run_block(otfs.frame_channel(frame, model, 10, seed=5), sent, outputs=2)
    channel = kernel.FrameChannel(frame, model, 5, 0.1)
    for index in range(4):
        assert np.array_equal(out.reshape(4, -1)[index], channel.apply(sent[index]))
        assert np.array_equal(states.reshape(4, -1)[index], channel.describe().to_stream())
        channel.advance()

    graph, head = Graph(), blocks.head(gr.sizeof_gr_complex, len(states))
    graph.connect(otfs.channel_source(frame, model, 10, seed=5), head)
    sink = graph.tap(head)
    graph.finish()
    assert np.array_equal(sink.data(), states)


@pytest.mark.parametrize(
    ("prefix", "pulse"),
    [*((prefix, "rectangular") for prefix in ("cp", "rcp", "zp", "rzp")), ("cp", "ideal")],
)
def test_a_source_drives_the_same_channel_and_noise(prefix, pulse):
    frame, model = (
        PAPER.replace(prefix=prefix, pulse=pulse),
        channels.paths([(1, 0, 700), (1j, 4, -99)]),
    )
    sent, demodulate = noise(3 * frame.cell_count).reshape(3, -1), np.ravel
    if pulse == "rectangular":
        multicarrier = kernel.Multicarrier(frame)
        sent, demodulate = [multicarrier.modulate(tf) for tf in sent], multicarrier.demodulate
    graph, driven = Graph(), otfs.driven_channel(frame, seed=2)
    graph.feed(driven, sent)
    graph.connect(otfs.channel_source(frame, model, 10, seed=2), (driven, 1))
    sink = graph.tap(driven)
    graph.finish()
    direct = run_block(otfs.frame_channel(frame, model, 10, seed=2), sent)
    actual, expected = (
        np.array([demodulate(row) for row in np.reshape(out, (3, -1))])
        for out in (sink.data(), direct)
    )
    assert error_db(actual, expected) < -50


def test_one_source_feeds_the_optimal_window_and_the_channel():
    frame = PAPER.replace(pulse="ideal")
    graph, window = Graph(), otfs.optimal_tx_window(frame)
    source = otfs.channel_source(frame, channels.random_paths(), 60)
    driven = otfs.driven_channel(frame)
    graph.feed(window, np.ones(20 * frame.cell_count))
    graph.connect(window, driven)
    graph.connect(source, (window, 1))
    graph.connect(source, (driven, 1))
    powers, received = graph.tap(window, 1), graph.tap(driven)
    graph.finish()
    # At high SNR the optimum is |U|² ∝ 1 / |H|, so |U·H|·|U| is flat only if both saw one H.
    products = (np.abs(received.data()) * np.sqrt(powers.data())).reshape(20, -1)
    low, high = np.percentile(products, [10, 90], axis=1)
    assert (high < 1.03 * low).all()
