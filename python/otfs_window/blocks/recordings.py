"""Blocks that read and write recordings."""

import contextlib
import itertools
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .._checks import require_range
from .._native import LinkConfig
from ..io.output import check_output
from ..io.recording import Recording
from ..io.recording_writer import RecordingWriter
from ..io.text import PathLike
from .file_block import FileBlock
from .python_block import WORK_DONE, PythonBlock
from .resampling import resampler, same_rate

# Large enough that Python's cost for each call vanishes beside the work on the samples.
_BUFFER_SAMPLES = 1 << 17
_SAMPLE_BYTES = np.dtype(np.complex64).itemsize


class _SampleReader(FileBlock):
    def __init__(self, recording: Recording, repeat: bool, flush_len: int) -> None:
        super().__init__("recording_source", None, [np.complex64])
        self.set_min_output_buffer(0, _BUFFER_SAMPLES)
        self.reads = recording.paths
        self.samples_read = 0
        self._chunks = _all_chunks(recording, repeat, flush_len)
        self._pending = np.empty(0, np.complex64)

    def general_work(self, inputs: Any, outputs: Any) -> int:
        with contextlib.suppress(StopIteration):
            chunk = self._pending if len(self._pending) else next(self._chunks)
            count = min(len(chunk), len(outputs[0]))
            outputs[0][:count], self._pending = chunk[:count], chunk[count:]
            self.samples_read += count
            return count
        return WORK_DONE


def _all_chunks(
    recording: Recording, repeat: bool, flush_len: int
) -> Iterator[NDArray[np.complex64]]:
    for _ in itertools.count() if repeat and recording.sample_count else [0]:
        yield from recording.chunks(_BUFFER_SAMPLES // 2)
    if flush_len and recording.sample_count != 0:
        yield np.zeros(flush_len, np.complex64)


class recording_source(gr.hier_block2):
    """Complex samples from a raw file or a SigMF recording.

    path: as for `Recording`, or a Recording.
    sample_rate_hz: of the output. A file whose own rate is known and differs is resampled.
    datatype, file_rate_hz: what a raw file does not say about itself.
    repeat: start again at the end.

    A read error ends the stream and is logged; `check()` raises it.
    """

    def __init__(
        self,
        path: PathLike | Recording,
        sample_rate_hz: float | None = None,
        *,
        datatype: str | None = None,
        file_rate_hz: float | None = None,
        repeat: bool = False,
    ) -> None:
        if not isinstance(path, Recording):
            path = Recording(path, datatype=datatype, sample_rate_hz=file_rate_hz)
        self.recording = path
        chain, flush_len = [], 0
        if sample_rate_hz is not None:
            require_range("sample_rate_hz", sample_rate_hz, 1, 1e12)
            if path.sample_rate_hz and not same_rate(path.sample_rate_hz, sample_rate_hz):
                block, flush_len = resampler(path.sample_rate_hz, sample_rate_hz)
                chain.append(block)
        super().__init__(
            "recording_source", gr.io_signature(0, 0, 0), gr.io_signature(1, 1, _SAMPLE_BYTES)
        )
        self._reader = _SampleReader(path, repeat, flush_len)
        self.connect(self._reader, *chain, self)

    def samples_read(self) -> int:
        """So far, at the file's rate."""
        return self._reader.samples_read

    def check(self) -> None:
        """Raise the error that ended the stream, if one did."""
        self._reader.check()


class _SampleWriter(FileBlock):
    def __init__(self, writer: RecordingWriter, save_on_stop: bool) -> None:
        super().__init__("recording_sink", [np.complex64], None)
        self._writer = writer
        self._save_on_stop = save_on_stop

    def forecast(self, output_count: int, port_count: int) -> list[int]:
        return [1]

    def general_work(self, inputs: Any, outputs: Any) -> int:
        self._writer.write(inputs[0])
        self.consume_each(len(inputs[0]))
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
    """Complex samples to a raw file or a SigMF recording.

    path: NAME.sigmf-meta or .sigmf-data for a SigMF pair; NAME.sigmf, .sigmf.gz, .sigmf.xz or
        .sigmf.zip for an archive; otherwise raw samples, unless it names a format such as .wav.
    link: stored in SigMF, so that the recording decodes with no settings.
    sample_rate_hz, frequency_hz: stored in SigMF. The rate defaults to the link's.
    datatype: "cf32", "ci16", "ci8" or "cu8"; by default the extension's, or "cf32".
    annotate: add the message input "pdus", whose received packets become SigMF annotations.
    inputs: files that must not be replaced.
    save_on_stop: if false, the file appears only on `save()`.

    The file appears, whole, when the flowgraph stops. A write error ends the block, is logged and
    leaves an older file as it was; `check()` and `save()` raise it.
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
    ) -> None:
        self._writer = RecordingWriter(
            path,
            link,
            sample_rate_hz=sample_rate_hz,
            frequency_hz=frequency_hz,
            datatype=datatype,
            inputs=inputs,
        )
        if annotate and not self._writer.is_sigmf:
            raise ValueError(f"{path}: annotations need a name that ends in .sigmf-meta or .sigmf")
        super().__init__(
            "recording_sink", gr.io_signature(1, 1, _SAMPLE_BYTES), gr.io_signature(0, 0, 0)
        )
        samples = _SampleWriter(self._writer, save_on_stop)
        # Whoever calls save() is told of the error there.
        samples.logs_errors = save_on_stop
        self._parts: list[PythonBlock] = [samples]
        self.connect(self, samples)
        if annotate:
            self._parts.append(_Annotator(self._writer, samples))
            self.message_port_register_hier_in("pdus")
            self.msg_connect(self, "pdus", self._parts[-1], "pdus")

    def samples_written(self) -> int:
        return self._writer.sample_count

    @property
    def paths(self) -> tuple[PathLike, ...]:
        """The files that are written."""
        return self._writer.paths

    @property
    def error(self) -> Exception | None:
        return next((part.error for part in self._parts if part.error), None)

    def check(self) -> None:
        """Raise the error that ended the block, if one did."""
        for part in self._parts:
            part.check()

    def save(self) -> None:
        """Put the file in place, with what has arrived so far."""
        self.check()
        self._writer.save()
