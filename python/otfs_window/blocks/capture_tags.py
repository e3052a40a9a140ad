"""A recording's captures as stream tags, and back. `rx_time` and `rx_freq` are as UHD's."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import pmt

from ..io.layout import Capture
from ..io.sigmf_metadata import instant_of

_TIME, _FREQUENCY, _DATETIME = map(pmt.intern, ("rx_time", "rx_freq", "datetime"))
# A resampler puts a tag on the nearest sample.
_LARGEST_ROUNDING_SAMPLES = 2


def tags_of(capture: Capture, start_s: float | None) -> Iterator[tuple[Any, Any]]:
    """The keys and values for its first sample."""
    if start_s is not None:
        yield _TIME, pmt.make_tuple(pmt.from_uint64(int(start_s)), pmt.from_double(start_s % 1))
    if capture.frequency_hz is not None:
        yield _FREQUENCY, pmt.from_double(capture.frequency_hz)
    if capture.datetime is not None:
        yield _DATETIME, pmt.intern(capture.datetime)


class CaptureFinder:
    """Begins a capture wherever the tags show a retune or lost samples.

    A `frequency_hz` that is given holds for the start, and later tags only move it.
    """

    def __init__(self, sample_rate_hz: float | None, frequency_hz: float | None) -> None:
        self._rate_hz = sample_rate_hz
        self._capture = Capture(0, frequency_hz)
        self._frequency_error_hz: float | None = None
        self._first_time: tuple[int, float, int] | None = None

    def _tuned(self, capture: Capture, tagged_hz: float) -> Capture:
        if self._frequency_error_hz is None:
            stated_hz = tagged_hz if capture.frequency_hz is None else capture.frequency_hz
            self._frequency_error_hz = stated_hz - tagged_hz
        return replace(capture, frequency_hz=tagged_hz + self._frequency_error_hz)

    def _timed(self, capture: Capture, time: object) -> Capture:
        match time:
            case (int(whole_s), float(fraction_s)) if self._rate_hz and abs(fraction_s) < 1e9:
                self._first_time = self._first_time or (whole_s, fraction_s, capture.sample_start)
                first_whole_s, first_fraction_s, first_sample = self._first_time
                elapsed_s = (whole_s - first_whole_s) + (fraction_s - first_fraction_s)
                skipped = round(elapsed_s * self._rate_hz) - (capture.sample_start - first_sample)
                if abs(skipped - capture.skipped_samples) > _LARGEST_ROUNDING_SAMPLES:
                    return replace(capture, skipped_samples=skipped)
        return capture

    def _changed(self, capture: Capture, tag: Any) -> Capture:
        if pmt.eq(tag.key, _TIME) and pmt.is_tuple(tag.value):
            return self._timed(capture, pmt.to_python(tag.value))
        if pmt.eq(tag.key, _FREQUENCY) and pmt.is_real(tag.value):
            tagged_hz = pmt.to_double(tag.value)
            return self._tuned(capture, tagged_hz) if abs(tagged_hz) <= 1e12 else capture
        if pmt.eq(tag.key, _DATETIME) and pmt.is_symbol(tag.value):
            instant = instant_of(pmt.symbol_to_string(tag.value))
            return replace(capture, datetime=instant.text) if instant else capture
        return capture

    def captures_in(self, tags: Iterable[Any], shift: int) -> Iterator[Capture]:
        """`shift` takes a tag's offset to its place in the file."""
        ordered = sorted(tags, key=lambda tag: tag.offset)
        for offset, together in itertools.groupby(ordered, lambda tag: tag.offset):
            capture = unchanged = replace(self._capture, sample_start=offset + shift, datetime=None)
            for tag in together:
                capture = self._changed(capture, tag)
            if capture != unchanged:
                self._capture = capture
                yield capture
