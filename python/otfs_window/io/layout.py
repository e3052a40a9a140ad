"""What a sample file says about itself, whatever its format."""

import contextlib
import math
import os
import select
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .sample_types import SampleType
from .source import open_source
from .text import PathLike

LARGEST_CHANNEL_COUNT = 1024
_PIPE_POLL_S = 0.1


@dataclass(frozen=True)
class Capture:
    """A run of samples in a `Recording` that was taken with one tuning and without a break.

    - `sample_start`: Its first sample, counted from the start of the file.
    - `frequency_hz`: The centre frequency, or None if the file does not give it.
    - `datetime`: The time of its first sample, as RFC 3339 text in UTC, or None.
    - `skipped_samples`: How many samples the recorder had missed before it, in all. It is negative
      if the recorder's clock went back.
    """

    sample_start: int = 0
    frequency_hz: float | None = None
    datetime: str | None = None
    skipped_samples: int = 0


@dataclass
class Layout:
    """Where a file's samples lie. They are interleaved: I, Q, then the next channel."""

    format: str
    paths: tuple[PathLike, ...]  #: all that are read; the last holds the samples
    #: (bytes to skip, bytes of samples), in turn. An infinite length runs to the end of a pipe.
    spans: list[tuple[int, float]]
    sample_type: SampleType
    channel_count: int = 1
    sample_rate_hz: float | None = None
    captures: list[Capture] = field(default_factory=lambda: [Capture()])
    sigmf_global: dict[str, Any] = field(default_factory=dict)
    annotations: list[dict[str, Any]] = field(default_factory=list)
    is_pipe: bool = False
    opener: Callable[[], contextlib.AbstractContextManager[Any]] | None = None

    @property
    def _stride_bytes(self) -> int:
        return self.sample_type.size_bytes * self.channel_count

    @property
    def sample_count(self) -> int | None:
        """In each channel; None for a pipe."""
        if self.is_pipe:
            return None
        return int(sum(length for _, length in self.spans)) // self._stride_bytes

    def _pieces(self, piece_bytes: int) -> Iterator[bytes]:
        with self.opener() if self.opener else open_source(self.paths[-1]) as file:
            for skip, left in self.spans:
                if skip:
                    file.seek(skip, os.SEEK_CUR)
                while left:
                    # A silent pipe must not keep a flowgraph from stopping.
                    if self.is_pipe and not select.select([file], [], [], _PIPE_POLL_S)[0]:
                        yield b""
                    elif piece := file.read(int(min(left, piece_bytes))):
                        left -= len(piece)
                        yield piece
                    else:
                        return

    def chunks(self, largest_len: int) -> Iterator[NDArray[np.complex64]]:
        """Arrays of [channel, sample]. A last, incomplete sample is left out."""
        partial, any_whole = b"", False
        for piece in self._pieces(largest_len * self._stride_bytes):
            content = partial + piece
            whole_bytes = len(content) - len(content) % self._stride_bytes
            partial = content[whole_bytes:]
            any_whole |= whole_bytes > 0
            yield self.sample_type.decode(content[:whole_bytes]).reshape(-1, self.channel_count).T
        # Taken for no samples at all, this would be received as an empty file.
        if partial and not any_whole:
            raise ValueError(f"{self.paths[0]}: ends inside its first sample")


def whole_file(size_bytes: int | None) -> list[tuple[int, float]]:
    """The spans of a file, or of a pipe, that holds nothing but samples."""
    return [(0, math.inf if size_bytes is None else size_bytes)]
