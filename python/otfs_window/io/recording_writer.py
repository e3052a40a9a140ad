"""Writing sample files, raw or SigMF, in constant memory."""

import math
import os
import tempfile
import threading
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._checks import require_range
from .._native import LinkConfig
from . import sigmf_archive, sigmf_metadata
from .layout import LARGEST_CHANNEL_COUNT, Capture
from .link_file import link_to_document
from .output import Output, check_output, errors_naming
from .sample_types import SampleType, names_another_format
from .text import PathLike

_MOST_CAPTURES = 100_000


def is_sigmf(path: PathLike) -> bool:
    return bool(sigmf_archive.suffix_of(path) or sigmf_metadata.pair_paths(path))


class RecordingWriter:
    """Collects samples and annotations. Nothing is replaced until `save`, which may be repeated."""

    def __init__(
        self,
        path: PathLike,
        link: LinkConfig | None = None,
        *,
        sample_rate_hz: float | None = None,
        frequency_hz: float | None = None,
        datatype: str | None = None,
        inputs: Iterable[PathLike | None] = (),
        description: Mapping[str, Any] | None = None,
        channel_count: int = 1,
    ) -> None:
        require_range("channel_count", channel_count, 1, LARGEST_CHANNEL_COUNT)
        self._type = SampleType.named(datatype) if datatype else SampleType.of_file(path)
        self._is_archive = sigmf_archive.suffix_of(path) is not None
        self.paths: tuple[PathLike, ...] = sigmf_metadata.pair_paths(path) or (path,)
        self.is_sigmf = is_sigmf(path)
        if names_another_format(path) and not (self.is_sigmf or datatype):
            raise ValueError(f"{path}: only raw samples and SigMF recordings can be written")
        self.sample_count = 0
        self._annotations: list[dict[str, Any]] = []
        self._lock = threading.Lock()
        protected = list(inputs)
        for one in self.paths:
            check_output(one, protected)
        if sample_rate_hz is None and link is not None:
            sample_rate_hz = link.frame.sample_rate_hz
        if sample_rate_hz is not None:
            require_range("sample_rate_hz", sample_rate_hz, 1, 1e12)
        if frequency_hz is not None:
            require_range("frequency_hz", frequency_hz, -1e12, 1e12)
        self.sample_rate_hz = sample_rate_hz
        self._captures = [Capture(0, frequency_hz)]
        if self.is_sigmf:
            document = None if link is None else link_to_document(link)
            self._described = sigmf_metadata.describe(
                path, self._type.name, sample_rate_hz, document, description or {}, channel_count
            )
        self._data: Any
        if self._is_archive:
            # Beside the archive, because the temporary directory may be in memory.
            self._data = tempfile.TemporaryFile(dir=Path(path).parent)  # noqa: SIM115
        else:
            self._data = Output(self.paths[-1])

    def write(self, samples: NDArray[np.complex64]) -> None:
        """1-D, or [channel, sample], which the file interleaves."""
        with self._lock, errors_naming(self.paths[-1]):
            self._data.write(self._type.encode(samples.T.ravel()))
            self.sample_count += samples.shape[-1]

    def begin_capture(self, capture: Capture) -> None:
        """Captures come in order. One that starts where the last did takes its place."""
        with self._lock:
            if capture.sample_start == self._captures[-1].sample_start:
                self._captures.pop()
            if len(self._captures) < _MOST_CAPTURES:
                self._captures.append(capture)

    def _annotations_within_data(self) -> list[dict[str, Any]]:
        """The receiver may deliver a packet whose last samples the recording lacks."""
        return [
            {**one, "core:sample_count": min(one["core:sample_count"], room)}
            for one in self._annotations
            if (room := self.sample_count - one["core:sample_start"]) > 0
        ]

    def annotate(self, packet: Mapping[str, Any]) -> None:
        """Mark a packet, given the metadata of the receiver's PDU."""
        annotation = {
            "core:sample_start": max(0, round(packet["sample_start"])),
            "core:sample_count": packet["sample_count"],
            "core:label": f"packet {packet['sequence']}",
            "core:generator": sigmf_metadata.RECORDER,
        }
        for key, value in packet.items():
            plain = isinstance(value, int | str) or (
                isinstance(value, float) and math.isfinite(value)
            )
            if plain and key not in ("sample_start", "sample_count"):
                annotation[f"otfs:{key}"] = value
        with self._lock:
            self._annotations.append(annotation)

    def save(self) -> None:
        with self._lock:
            if not self.is_sigmf:
                self._data.commit()
                return
            # The sigmf package cannot open a pair whose dataset is empty, but can one without any.
            no_dataset = not (self.sample_count or self._is_archive or self._data.is_stream)
            metadata = sigmf_metadata.serialise(
                self._described, self._captures, self._annotations_within_data(), no_dataset
            )
            with Output(self.paths[0]) as output, errors_naming(self.paths[0]):
                if self._is_archive:
                    size = self._data.seek(0, os.SEEK_END)
                    self._data.seek(0)
                    sigmf_archive.write(output, metadata, self._data, size)
                else:
                    # Both files of a pair are safely on disk before either replaces an old one.
                    output.write(metadata)
                    output.flush()
                    if no_dataset:
                        Path(self.paths[-1]).unlink(missing_ok=True)
                    else:
                        self._data.commit()

    def close(self) -> None:
        """Release the files, and discard whatever was never saved."""
        with self._lock, errors_naming(self.paths[-1]):
            self._data.close()


def save_recording(
    path: PathLike,
    samples: ArrayLike,
    link: LinkConfig | None = None,
    *,
    sample_rate_hz: float | None = None,
    frequency_hz: float | None = None,
    datatype: str | None = None,
) -> None:
    """Write complex samples to a file, from a flat array or one of shape (channels, samples).

    The name chooses the format, and the other arguments are as for `recording_sink`. A failure
    leaves an older file as it was.
    """
    values = np.asarray(samples, np.complex64)
    # More channels than samples is most likely a transposed array.
    if values.ndim != 1 and (values.ndim != 2 or not 0 < len(values) <= values.shape[1]):
        raise ValueError(
            f"samples must be a 1-D array, or [channel, sample]; got shape {values.shape}"
        )
    writer = RecordingWriter(
        path,
        link,
        sample_rate_hz=sample_rate_hz,
        frequency_hz=frequency_hz,
        datatype=datatype,
        channel_count=len(np.atleast_2d(values)),
    )
    try:
        writer.write(values)
        writer.save()
    finally:
        writer.close()
