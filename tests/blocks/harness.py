"""Small flowgraphs around the blocks under test."""

import threading

import numpy as np
import pmt
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs
from reference import scenes, waveform
from waiting import PATIENCE_S

_SUFFIXES = {1: "b", 4: "f", 8: "c"}
_DTYPES = {"b": np.uint8, "f": np.float32, "c": np.complex64}

AWKWARD = otfs.FrameFormat(7, 13, "cp", 2, pilot="impulse", max_doppler_bins=1)
PAPER = otfs.preset_frame("paper")


def tag(offset, key, value):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), value))


def window_tag(offset, side, window):
    values = window.values.ravel()
    return tag(offset, f"{side}_window", pmt.init_c32vector(values.size, values.tolist()))


def source_for(block, port, values, tags=(), repeat=False):
    suffix = _SUFFIXES[block.input_signature().sizeof_stream_item(port)]
    values = np.ravel(values).astype(_DTYPES[suffix]).tolist()
    return getattr(blocks, f"vector_source_{suffix}")(values, repeat, 1, list(tags))


class Graph(gr.top_block):
    def feed(self, block, *inputs, tags=(), repeat=False):
        for port, values in enumerate(inputs):
            source = source_for(block, port, values, tags if port == 0 else (), repeat)
            self.connect(source, (block, port))

    def tap(self, block, port=0):
        suffix = _SUFFIXES[block.output_signature().sizeof_stream_item(port)]
        sink = getattr(blocks, f"vector_sink_{suffix}")()
        self.connect((block, port), sink)
        return sink

    def finish(self, chunk=10_000_000):
        """run(), but a flowgraph that hangs fails the test."""
        self.start(chunk)
        waiter = threading.Thread(target=self.wait, daemon=True)
        waiter.start()
        waiter.join(PATIENCE_S)
        hung = waiter.is_alive()
        self.stop()
        assert not hung, "the flowgraph did not end"


def run_block(block, *inputs, outputs=1, tags=()):
    """The output, or a list of them."""
    graph = Graph()
    graph.feed(block, *inputs, tags=tags)
    sinks = [graph.tap(block, port) for port in range(outputs)]
    graph.finish()
    results = [np.array(sink.data()) for sink in sinks]
    return results[0] if outputs == 1 else results


def random_bits(frame, frames, bits_per_symbol=2, seed=0):
    return np.random.default_rng(seed).integers(
        0, 2, frames * frame.data_cell_count * bits_per_symbol
    )


class Reception:
    """Frames through the naive channel, as the streams that receiving blocks take."""

    def __init__(self, frame, snr_db, frames=3, modulation="qpsk", tx=None, rx=None, paths=None):
        rng = np.random.default_rng(1)
        tx, rx = (1.0 if window is None else window.values for window in (tx, rx))
        self.scenes = [
            scenes.random_scene(rng, frame, snr_db, modulation, tx, rx, paths)
            for _ in range(frames)
        ]
        sfft = waveform.isfft_matrix(frame).conj().T
        self.bits = np.concatenate([scene.bits for scene in self.scenes])
        self.sent = np.array([scene.grid for scene in self.scenes])
        self.grids = np.array([sfft @ scene.tf.ravel() for scene in self.scenes])
        self.channels = np.array(
            [
                otfs.ChannelState.from_paths(frame, scene.paths, scene.noise_variance).to_stream()
                for scene in self.scenes
            ]
        )
