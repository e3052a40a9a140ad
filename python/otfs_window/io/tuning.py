"""Bringing a signal that was captured off centre, or mirrored, back to the middle of the band."""

import cmath
import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .._checks import require_range
from .layout import Capture
from .recording import Recording

_TABLE_LEN = 1 << 16


@functools.lru_cache(maxsize=2)
def _turns(cycles_per_sample: float) -> NDArray[np.complex64]:
    return np.exp(-2j * np.pi * cycles_per_sample * np.arange(_TABLE_LEN)).astype(np.complex64)


def centred(
    samples: NDArray[np.complex64], cycles_per_sample: float, conjugate: bool, first: int = 0
) -> NDArray[np.complex64]:
    """Move what lies at `cycles_per_sample` to 0, then mirror the spectrum if asked.

    The last axis is time, and `first` is its first sample's place in the stream.
    """
    if cycles_per_sample:
        samples = samples.copy()
        for start in range(0, samples.shape[-1], _TABLE_LEN):
            piece = samples[..., start : start + _TABLE_LEN]
            phase = -2 * math.pi * (cycles_per_sample * (first + start) % 1)
            with np.errstate(invalid="ignore", over="ignore"):
                piece *= _turns(cycles_per_sample)[: piece.shape[-1]]
                piece *= np.complex64(cmath.rect(1, phase))
    return samples.conj() if conjugate else samples


@dataclass(frozen=True)
class Tuning:
    """Where the signal is. The fields are `recording_source`'s arguments of the same names."""

    offset_hz: float = 0.0
    frequency_hz: float | None = None
    conjugate: bool = False

    def offset_in(self, capture: Capture) -> float:
        """Where the signal lies among the samples as they are stored."""
        if self.frequency_hz is None or not capture.frequency_hz:
            return self.offset_hz
        return (self.frequency_hz - capture.frequency_hz) * (-1 if self.conjugate else 1)

    def applied_to(self, capture: Capture) -> Capture:
        """With the frequency that is at the centre afterwards."""
        if not capture.frequency_hz:
            return capture
        moved_hz = self.offset_in(capture) * (-1 if self.conjugate else 1)
        return replace(capture, frequency_hz=capture.frequency_hz + moved_hz)

    def check(self, recording: Recording, rate_hz: float | None) -> None:
        """Refuse a place that the recording does not cover."""
        if self.frequency_hz is not None and self.offset_hz:
            raise ValueError("give the signal's offset or its frequency, not both")
        if self.frequency_hz is not None and not recording.frequency_hz:
            raise ValueError(f"{recording.path}: does not give its centre; use an offset instead")
        offsets_hz = [self.offset_in(capture) for capture in recording.captures]
        if not any(offsets_hz):
            return
        if rate_hz is None:
            raise ValueError(f"{recording.path}: an offset needs the sample rate")
        if self.frequency_hz is None:
            require_range("the offset in Hz", self.offset_hz, -rate_hz / 2, rate_hz / 2)
        elif not any(abs(offset_hz) <= rate_hz / 2 for offset_hz in offsets_hz):
            low, high = ((recording.frequency_hz or 0) + side * rate_hz / 2 for side in (-1, 1))
            raise ValueError(
                f"{recording.path}: covers {low / 1e6:.10g} to {high / 1e6:.10g} MHz, "
                f"and not {self.frequency_hz / 1e6:.10g} MHz"
            )


def tuned_chunks(
    recording: Recording, tuning: Tuning, rate_hz: float | None, channels: slice, largest_len: int
) -> Iterator[tuple[Capture | None, NDArray[np.complex64]]]:
    """Pieces of [channel, sample], each with the capture that it begins, if it begins one.

    A capture that was tuned too far away to hold the signal gives zeros.
    """
    waiting, position, cycles_per_sample = list(reversed(recording.captures)), 0, 0.0
    for chunk in recording.channel_chunks(largest_len):
        rest = chunk[channels]
        if not rest.size:
            yield None, rest
        while rest.size:
            begun = None
            while waiting and waiting[-1].sample_start <= position:
                begun = waiting.pop()
                cycles_per_sample = tuning.offset_in(begun) / rate_hz if rate_hz else 0.0
            count = min(rest.shape[1], waiting[-1].sample_start - position if waiting else 1 << 62)
            piece, rest = rest[:, :count], rest[:, count:]
            if abs(cycles_per_sample) > 0.5:
                piece = np.zeros_like(piece)
            yield begun, centred(piece, cycles_per_sample, tuning.conjugate, position)
            position += count
