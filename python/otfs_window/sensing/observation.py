"""Sent and received samples on one time axis."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._checks import require_range
from ..io.tuning import centred
from .search import LARGEST_SAMPLE_COUNT

Samples = NDArray[np.complex64]

#: How far an interpolator or a window's main lobe reaches past a delay, in samples.
DELAY_REACH = 16
FEWEST_SAMPLES = 256
_LARGEST_MAGNITUDE = 1e9


def as_samples(name: str, values: ArrayLike) -> Samples:
    samples = np.asarray(values)
    if samples.ndim != 1 or samples.dtype.kind not in "iufc":
        raise ValueError(f"{name} must be a row of complex samples; got shape {samples.shape}")
    require_range(
        f"the number of {name} samples", len(samples), 0, LARGEST_SAMPLE_COUNT + (1 << 16)
    )
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(samples, np.complex64)


def is_usable(samples: Samples) -> NDArray[np.bool_]:
    """False for NaN, infinity, and what a wrong datatype gives."""
    return abs(samples) < _LARGEST_MAGNITUDE


def cut(samples: Samples, start: int, count: int) -> Samples:
    """samples[start : start + count], with zeros beyond either end."""
    piece = np.zeros(count, np.complex64)
    first, end = max(start, 0), min(start + count, len(samples))
    if first < end:
        piece[first - start : end - start] = samples[first:end]
    return piece


def power_of(values: NDArray[np.complex64]) -> NDArray[np.float32]:
    return values.real**2 + values.imag**2


def _extent(flags: NDArray[np.bool_]) -> tuple[int, int]:
    return int(flags.argmax()), len(flags) - int(flags[::-1].argmax())


@dataclass(frozen=True, eq=False)
class Observation:
    """An echo with no delay puts sent[t + lead] in received[t]."""

    sent: Samples
    received: Samples
    known: NDArray[np.bool_]  #: the received samples that are sound, and whose cause is in `sent`
    lead: int = 0
    start: int = 0  #: received[0]'s place in what the caller gave
    centre_cycles: float = 0.0  #: the frequency, per sample, that has been taken out of `received`
    is_relative: bool = False  #: no one knows when it was sent, so delays count from an echo

    def recentred(self, cycles: float) -> "Observation":
        received = centred(self.received[None], cycles, False, 0)[0]
        return replace(self, received=received, centre_cycles=self.centre_cycles + cycles)

    def part(self, first: int, end: int) -> "Observation":
        return replace(
            self,
            received=self.received[first:end],
            known=self.known[first:end],
            lead=self.lead + first,
            start=self.start + first,
        )

    def without_band_edges(self) -> "Observation":
        """Both filtered alike, unless the signal itself fills the band.

        The symbols' edges put a little power near half the sample rate, where radios' filters and
        interpolators all differ. No echo could cancel it.
        """
        from scipy import signal

        # Flat to 0.405 of the sample rate, and 80 dB down from 0.43.
        taps = signal.firwin(201, 0.4175, window=("kaiser", 7.9), fs=1).astype(np.float32)
        sent = signal.oaconvolve(self.sent, taps)
        if power_of(sent).sum(dtype=float) <= 0.98 * power_of(self.sent).sum(dtype=float):
            return self
        received = signal.oaconvolve(self.received, taps, "same")
        return replace(self, sent=sent, received=received, lead=self.lead + len(taps) // 2)

    def heard(self, first_delay: int, last_delay: int) -> "Observation":
        """The part in which an echo within these delays can lie."""
        active, first, end = self.sent != 0, 0, 0
        if active.any() and self.known.any():
            (sent_first, sent_end), (first, end) = _extent(active), _extent(self.known)
            first = max(first, sent_first - self.lead + first_delay)
            end = min(end, max(sent_end - self.lead + last_delay, 0))
        if self.known[first:end].sum() < FEWEST_SAMPLES:
            raise NothingSent(
                f"fewer than {FEWEST_SAMPLES} received samples can hold an echo of the sent ones; "
                "check the span and the delays"
            )
        return self.part(first, end)


class NothingSent(ValueError):
    """There are no sent samples to match in this span."""


def observation_of(sent: Samples, received: Samples, lead: int = 0) -> Observation:
    if not is_usable(sent).all():
        raise ValueError("the sent samples are not all finite and below 1e9; check their datatype")
    known = is_usable(received)
    return Observation(sent, received if known.all() else np.where(known, received, 0), known, lead)


def aligned(observation: Observation) -> tuple[Observation, float]:
    """With the strongest echo at about no delay, and roughly its frequency in cycles per sample.

    A sample times the conjugate of an earlier one is changed by Doppler only in its constant phase,
    so one correlation of such products searches every delay and frequency.
    """
    from scipy import signal

    # Far enough apart for the two samples to be unrelated, and near enough to tell ±1/8 cycle.
    lag = 4
    if min(len(observation.sent), len(observation.received)) < FEWEST_SAMPLES:
        raise NothingSent(f"aligning needs at least {FEWEST_SAMPLES} sent and received samples")

    def products(samples: Samples) -> Samples:
        scaled = samples / max(abs(samples).max(), np.float32(1e-30))
        return scaled[lag:] * scaled[:-lag].conj()

    match = signal.correlate(
        products(observation.received), products(observation.sent), method="fft"
    )
    peak = int(abs(match).argmax())
    lead = len(observation.sent) - lag - 1 - peak
    cycles = float(np.angle(match[peak])) / (2 * np.pi * lag)
    return replace(observation, lead=lead, is_relative=True), cycles
