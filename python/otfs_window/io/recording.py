"""Reading sample files, raw or SigMF, in constant memory."""

import contextlib
import math
import os
import select
from collections.abc import Generator, Iterator
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import require_range
from .._native import LinkConfig
from . import sigmf_archive, sigmf_metadata
from .link_file import link_from_document
from .sample_types import SampleType, names_another_format
from .sigmf_metadata import DATA_SUFFIX, LARGEST_METADATA_BYTES, LINK_KEY, META_SUFFIX
from .source import open_source, size_of
from .text import PathLike


class Recording:
    """A file of complex samples.

    path: raw samples; either file of a SigMF pair, or their common name; a SigMF archive; or "-".
    datatype: of a raw file, if its extension does not say. The default is "cf32".
    sample_rate_hz: supplies or overrides the file's.

    Attributes: `datatype`, `sample_rate_hz`, `frequency_hz`, `sample_count` and `link` (each None
    where the file does not say), SigMF's `annotations`, and the `paths` that are read.
    """

    def __init__(
        self, path: PathLike, *, datatype: str | None = None, sample_rate_hz: float | None = None
    ) -> None:
        self.path = path
        self.paths: tuple[PathLike, ...] = (path,)
        self._member: str | None = None
        self._metadata: dict[str, Any] = {"global": {}, "captures": [], "annotations": []}
        pair = sigmf_metadata.pair_paths(path)
        if not os.path.exists(path) and os.path.exists(f"{path}{META_SUFFIX}"):
            pair = sigmf_metadata.pair_paths(f"{path}{META_SUFFIX}")
        if pair:
            size = self._read_pair(*pair)
        elif sigmf_archive.suffix_of(path):
            size = self._read_archive()
        elif names_another_format(path) and not datatype:
            raise ValueError(f"{path}: only raw samples and SigMF recordings can be read")
        else:
            size = size_of(path)

        self._type = self._sample_type(datatype)
        self.datatype = self._type.name
        if self._field("num_channels", 1) != 1:
            raise ValueError(f"{path}: core:num_channels must be 1; split the channels first")
        if sample_rate_hz is None:
            sample_rate_hz = self._field("sample_rate", None)
        if sample_rate_hz is not None:
            require_range(f"{path}: the sample rate", sample_rate_hz, 1, 1e12)
        self.sample_rate_hz = sample_rate_hz
        captures = self._metadata["captures"]
        self.frequency_hz: float | None = captures[0].get("core:frequency") if captures else None
        self.annotations: list[dict[str, Any]] = self._metadata["annotations"]
        self._spans = self._find_spans(math.inf if size is None else size)
        sample_bytes = sum(length for _, length in self._spans)
        self.sample_count = None if size is None else int(sample_bytes) // self._type.size_bytes

    def _field(self, name: str, default: Any) -> Any:
        value = self._metadata["global"].get(f"core:{name}")
        return default if value is None else value

    def _read_pair(self, meta_path: Path, data_path: Path) -> int | None:
        with open(meta_path, "rb") as file:
            self._metadata = sigmf_metadata.parse(file.read(LARGEST_METADATA_BYTES + 1), meta_path)
        dataset = self._field("dataset", data_path.name)
        if Path(dataset).name != dataset:
            raise ValueError(f"{meta_path}: core:dataset must name a file in the same directory")
        self.paths = (meta_path, meta_path.parent / dataset)
        return size_of(self.paths[-1])

    def _read_archive(self) -> int:
        sizes = sigmf_archive.member_sizes(self.path)
        names = [name for name in sizes if name.lower().endswith(META_SUFFIX)]
        if len(names) != 1:
            raise ValueError(
                f"{self.path}: holds {len(names)} recordings, not 1; unpack it and name one"
            )
        with sigmf_archive.open_member(self.path, names[0]) as file:
            self._metadata = sigmf_metadata.parse(file.read(LARGEST_METADATA_BYTES + 1), self.path)
        meta = PurePosixPath(names[0])
        wanted = meta.parent / self._field("dataset", meta.stem + DATA_SUFFIX)
        self._member = next((name for name in sizes if PurePosixPath(name) == wanted), None)
        if self._member is None:
            raise ValueError(f"{self.path}: the samples, {wanted}, are missing from the archive")
        return sizes[self._member]

    def _sample_type(self, given: str | None) -> SampleType:
        declared = self._field("datatype", None)
        try:
            if not declared:
                return SampleType.named(given) if given else SampleType.of_file(self.path)
            if given and SampleType.named(given) != SampleType.named(declared):
                raise ValueError(f"the recording says that it is {declared}, not {given}")
            return SampleType.named(declared)
        except ValueError as error:
            raise ValueError(f"{self.path}: {error}") from None

    def _find_spans(self, size: float) -> list[tuple[int, float]]:
        """(bytes to skip, bytes of samples): SigMF allows a header before each capture."""
        left = size - self._field("trailing_bytes", 0)
        headers = {0: 0}
        for capture in self._metadata["captures"]:
            if capture.get("core:header_bytes"):
                start = max(0, capture["core:sample_start"] - self._field("offset", 0))
                headers[int(start) * self._type.size_bytes] = int(capture["core:header_bytes"])
        spans = []
        for start, end in zip(headers, [*list(headers)[1:], math.inf], strict=True):
            length = max(0, min(end - start, left - headers[start]))
            spans.append((headers[start], length))
            left -= headers[start] + length
        return spans

    @cached_property
    def link(self) -> LinkConfig | None:
        """The link configuration stored in a SigMF recording."""
        document = self._metadata["global"].get(LINK_KEY)
        return None if document is None else link_from_document(document, self.path)

    def _open(self) -> contextlib.AbstractContextManager[Any]:
        if self._member:
            return sigmf_archive.open_member(self.path, self._member)
        return open_source(self.paths[-1])

    def _pieces(self, piece_bytes: int) -> Iterator[bytes]:
        with self._open() as file:
            for skip, left in self._spans:
                if skip and left:
                    file.seek(skip, os.SEEK_CUR)
                while left:
                    # A silent pipe must not keep a flowgraph from stopping.
                    if self.sample_count is None and not select.select([file], [], [], 0.1)[0]:
                        yield b""
                    elif piece := file.read(int(min(left, piece_bytes))):
                        left -= len(piece)
                        yield piece
                    else:
                        return

    def chunks(self, largest_len: int = 1 << 16) -> Generator[NDArray[np.complex64], None, None]:
        """The samples, in pieces. A last, incomplete sample is left out."""
        require_range("largest_len", largest_len, 1, 1 << 30)
        partial, any_whole = b"", False
        for piece in self._pieces(largest_len * self._type.size_bytes):
            content = partial + piece
            samples = self._type.decode(content)
            partial = content[len(samples) * self._type.size_bytes :]
            any_whole |= len(samples) > 0
            yield samples
        # Taken for no samples at all, this would be received as an empty file.
        if partial and not any_whole:
            raise ValueError(f"{self.path}: ends inside its first sample")

    def read(self) -> NDArray[np.complex64]:
        """All the samples as one array. Use `chunks` for a file that may not fit in memory."""
        return np.concatenate([np.empty(0, np.complex64), *self.chunks()])
