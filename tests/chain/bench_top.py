"""The two ends of the frame chain, with arrays in place of the radios."""

import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pmt
from blocks.harness import Graph
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs

PAPER, SPA = otfs.preset_frame("paper"), otfs.preset_frame("paper-spa")
VEHICULAR, WIDEBAND = otfs.preset_frame("vehicular"), otfs.preset_frame("wideband")
_BITS = {"bpsk": 1, "qpsk": 2, "16qam": 4, "64qam": 6}


def run(samples, *chain, tags=(), chunk=10_000_000):
    """The last block's output, if it is complex, and its tags by offset."""
    graph = Graph()
    with tempfile.TemporaryDirectory() as folder:
        if tags:
            chain = (blocks.vector_source_c(samples, False, 1, list(tags)), *chain)
        elif samples is not None:
            np.asarray(samples, np.complex64).tofile(f"{folder}/in")
            chain = (blocks.file_source(gr.sizeof_gr_complex, f"{folder}/in"), *chain)
        graph.connect(*chain)
        keeper = blocks.tag_debug(gr.sizeof_gr_complex, "")
        keeper.set_display(False)
        keeper.set_save_all(True)
        sink = blocks.file_sink(gr.sizeof_gr_complex, f"{folder}/out")
        if chain[-1].output_signature().sizeof_stream_item(0) == gr.sizeof_gr_complex:
            graph.connect(chain[-1], sink)
            graph.connect(chain[-1], keeper)
        graph.finish(chunk)
        sink.close()
        for block in chain:
            getattr(block, "check", lambda: None)()
        found = {}
        for tag in keeper.current_tags():
            found.setdefault(str(tag.key), {})[tag.offset] = pmt.to_python(tag.value)
        return np.fromfile(Path(folder, "out"), np.complex64), found


def noise(count, variance, seed=0):
    values = np.random.default_rng(seed).standard_normal(2 * count, np.float32)
    return np.float32(np.sqrt(variance / 2)) * values.view(np.complex64)


def through(samples, model, rate_hz, seed=0):
    return otfs.kernel.ChannelEmulator(model, rate_hz, seed).apply(samples)


def radios(samples, rate_hz, start=333.4, level=0.03j, **impairments):
    """An unknown start, level and phase, and whatever else is asked for."""
    padded = np.pad(samples, (int(start), 400))
    delayed = through(padded, otfs.channels.paths([(level, start % 1 + 12, 0)]), rate_hz)
    return otfs.kernel.ImpairmentEmulator(otfs.Impairments(**impairments), rate_hz).apply(delayed)


@dataclass
class Chain:
    frame: otfs.FrameFormat
    window: otfs.Window | None = None
    modulation: str = "qpsk"
    estimator: str = "subspace"
    detector: str = "ep"
    oversampling: int = 1
    frames_per_burst: int = 8
    options: dict = field(default_factory=dict)

    def frames(self, count):
        frame, bits = self.frame, self.frame.data_cell_count * _BITS[self.modulation]
        return run(
            None,
            otfs.pattern_source(frame, self.modulation),
            blocks.head(1, count * bits),
            otfs.frame_mapper(frame, self.modulation),
            otfs.isfft_modulator(frame),
            otfs.tf_window(frame, self.window),
            otfs.multicarrier_modulator(frame),
        )[0]

    def framer(self, **options):
        return otfs.burst_framer(
            self.frame, self.frames_per_burst, oversampling=self.oversampling, **options
        )

    def synchronizer(self):
        return otfs.frame_synchronizer(
            self.frame, self.frames_per_burst, oversampling=self.oversampling, **self.options
        )

    def errors(self, samples, *front):
        """The checker's counts, with `front` before the demodulator."""
        frame, graph = self.frame, Graph()
        estimator = otfs.channel_estimator(frame, self.estimator)
        detector = otfs.detector(frame, self.detector, self.modulation)
        for block in (estimator, detector):
            block.set_windows(self.window)
        sfft, checker = otfs.sfft_demodulator(frame), otfs.pattern_checker(frame, self.modulation)
        with tempfile.NamedTemporaryFile() as file:
            np.asarray(samples, np.complex64).tofile(file.name)
            source = blocks.file_source(gr.sizeof_gr_complex, file.name)
            graph.connect(source, *front, otfs.multicarrier_demodulator(frame), sfft)
            graph.connect(sfft, detector, checker)
            graph.connect(sfft, estimator, (detector, 1))
            graph.finish()
        counts = checker.counters()
        return counts | {"ber": counts["bit_errors"] / max(counts["bits"], 1)}
