"""Other signals in the samples that the receiver gets."""

import math
from dataclasses import dataclass

import numpy as np

from .excerpt import Samples, block_powers
from .levels import decibels
from .spectrum import frequencies, spectrogram

_PULSE_LEN = 8
# Over the median. Noise never gets there, nor do the peaks of a burst in EVA fading.
_PULSE_RISE = 16
_CELL_RISE = 50
_STEADY_RISE = 8
# A pilot in a peak of the fading can pass for this much.
_WEAKEST_DBC = -15
# The receiver's FFT has no taper, so its sidelobes bring about this much into the band.
_NEIGHBOUR_LEAK_DB = -20


@dataclass(frozen=True)
class Interference:
    kind: str  #: pulses, narrowband or neighbour
    power_dbc: float  #: its mean power, relative to everything else
    share: float  #: of the time for pulses, and otherwise of the sample bandwidth
    frequency_hz: float | None = None  #: of its strongest part, from the link's centre

    @property
    def harm_dbc(self) -> float:
        """The power that falls on the signal, if nothing is done about it."""
        return self.power_dbc + (_NEIGHBOUR_LEAK_DB if self.kind == "neighbour" else 0)


def _pulses(stretches: list[Samples]) -> tuple[list[Interference], list[Samples]]:
    """And the stretches without them."""
    energy = rest = hit_count = count = 0.0
    blanked = []
    for stretch in stretches:
        powers = block_powers(stretch, _PULSE_LEN)
        hit = powers > _PULSE_RISE * np.percentile(powers, 75)
        energy, rest = energy + powers[hit].sum(), rest + powers[~hit].sum()
        hit_count, count = hit_count + hit.sum(), count + len(hit)
        blanked.append(stretch[: len(hit) * _PULSE_LEN] * np.repeat(~hit, _PULSE_LEN))
    found = [Interference("pulses", decibels(energy / rest), hit_count / count)] if rest else []
    return found, blanked


def find_interference(
    stretches: list[Samples], rate_hz: float, bandwidth_hz: float, symbol_s: float
) -> list[Interference]:
    """The strongest first. Each stretch is a burst, or some other part with an even level."""
    # Over less than a symbol, the pilot would stand out.
    bin_count = 1 << min(max(round(math.log2(symbol_s * rate_hz)), 7), 11)
    stretches = [stretch - stretch.mean() for stretch in stretches if len(stretch) >= 4 * bin_count]
    found, stretches = _pulses(stretches)
    if not found:
        return []
    hertz = frequencies(bin_count) * rate_hz
    in_band = abs(hertz) <= bandwidth_hz / 2
    excess, own, hits = np.zeros(bin_count), 0.0, np.zeros(bin_count)
    for stretch in stretches:
        powers = spectrogram(stretch, bin_count)
        density = powers.mean(axis=0)
        # A steady signal lifts its bins' mean, and one that sweeps or hops lifts single cells.
        hit = (powers > _CELL_RISE * np.median(powers[:, in_band])) | (
            density > _STEADY_RISE * np.median(density[in_band])
        )
        excess += (powers * hit).sum(axis=0)
        own += float(powers[~hit].sum())
        hits += hit.mean(axis=0) / len(stretches)
    for kind, bins in (("narrowband", in_band), ("neighbour", ~in_band)):
        # What lies on the other side of the band's edge may be only the skirt of the strongest.
        if own and excess[bins].sum() > 0.01 * excess.sum():
            strongest_hz = float(hertz[np.argmax(excess * bins)])
            share = float(hits[bins].sum()) / bin_count
            found.append(
                Interference(kind, decibels(excess[bins].sum() / own), share, strongest_hz)
            )
    found = [one for one in found if one.power_dbc > _WEAKEST_DBC]
    return sorted(found, key=lambda one: -one.power_dbc)
