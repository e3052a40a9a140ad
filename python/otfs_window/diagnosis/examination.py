"""One capture, examined from end to end."""

import copy
import statistics
from dataclasses import dataclass, replace

from .._native import kernel
from .._ranges import bandwidth_hz
from ..io.recording import RAW, Recording
from ..io.tuning import centred
from . import causes
from .causes import Finding
from .excerpt import LoudestStretch, Samples, usable, without_pauses
from .interference import Interference, find_interference
from .levels import Levels, decibels, measure_levels
from .reception import Reception, Report, Settings
from .sample_type import likelier_datatype
from .search import best_reception
from .sounding import Sounding, sound_preambles
from .spectrum import occupied_bands

_MOST_STRETCHES = 100
_STRETCH_LEN = 1 << 13
_MOST_CHANNELS_TRIED = 8


@dataclass(frozen=True)
class Diagnosis:
    findings: list[Finding]  #: the likeliest first; none if all is well
    samples: Samples  #: those examined, as they were captured
    reception: Reception  #: under the best settings
    levels: Levels
    interferers: list[Interference]
    sounding: Sounding | None
    #: The file as it had to be read, and where in it `samples` begin.
    recording: Recording | None = None
    first_sample: int = 0


def _interferers(samples: Samples, reception: Reception) -> list[Interference]:
    """Among the failed bursts, or else among any, or else anywhere."""
    settings, link = reception.settings, reception.settings.link
    if bursts := reception.failed or reception.bursts:
        samples, rate_hz = reception.samples, link.sample_rate_hz
        spans = [
            (max(0, round(b["sample_start"])), b["sample_count"] - link.tail_len) for b in bursts
        ]
    else:
        rate_hz = settings.rate_hz
        samples = centred(samples, settings.offset_hz / rate_hz, settings.conjugate)
        spans = [(start, _STRETCH_LEN) for start in range(0, len(samples), _STRETCH_LEN)]
    stretches = [
        samples[start : start + max(0, min(count, 4 * _STRETCH_LEN))]
        for start, count in spans[:: len(spans) // _MOST_STRETCHES + 1]
    ]
    symbol_s = 1 / link.frame.subcarrier_spacing_hz
    return find_interference(stretches, rate_hz, bandwidth_hz(link.frame), symbol_s)


def _left_of(
    captured: list[Interference], remaining: list[Interference], failed: list[Report]
) -> list[tuple[float, Interference]]:
    """Each as captured, with the harm in dBc of its remains, or of the hole that it leaves."""
    harms = []
    for one in captured:
        name = "blanked_share" if one.kind == "pulses" else "notched_share"
        hole = statistics.mean(burst.get(name, 0.0) for burst in failed)
        remains = [other.harm_dbc for other in remaining if other.kind == one.kind]
        harms.append((max([decibels(hole), *remains]), one))
    return harms


def _conditioned(reception: Reception) -> Reception:
    """With the samples rid of what interference the receiver can remove."""
    link = reception.settings.link
    if not (link.conditioning and reception.bursts):
        return reception
    conditioner = kernel.Conditioner(
        link.sample_rate_hz, bandwidth_hz(link.frame), link.max_carrier_offset_hz
    )
    return replace(reception, samples=conditioner.process(reception.samples, last=True))


def examine_samples(samples: Samples, given: Settings, is_whole_capture: bool = False) -> Diagnosis:
    samples, bad_count = usable(samples)
    reception = best_reception(samples, given)
    link, failed = reception.settings.link, reception.failed
    levels = measure_levels(samples)
    interferers = _interferers(samples, reception)
    conditioned = _conditioned(reception)
    sounding = sound_preambles(conditioned.samples, failed or reception.bursts, link)

    findings = list(causes.setting_findings(given, reception.settings))
    if bad_count > len(samples) / 1000 and (failed or not reception.bursts):
        words = f"{bad_count / len(samples):.1%} of the samples are NaN, infinite or absurdly large"
        findings.append(Finding("bad_samples", words))
    if not reception.bursts:
        findings += causes.absence_findings(
            levels, interferers, occupied_bands(without_pauses(samples)), given
        )
    elif not failed:
        findings += causes.missing_findings(reception, is_whole_capture)
    elif reception.transfer["lost_packets"] or not reception.transfer["repeated_packets"]:
        left = _left_of(interferers, _interferers(samples, conditioned), failed)
        if any("image_db" in burst for burst in failed):
            levels_left = replace(levels, image_dbc=measure_levels(conditioned.samples).image_dbc)
        else:
            levels_left = levels
        findings += causes.failure_findings(reception, levels_left, left, sounding)
    return Diagnosis(findings, samples, reception, levels, interferers, sounding)


def _excerpt(
    recording: Recording, length: int, start_s: float | None, rate_hz: float
) -> tuple[Samples, int]:
    stretch, wanted = LoudestStretch(length), round((start_s or 0) * rate_hz)
    position = 0
    for chunk in recording.chunks(min(length, 1 << 16)):
        first, position = position, position + len(chunk)
        if start_s is None:
            stretch.add(chunk)
        elif position > wanted:
            stretch.add(chunk[max(0, wanted - first) : wanted + length - first])
            if position >= wanted + length:
                break
    if wanted >= position > 0:
        raise ValueError(f"{recording.path}: lasts only {position / rate_hz:.6g} s")
    return stretch.samples(), wanted + stretch.first_sample


def examine_recording(
    recording: Recording, given: Settings, length: int, start_s: float | None = None
) -> Diagnosis:
    """Of about `length` samples: those from `start_s`, or by default the loudest."""

    def examined(datatype: str | None, channel: int | None) -> Diagnosis:
        reread = copy.copy(recording)
        reread.channel = channel
        if datatype:
            reread = Recording(
                recording.path,
                datatype=datatype,
                sample_rate_hz=recording.sample_rate_hz,
                channel=channel,
                channel_count=recording.channel_count,
            )
        samples, first = _excerpt(reread, length, start_s, given.rate_hz)
        diagnosis = examine_samples(samples, given, len(samples) == reread.sample_count)
        return replace(diagnosis, recording=reread, first_sample=first)

    def blaming(diagnosis: Diagnosis, cause: str, words: str) -> Diagnosis:
        return replace(diagnosis, findings=[Finding(cause, words), *diagnosis.findings])

    datatype = None
    if recording.format == RAW:
        datatype = likelier_datatype(recording.path, recording.datatype)
    best = examined(None, recording.channel)
    if datatype and not best.reception.is_good:
        other = examined(datatype, recording.channel)
        if other.reception.score >= best.reception.score:
            assumed = recording.datatype.removesuffix("_le")
            return blaming(other, "sample_type", f"the samples are {datatype}, not {assumed}")
    for channel in range(min(recording.channel_count, _MOST_CHANNELS_TRIED)):
        if channel != recording.channel and not best.reception.bursts:
            other = examined(None, channel)
            if other.reception.bursts:
                return blaming(other, "channel", f"the signal is in channel {channel}")
    return best
