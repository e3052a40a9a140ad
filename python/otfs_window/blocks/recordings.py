"""Blocks that read and write recordings."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .._checks import require_range
from .._native import LinkConfig, resampler
from .._rates import same_rate
from ..io.output import check_output
from ..io.recording import Recording, chosen_channel
from ..io.recording_writer import RecordingWriter
from ..io.text import PathLike
from ..io.tuning import Tuning, tuned_chunks
from . import scheduler
from .capture_tags import CaptureFinder, tags_of
from .file_block import FileBlock
from .python_block import WORK_DONE, PythonBlock

# Large enough that Python's cost for each call vanishes beside the work on the samples.
_BUFFER_SAMPLES = 1 << 17
_SAMPLE_BYTES = np.dtype(np.complex64).itemsize

# The tags for its first sample, and samples as [port, sample].
_Piece = tuple[list[tuple[Any, Any]], NDArray[np.complex64]]


class _SampleReader(FileBlock):
    def __init__(self, recording: Recording, pieces: Iterator[_Piece], port_count: int) -> None:
        super().__init__("recording_source", None, [np.complex64] * port_count)
        for port in range(port_count):
            self.set_min_output_buffer(port, _BUFFER_SAMPLES)
        self.reads = recording.paths
        self.samples_read = 0
        self._pieces = pieces
        self._pending: NDArray[np.complex64] = np.empty((port_count, 0), np.complex64)

    def general_work(self, inputs: Any, outputs: Any) -> int:
        if not self._pending.size:
            if (piece := next(self._pieces, None)) is None:
                return WORK_DONE
            tags, self._pending = piece
            for port, (key, value) in itertools.product(range(len(outputs)), tags):
                self.add_item_tag(port, self.nitems_written(port), key, value)
        count = min(self._pending.shape[1], *map(len, outputs))
        for output, samples in zip(outputs, self._pending, strict=True):
            output[:count] = samples[:count]
        self._pending = self._pending[:, count:]
        self.samples_read += count
        return count


def _one_pass(
    recording: Recording, tuning: Tuning, rate_hz: float | None, channels: slice
) -> Iterator[_Piece]:
    """Times are tagged only at breaks, which is how the receiver learns of them."""
    all_skips = {capture.skipped_samples for capture in recording.captures}
    skipped = None
    for capture, samples in tuned_chunks(
        recording, tuning, rate_hz, channels, _BUFFER_SAMPLES // 2
    ):
        if capture is None:
            yield [], samples
            continue
        start_s = None
        if rate_hz and len(all_skips) > 1 and capture.skipped_samples != skipped:
            skipped = capture.skipped_samples
            start_s = (capture.sample_start + skipped - min(all_skips)) / rate_hz
        yield list(tags_of(tuning.applied_to(capture), start_s)), samples


def _channels_to_play(recording: Recording, channel: int | None, all_channels: bool) -> slice:
    if all_channels:
        if channel is not None:
            raise ValueError("give channel or all_channels, not both")
        return slice(0, recording.channel_count)
    if channel is None:
        channel = chosen_channel(recording)
    require_range(f"{recording.path}: the channel", channel, 0, recording.channel_count - 1)
    return slice(channel, channel + 1)


class recording_source(gr.hier_block2):
    """A block that plays complex samples from any file that `Recording` reads.

    The first sample of each capture is tagged 'rx_freq' and 'datetime' where the file gives them,
    and 'rx_time' after a break. A read error ends the stream and is logged, and `check` raises it.

    - `path`: A path as for `Recording`, or a `Recording`.
    - `sample_rate_hz`: The rate of the output. A file whose own rate is known and differs is
      resampled.
    - `datatype`, `file_rate_hz`, `channel_count`: These supply what a raw file does not say about
      itself.
    - `repeat`: Whether to start again at the end.
    - `offset_hz`: What lies this far above the file's centre comes out at the centre.
    - `frequency_hz`: In place of an offset, this frequency comes out at the centre, through every
      retune. The file must give its own centre.
    - `conjugate`: Whether to mirror the spectrum after that, which undoes swapped I and Q.
    - `channel`: The channel to play, counted from 0, if the file has several.
    - `all_channels`: Whether to have an output for each channel instead.

    It has this attribute:

    - `recording`: The `Recording` that is played.
    """

    def __init__(
        self,
        path: PathLike | Recording,
        sample_rate_hz: float | None = None,
        *,
        datatype: str | None = None,
        file_rate_hz: float | None = None,
        repeat: bool = False,
        offset_hz: float = 0.0,
        frequency_hz: float | None = None,
        conjugate: bool = False,
        channel: int | None = None,
        channel_count: int | None = None,
        all_channels: bool = False,
    ) -> None:
        if not isinstance(path, Recording):
            path = Recording(
                path, datatype=datatype, sample_rate_hz=file_rate_hz, channel_count=channel_count
            )
        self.recording = recording = path
        channels = _channels_to_play(recording, channel, all_channels)
        port_count = channels.stop - channels.start
        if sample_rate_hz is not None:
            require_range("sample_rate_hz", sample_rate_hz, 1, 1e12)
        rate_hz = recording.sample_rate_hz or sample_rate_hz
        tuning = Tuning(offset_hz, frequency_hz, conjugate)
        tuning.check(recording, rate_hz)
        resamplers = []
        if rate_hz and sample_rate_hz and not same_rate(rate_hz, sample_rate_hz):
            resamplers = [resampler(rate_hz, sample_rate_hz) for _ in range(port_count)]

        def pieces() -> Iterator[_Piece]:
            for _ in itertools.count() if repeat and recording.sample_count else [0]:
                yield from _one_pass(recording, tuning, rate_hz, channels)

        outputs = gr.io_signature(port_count, port_count, _SAMPLE_BYTES)
        super().__init__("recording_source", gr.io_signature(0, 0, 0), outputs)
        self._reader = _SampleReader(recording, pieces(), port_count)
        for port in range(port_count):
            between = resamplers[port : port + 1]
            self.connect((self._reader, port), *between, (self, port))

    def samples_read(self) -> int:
        """Return how many samples of each channel have been read so far, at the file's rate."""
        return self._reader.samples_read

    def check(self) -> None:
        """Raise the error that ended the stream, if one did."""
        self._reader.check()


class _SampleWriter(FileBlock):
    def __init__(
        self, writer: RecordingWriter, captures: CaptureFinder, save_on_stop: bool, port_count: int
    ) -> None:
        super().__init__("recording_sink", [np.complex64] * port_count, None)
        self._writer = writer
        self._captures = captures
        self._save_on_stop = save_on_stop

    def forecast(self, output_count: int, port_count: int) -> list[int]:
        return [1] * port_count

    def general_work(self, inputs: Any, outputs: Any) -> int:
        count = min(map(len, inputs))
        if self._writer.is_sigmf:
            tags = self.get_tags_in_window(0, 0, count)
            shift = self._writer.sample_count - self.nitems_read(0)
            for capture in self._captures.captures_in(tags, shift):
                self._writer.begin_capture(capture)
        self._writer.write(
            inputs[0] if len(inputs) == 1 else np.array([each[:count] for each in inputs])
        )
        self.consume_each(count)
        return 0

    def stop(self) -> bool:
        if self._save_on_stop:
            self.check()
            for path in self._writer.paths:
                check_output(path, self.files_being_read())
            self._writer.save()
        return True


class _Annotator(PythonBlock):
    """Apart from the samples' block, which ends before the receiver has sent its last PDU."""

    def __init__(self, writer: RecordingWriter, samples: _SampleWriter) -> None:
        super().__init__("recording_annotator")
        self._writer = writer
        self._samples = samples
        self.message_port_register_in(pmt.intern("pdus"))
        self.set_msg_handler(pmt.intern("pdus"), self._annotate)

    def _annotate(self, pdu: Any) -> None:
        packet = pmt.to_python(pmt.car(pdu)) if pmt.is_pair(pdu) else None
        if isinstance(packet, dict) and {"sample_start", "sample_count", "sequence"} <= set(packet):
            self._writer.annotate(packet)

    def stop(self) -> bool:
        return self._samples.stop()


class recording_sink(gr.hier_block2):
    """A block that writes complex samples to a raw file or a SigMF recording.

    The file appears, whole, when the flowgraph stops. In SigMF, a new capture begins wherever an
    'rx_freq' tag changes or an 'rx_time' tag jumps. A write error ends the block, is logged and
    leaves an older file as it was. Both `check` and `save` raise it.

    - `path`: A name that ends in .sigmf-meta or .sigmf-data gives a SigMF pair, and one that ends
      in .sigmf, .sigmf.gz, .sigmf.xz or .sigmf.zip an archive. Any other gives raw samples, unless
      it names a format such as .wav.
    - `link`: It is stored in SigMF, so that the recording decodes with no settings.
    - `sample_rate_hz`, `frequency_hz`: They are stored in SigMF. The rate defaults to the link's.
    - `datatype`: One of 'cf32', 'ci16', 'ci8' and 'cu8'. By default it follows the extension, or
      else is 'cf32'.
    - `annotate`: Whether to add the message input 'pdus', whose received packets become SigMF
      annotations.
    - `inputs`: The files that must not be replaced.
    - `save_on_stop`: If it is False, the file appears only on `save`.
    - `description`: More of SigMF's global fields, such as {'core:hw': 'B210'}.
    - `channel_count`: The number of inputs, which the file interleaves. Tags are read from the
      first.
    """

    def __init__(
        self,
        path: PathLike,
        link: LinkConfig | None = None,
        *,
        sample_rate_hz: float | None = None,
        frequency_hz: float | None = None,
        datatype: str | None = None,
        annotate: bool = False,
        inputs: Iterable[PathLike | None] = (),
        save_on_stop: bool = True,
        description: Mapping[str, Any] | None = None,
        channel_count: int = 1,
    ) -> None:
        self._writer = RecordingWriter(
            path,
            link,
            sample_rate_hz=sample_rate_hz,
            frequency_hz=frequency_hz,
            datatype=datatype,
            inputs=inputs,
            description=description,
            channel_count=channel_count,
        )
        if annotate and not self._writer.is_sigmf:
            raise ValueError(f"{path}: annotations need a name that ends in .sigmf-meta or .sigmf")
        super().__init__(
            "recording_sink",
            gr.io_signature(channel_count, channel_count, _SAMPLE_BYTES),
            gr.io_signature(0, 0, 0),
        )
        captures = CaptureFinder(self._writer.sample_rate_hz, frequency_hz)
        samples = _SampleWriter(self._writer, captures, save_on_stop, channel_count)
        # Whoever calls save() is told of the error there.
        samples.logs_errors = save_on_stop
        self._parts: list[PythonBlock] = [samples]
        for port in range(channel_count):
            self.connect((self, port), (samples, port))
        if annotate:
            self._parts.append(_Annotator(self._writer, samples))
            scheduler.pass_messages_in(self, "pdus", self._parts[-1])

    def samples_written(self) -> int:
        """Return how many samples of each channel have been written so far."""
        return self._writer.sample_count

    @property
    def paths(self) -> tuple[PathLike, ...]:
        """A tuple of the files that are written."""
        return self._writer.paths

    @property
    def error(self) -> Exception | None:
        """The exception that ended the block, or None."""
        return next((part.error for part in self._parts if part.error), None)

    def check(self) -> None:
        """Raise the error that ended the block, if one did."""
        for part in self._parts:
            part.check()

    def save(self) -> None:
        """Put the file in place, with what has arrived so far."""
        self.check()
        self._writer.save()
