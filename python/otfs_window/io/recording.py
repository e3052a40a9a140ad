"""Reading sample files of any format, in constant memory."""

import os
from collections.abc import Generator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import require_range
from .._native import LinkConfig
from . import meta_sink, npy, sigmf_archive, sigmf_metadata, sigmf_recording, wav
from .capture_names import gqrx_tuning
from .layout import LARGEST_CHANNEL_COUNT, Capture, Layout, whole_file
from .link_file import link_from_recording
from .sample_types import SampleType, names_another_format
from .sigmf_metadata import LINK_KEY, META_SUFFIX
from .source import size_of
from .text import PathLike

RAW = "raw"

_Chunks = Generator[NDArray[np.complex64], None, None]


def _first_bytes(path: PathLike) -> bytes:
    if not os.path.isfile(path):
        return b""
    with open(path, "rb") as file:
        return file.read(meta_sink.HEADER_BYTES)


def _layout_of(path: PathLike, given: SampleType | None) -> Layout:
    """SigMF is known by its name, and the other formats by their first bytes."""
    pair = sigmf_metadata.pair_paths(path)
    if not os.path.exists(path) and os.path.exists(f"{path}{META_SUFFIX}"):
        pair = sigmf_metadata.pair_paths(f"{path}{META_SUFFIX}")
    if pair:
        return sigmf_recording.read_pair(*pair)
    if sigmf_archive.suffix_of(path):
        return sigmf_recording.read_archive(path)
    size = size_of(path)
    start = _first_bytes(path) if size else b""
    if wav.is_wav(start):
        return wav.read_layout(path)
    if npy.is_npy(start):
        return npy.read_layout(path, given)
    if meta_sink.is_header(start):
        data_path = os.fspath(path).removesuffix(meta_sink.HEADER_SUFFIX)
        return meta_sink.read_layout(os.fspath(path), data_path, given)
    if size and meta_sink.is_header(_first_bytes(f"{path}{meta_sink.HEADER_SUFFIX}")):
        return meta_sink.read_layout(f"{path}{meta_sink.HEADER_SUFFIX}", path, given)
    if names_another_format(path) and not given:
        if (suffix := Path(path).suffix.lower()) in (".wav", ".npy"):
            raise ValueError(f"{path}: has no {suffix} header; if it is raw, give the datatype")
        raise ValueError(
            f"{path}: only raw samples, SigMF, WAV, .npy and File Meta Sink recordings can be read"
        )
    frequency_hz, rate_hz = gqrx_tuning(path)
    return Layout(
        RAW,
        (path,),
        whole_file(size),
        given or SampleType.of_file(path),
        sample_rate_hz=rate_hz,
        captures=[Capture(0, frequency_hz)],
        is_pipe=size is None,
    )


class Recording:
    """A file of complex samples, which is read only when its samples are asked for.

    - `path`: A file of raw samples; either file of a SigMF pair, or their common name; a SigMF
      archive; a WAV, .npy or File Meta Sink file; or '-' for standard input.
    - `datatype`: The type of a raw file's samples, such as 'ci16', if its extension does not say.
      The default is 'cf32'.
    - `sample_rate_hz`: It supplies or overrides the file's own rate.
    - `channel`: The channel that `read` and `chunks` give, counted from 0, if the file has several.
    - `channel_count`: How many channels a raw file interleaves.

    Each of those is also an attribute, which holds what applies to the file, or None if that is
    unknown. The other attributes are these:

    - `format`: One of 'raw', 'SigMF', 'WAV', 'NumPy' and 'File Meta Sink'.
    - `sample_count`: The number of samples in each channel, or None for a pipe.
    - `frequency_hz`: The centre frequency at the start, or None if the file does not give it.
    - `captures`: A tuple of at least one `io.Capture`.
    - `annotations`: SigMF's annotations, as a list of dictionaries.
    - `description`: A dictionary of SigMF's descriptive global fields, such as 'core:hw'.
    - `paths`: A tuple of the files that are read.

    Example:

        >>> otfs.save_recording("tone.sigmf-meta", np.ones(1000), sample_rate_hz=1e6)
        >>> recording = otfs.Recording("tone.sigmf-meta")
        >>> recording.format, recording.sample_rate_hz, recording.read().shape
        ('SigMF', 1000000.0, (1000,))
    """

    def __init__(
        self,
        path: PathLike,
        *,
        datatype: str | None = None,
        sample_rate_hz: float | None = None,
        channel: int | None = None,
        channel_count: int | None = None,
    ) -> None:
        try:
            given = SampleType.named(datatype) if datatype else None
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
        self._layout = layout = self._read_layout(path, given)
        if given and given != layout.sample_type:
            declared = layout.sample_type.name
            raise ValueError(f"{path}: the recording says that it is {declared}, not {datatype}")
        if channel_count is not None and layout.format == RAW:
            layout.channel_count = channel_count
        if channel_count not in (None, layout.channel_count):
            raise ValueError(f"{path}: has {layout.channel_count} channels, not {channel_count}")
        require_range(f"{path}: the channel count", layout.channel_count, 1, LARGEST_CHANNEL_COUNT)
        if channel is not None:
            require_range(f"{path}: the channel", channel, 0, layout.channel_count - 1)
        if sample_rate_hz is None:
            sample_rate_hz = layout.sample_rate_hz
        if sample_rate_hz is not None:
            require_range(f"{path}: the sample rate", sample_rate_hz, 1, 1e12)

        self.path = path
        self.paths = layout.paths
        self.format = layout.format
        self.datatype = layout.sample_type.name
        self.channel = 0 if layout.channel_count == 1 else channel
        self.channel_count = layout.channel_count
        self.sample_rate_hz = sample_rate_hz
        self.sample_count = layout.sample_count
        self.captures = tuple(layout.captures)
        self.frequency_hz = layout.captures[0].frequency_hz
        self.annotations = layout.annotations
        self.description: dict[str, Any] = sigmf_metadata.description_in(layout.sigmf_global)

    def _read_layout(self, path: PathLike, given: SampleType | None) -> Layout:
        return _layout_of(path, given)

    @cached_property
    def link(self) -> LinkConfig | None:
        """The `LinkConfig` that a SigMF recording stores, or None if there is none."""
        document = self._layout.sigmf_global.get(LINK_KEY)
        return None if document is None else link_from_recording(document, self.path)

    def channel_chunks(self, largest_len: int = 1 << 16) -> _Chunks:
        """Yield every channel together, in arrays of shape (channels, up to `largest_len`)."""
        require_range("largest_len", largest_len, 1, 1 << 30)
        yield from self._layout.chunks(largest_len)

    def read_channels(self) -> NDArray[np.complex64]:
        """Return every channel in one array of shape (channels, samples)."""
        nothing = np.empty((self.channel_count, 0), np.complex64)
        return np.ascontiguousarray(np.concatenate([nothing, *self.channel_chunks()], axis=1))

    def chunks(self, largest_len: int = 1 << 16) -> _Chunks:
        """Yield one channel in flat arrays of up to `largest_len` samples.

        Integer samples are scaled to a full scale of ±1. An incomplete last sample is left out.
        """
        channel = chosen_channel(self)
        for chunk in self.channel_chunks(largest_len):
            yield np.ascontiguousarray(chunk[channel])

    def read(self) -> NDArray[np.complex64]:
        """Return one channel as a flat array. Use `chunks` for a file too large for memory."""
        return np.concatenate([np.empty(0, np.complex64), *self.chunks()])


def chosen_channel(recording: Recording) -> int:
    """Taking the first of several unasked would drop the others without a word."""
    if recording.channel is None:
        raise ValueError(
            f"{recording.path}: has {recording.channel_count} channels, and none was chosen"
        )
    return recording.channel
