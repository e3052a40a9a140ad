"""Finding the preset, sample rate, offset and mirroring under which a capture decodes.

Only the receiver judges a guess, so nothing here depends on how a burst is laid out.
"""

import contextlib
import itertools
import math
import statistics
from collections.abc import Iterator
from dataclasses import replace

from .._ranges import bandwidth_hz
from ..presets import PRESET_NAMES, preset
from .excerpt import Samples, onset, without_pauses
from .reception import Reception, Settings, receive
from .sounding import sound_preambles
from .spectrum import Band, occupied_bands, repetition_lag

_TRIAL_LEN = 1 << 17
_LONGEST_PROBE = 1 << 20
_LARGEST_RATE_RATIO = 64
# How far a band's measured width may be from the truth, in fading and at 5 dB of SNR.
_WIDTH_TOLERANCE = 0.1
# How far the rate that the cyclic prefix gives may be from the truth.
_RATE_TOLERANCE = 0.004
# A signal that all but fills the capture shows no edges.
_FULL_BAND = Band(centre=0.0, width=0.92, rise_db=0.0)
_LEAST_PREAMBLES = 3
_PREAMBLE_REPEATS = (3, 4, 5, 6, 8, 10, 12, 16)
# What USRPs, RTL-SDRs, Airspys, HackRFs and sound cards are commonly set to.
_COMMON_RATES_HZ = sorted(
    {clock_hz / n for clock_hz in (100e6, 125e6, 200e6, 245.76e6) for n in range(2, 130, 2)}
    | {1e6 * whole for whole in range(1, 62)}
    | {1.92e6 * factor for factor in (1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20)}
    | {44.1e3, 48e3, 96e3, 192e3, 250e3, 500e3}
    | {1.5e6, 1.6e6, 1.8e6, 2.048e6, 2.4e6, 2.5e6, 2.56e6, 3.2e6}
)


def _links(given: Settings) -> Iterator[Settings]:
    yield given
    for name in PRESET_NAMES:
        if (link := preset(name)) != given.link:
            yield replace(given, link=link, preset=name)


def _can_hold(settings: Settings) -> bool:
    link = settings.link
    return (
        bandwidth_hz(link.frame) <= settings.rate_hz <= _LARGEST_RATE_RATIO * link.sample_rate_hz
        and abs(settings.offset_hz) <= settings.rate_hz / 2
    )


def _roundness(rate_hz: float) -> int:
    return len(f"{rate_hz:.0f}".rstrip("0"))


def _rates_for(probe: Samples, band: Band, settings: Settings) -> Iterator[float]:
    """The sample rates at which this band would be the link's signal, the likeliest first."""
    link = settings.link
    rough_hz = bandwidth_hz(link.frame) / band.width
    tolerance = _WIDTH_TOLERANCE + 0.004 / band.width
    for rate_hz in dict.fromkeys((settings.rate_hz, link.sample_rate_hz)):
        if math.isclose(rate_hz, rough_hz, rel_tol=3 * tolerance):
            yield rate_hz
    spacing_hz = link.frame.subcarrier_spacing_hz
    if not _can_hold(replace(settings, stated_rate_hz=rough_hz * 1.1, offset_hz=0)):
        return
    if len(probe) > 16 * rough_hz / spacing_hz:
        fine_hz = spacing_hz * repetition_lag(probe, rough_hz / spacing_hz, min(tolerance, 0.3))
        near = [r for r in _COMMON_RATES_HZ if math.isclose(r, fine_hz, rel_tol=_RATE_TOLERANCE)]
        close = [r for r in near if math.isclose(r, fine_hz, rel_tol=_RATE_TOLERANCE / 8)]
        yield from sorted((r for r in near if _roundness(r) <= 4 or r in close), key=_roundness)
        yield float(f"{fine_hz:.5g}")
        yield from near
    # The prefix may not stand out, as when a stronger signal shares the capture.
    near = [r for r in _COMMON_RATES_HZ if math.isclose(r, rough_hz, rel_tol=tolerance)]
    yield from sorted(near, key=_roundness)[:3]


def _both_ways(settings: Settings) -> Iterator[Settings]:
    yield settings
    yield replace(settings, conjugate=not settings.conjugate)


def _as_tuned(given: Settings) -> Iterator[Settings]:
    for settings in _links(given):
        for rate_hz in dict.fromkeys((given.stated_rate_hz, None)):
            for offset_hz in dict.fromkeys((given.offset_hz, 0.0)):
                yield from _both_ways(
                    replace(settings, stated_rate_hz=rate_hz, offset_hz=offset_hz)
                )


def _by_spectrum(probe: Samples, given: Settings) -> Iterator[Settings]:
    probe = without_pauses(probe)
    for band in [*occupied_bands(probe), _FULL_BAND]:
        for settings in _links(given):
            for rate_hz in dict.fromkeys(_rates_for(probe, band, settings)):
                offset_hz = band.centre * rate_hz
                yield from _both_ways(
                    replace(settings, stated_rate_hz=rate_hz, offset_hz=offset_hz)
                )


def _near(settings: Settings) -> Iterator[Settings]:
    """What may be amiss when preambles are found and little else."""
    link = settings.link
    for repeats in _PREAMBLE_REPEATS:
        change = {"preamble_repeats": repeats}
        with contextlib.suppress(ValueError):
            if repeats != link.preamble_repeats:
                yield replace(settings, link=link.replace(**change), changes=change)


def _trial(probe: Samples, settings: Settings) -> Reception:
    length = _TRIAL_LEN * settings.rate_hz / settings.link.sample_rate_hz
    return receive(probe[: round(length)], settings)


def _recentred(probe: Samples, settings: Settings, given: Settings) -> Settings | None:
    """With the offset that the receiver itself measures, searching as widely as it can."""
    link = settings.link
    wide = link
    with contextlib.suppress(ValueError):
        wide = link.replace(max_carrier_offset_hz=link.sample_rate_hz / 16)
    bursts = _trial(probe, replace(settings, link=wide)).bursts
    if not bursts:
        return None
    sure = [burst for burst in bursts if "modulation" in burst] or bursts
    rest_hz = statistics.median(burst["carrier_offset_hz"] for burst in sure)
    offset_hz = settings.offset_hz + (-rest_hz if settings.conjugate else rest_hz)
    offset_hz = math.remainder(offset_hz, settings.rate_hz)
    reach_hz = max(link.max_carrier_offset_hz, link.frame.subcarrier_spacing_hz)
    for plain_hz in (given.offset_hz, 0.0):
        if abs(offset_hz - plain_hz) <= link.max_carrier_offset_hz:
            return replace(settings, offset_hz=plain_hz)
    return replace(settings, offset_hz=round(offset_hz, -math.floor(math.log10(reach_hz / 5))))


def _beats(challenger: Reception, holder: Reception) -> bool:
    """Near the threshold a harmless change gains a burst by luck, so the lead must be clear."""
    ours, theirs = challenger.settings, holder.settings
    # Among so many guesses, some find a false preamble in another system's signal.
    if not challenger.headers and (
        len(challenger.bursts) < _LEAST_PREAMBLES
        or not sound_preambles(challenger.samples, challenger.bursts, ours.link)
    ):
        return False
    # Where bursts fail for another reason, a small change may save a few by chance.
    is_touch_up = (ours.link.frame, ours.conjugate) == (theirs.link.frame, theirs.conjugate)
    is_touch_up &= ours.preset == theirs.preset
    if is_touch_up and 1.5 * len(holder.bursts) > len(challenger.bursts) and not challenger.is_good:
        return False
    return challenger.score > (1.5 * holder.score + 2 if holder.score else 0)


def _is_fine_tuning(guess: Settings, held: Settings) -> bool:
    """A small change of rate or offset, but not so small that the receiver follows it anyway."""
    if (guess.link, guess.conjugate) != (held.link, held.conjugate):
        return False
    rate_error = abs(guess.rate_hz / held.rate_hz - 1)
    moved = abs(guess.offset_hz - held.offset_hz) > guess.link.max_carrier_offset_hz
    return rate_error < 5 * _RATE_TOLERANCE and (moved or rate_error > _RATE_TOLERANCE / 20)


def best_reception(samples: Samples, given: Settings) -> Reception:
    """Of all the samples, under the given settings unless others do clearly better."""
    as_given = receive(samples, given)
    if as_given.is_good:
        return as_given
    first = onset(samples)
    probe = samples[first : first + _LONGEST_PROBE]
    is_short = len(as_given.samples) <= _TRIAL_LEN
    best, tried = as_given if is_short else _trial(probe, given), [given]

    def guesses() -> Iterator[Settings | None]:
        # Headers prove the link and the mirroring, and leave only the fine tuning open.
        yield from itertools.takewhile(lambda _: not best.reads_headers, _as_tuned(given))
        for settings in filter(_can_hold, _by_spectrum(probe, given)):
            if not best.reads_headers or _is_fine_tuning(settings, best.settings):
                yield _recentred(probe, settings, given)
        if best.bursts and not best.reads_headers:
            yield from _near(best.settings)

    for settings in guesses():
        if settings is None or settings in tried or not _can_hold(settings):
            continue
        tried.append(settings)
        if _beats(trial := _trial(probe, settings), best):
            best = trial
            if best.is_good:
                break
    if best.settings == given:
        return as_given
    found = receive(samples, best.settings)
    return found if _beats(found, as_given) else as_given
