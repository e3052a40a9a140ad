"""From measurements to named causes, the likeliest first."""

import math
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from .._ranges import bandwidth_hz, delay_range_s, doppler_range_hz
from .._rates import same_rate
from .._words import counted
from ..io.transfer import describe_losses
from .interference import Interference
from .levels import FLOOR_DB, Levels, decibels
from .reception import Reception, Report, Settings
from .sounding import Sounding
from .spectrum import Band

# Over the Shannon limit, with one bit a symbol and for each further bit. With these, the need of a
# mode is within 1 dB of its figure in docs/sensitivity.md, which is for 1% loss on fast EVA.
_MARGIN_DB, _MARGIN_DB_PER_BIT = 5.0, 1.4
# No code at all needs about as much as a code of this rate, were there one, would by that rule.
_UNCODED_RATE = 1.3
# The header of every preset decodes from about 1 dB.
_HEADER_SNR_DB = 3.0
# A fault this far below the noise that a mode can bear is not worth naming.
_HARMLESS_DB = 3.0
# Jakes fading that just fills the range has an RMS spread of 0.71 of it.
_LARGEST_DOPPLER_SPREAD = 0.8
#: Those that a flag of `otfs rx` cures.
SETTING_CAUSES = frozenset(
    ("sample_type", "channel", "preset", "link_option", "sample_rate", "offset", "mirrored")
)
# Noise through a receiver's own filter is a plateau too, but one that fills most of the spectrum.
_WIDEST_FOREIGN_BAND = 0.8
_NOTABLE_CLIPPING = 0.01
_BITS = {"bpsk": 1, "qpsk": 2}


@dataclass(frozen=True)
class Finding:
    cause: str  #: one of the names in docs/inspect.md
    words: str


def hertz(value: float, unit: str = "Hz") -> str:
    """Such as 1.5 MHz."""
    scale, prefix = next((s, p) for s, p in ((1e6, "M"), (1e3, "k"), (0, "")) if abs(value) >= s)
    return f"{value / (scale or 1):.7g} {prefix}{unit}"


def _rough_hertz(value: float) -> str:
    return hertz(float(f"{value:.3g}"))


def setting_findings(given: Settings, found: Settings) -> Iterator[Finding]:
    if found.preset:
        yield Finding("preset", f"the bursts are of the {found.preset} preset")
    for name, value in found.changes.items():
        yield Finding("link_option", f"the transmitter's {name} is {value}")
    assumed_hz = given.stated_rate_hz or found.link.sample_rate_hz
    if not same_rate(found.rate_hz, assumed_hz):
        rates = f"{hertz(found.rate_hz, 'S/s')}, not {hertz(assumed_hz, 'S/s')}"
        yield Finding("sample_rate", f"the sample rate is {rates}")
    if found.offset_hz != given.offset_hz:
        place = f"{hertz(abs(found.offset_hz))} {'above' if found.offset_hz > 0 else 'below'}"
        yield Finding(
            "offset", f"the signal lies {place if found.offset_hz else 'at'} the centre frequency"
        )
    if found.conjugate and not given.conjugate:
        yield Finding("mirrored", "I and Q are swapped, so the spectrum is mirrored")
    elif given.conjugate and not found.conjugate:
        yield Finding("mirrored", "the spectrum is not mirrored, so it must not be conjugated")


def describe_interferer(one: Interference) -> str:
    level = f"{abs(one.power_dbc):.0f} dB {'above' if one.power_dbc > 0 else 'below'} the rest"
    if one.frequency_hz is None:
        return f"pulses for {one.share:.1%} of the time, with a mean power {level}"
    kind = "a narrowband signal" if one.kind == "narrowband" else "a neighbour outside the band"
    return f"{kind}, strongest at {_rough_hertz(one.frequency_hz)}, {level}"


def _radio_faults(
    levels: Levels, harms: list[tuple[float, Interference]]
) -> Iterator[tuple[float, Finding]]:
    """Each with the power of the disturbance, in dB relative to the signal."""
    clipped = f"{levels.clipped_share:.1%} of the values are clipped; lower the gain"
    yield levels.clipping_dbc, Finding("clipping", clipped)
    weak = f"the level is only {levels.level_db:.0f} dBFS, and rounding drowns it; raise the gain"
    yield levels.rounding_dbc, Finding("low_level", weak)
    image = f"IQ imbalance leaves a mirror image only {-levels.image_dbc:.0f} dB down"
    if levels.image_dbc > -1:
        image = "I or Q is missing, or the two are the same, so the spectrum mirrors itself"
    yield levels.image_dbc, Finding("iq_imbalance", image)
    for harm_dbc, one in harms:
        yield harm_dbc, Finding("interference", f"interference: {describe_interferer(one)}")


def _channel_faults(sounding: Sounding, settings: Settings) -> Iterator[tuple[float, Finding]]:
    range_s, range_hz = delay_range_s(settings.link.frame), doppler_range_hz(settings.link.frame)
    words = (
        f"echoes span {sounding.delay_span_s * 1e6:.3g} µs, beyond the frame's delay range of "
        f"{range_s * 1e6:.3g} µs"
    )
    if sounding.delay_span_s > range_s:
        yield decibels(sounding.late_share), Finding("delay", words)
    sure_hz = math.sqrt(max(0, sounding.doppler_spread_hz**2 - sounding.doppler_error_hz**2))
    if sure_hz > _LARGEST_DOPPLER_SPREAD * range_hz:
        words = (
            f"the Doppler spread is {_rough_hertz(sounding.doppler_spread_hz)} RMS, beyond the "
            f"frame's range of ±{_rough_hertz(range_hz)}; phase noise looks the same"
        )
        # The share of a Gaussian spectrum that lies outside the range.
        yield decibels(math.erfc(range_hz / sure_hz / math.sqrt(2))), Finding("doppler", words)


def _needed_snr_db(burst: Report) -> float:
    if "modulation" not in burst:
        return _HEADER_SNR_DB
    name, rate = burst["modulation"], burst.get("code_rate", "none")
    bits = _BITS.get(name) or math.log2(int(name.removesuffix("qam")))
    bits *= _UNCODED_RATE if rate == "none" else float(Fraction(rate))
    return decibels(2**bits - 1) + _MARGIN_DB + _MARGIN_DB_PER_BIT * (bits - 1)


def median_of(bursts: list[Report], name: str) -> float | None:
    values = [burst[name] for burst in bursts if math.isfinite(burst.get(name, math.nan))]
    return statistics.median(values) if values else None


def _overlapped(reception: Reception) -> int:
    """Failed bursts that the next begins inside, which happens when samples are dropped."""
    # If that happens to every one of several, their frames are shorter than the link's.
    if not reception.delivered and (len(reception.bursts) > 2 or not reception.headers):
        return 0
    slack = 2 * reception.settings.link.tail_len
    return sum(
        burst["outcome"] != "delivered"
        and ("modulation" in burst or burst["outcome"] == "truncated")
        and (
            burst["outcome"] == "truncated"
            or following["sample_start"] < burst["sample_start"] + burst["sample_count"] - slack
        )
        for burst, following in pairwise(reception.bursts)
    )


def failure_findings(
    reception: Reception,
    levels: Levels,
    harms: list[tuple[float, Interference]],
    sounding: Sounding | None,
) -> list[Finding]:
    """Why bursts that were found did not decode."""
    failed = reception.failed
    # Where some headers are read, the mode is what the others would have needed too.
    known = [burst for burst in failed if "modulation" in burst] or failed
    needed_db = statistics.median(map(_needed_snr_db, known))
    faults = list(_radio_faults(levels, harms))
    faults += _channel_faults(sounding, reception.settings) if sounding else []
    faults = [fault for fault in faults if fault[0] > -needed_db - _HARMLESS_DB]
    faults.sort(key=lambda fault: -fault[0])
    findings = [finding for _, finding in faults]

    # The receiver's figure falls with every fault, even a wrong frame. The preambles' is sturdier.
    snr_db = median_of(failed, "snr_db")
    is_distorted = False
    if sounding and (snr_db is None or sounding.snr_db > snr_db + 2 * _HARMLESS_DB):
        snr_db, is_distorted = sounding.snr_db, True
    is_audible = snr_db is None or snr_db > _HEADER_SNR_DB
    if 2 * (overlapped := _overlapped(reception)) >= len(failed) and is_audible and not findings:
        words = f"{counted(overlapped, 'burst')} shorter than sent, as when a receiver overflows"
        return [Finding("lost_samples", f"samples were dropped: {words}")]
    if snr_db is not None and snr_db < needed_db + _HARMLESS_DB:
        mode = "a header"
        if "modulation" in known[0]:
            mode = f"{known[0]['modulation']} at code rate {known[0].get('code_rate')}"
        words = f"the failed bursts have an SNR of {snr_db:.1f} dB, and {mode} wants about "
        weak = Finding("low_snr", f"{words}{needed_db:.0f} dB")
        # Every fault lowers the measured SNR, so noise is blamed only for what they leave over.
        if not faults or faults[0][0] < min(-snr_db - 2 * _HARMLESS_DB, -_HARMLESS_DB):
            findings.insert(0, weak)
    if findings:
        return findings
    if not reception.delivered and (is_distorted or not reception.headers):
        words = (
            "the preambles are clear but the frames are not, as if the transmitter had another link"
        )
        return [Finding("unknown_link", f"{words}; give its file with --link")]
    return [Finding("unexplained", f"{counted(len(failed), 'burst')} failed in a good signal")]


def missing_findings(reception: Reception, is_whole_capture: bool) -> Iterator[Finding]:
    """Why packets are missing though no burst failed."""
    transfer = reception.transfer
    if inner := [run for run in transfer["missing"] if run[0] > 0]:
        count = sum(last - first + 1 for first, last in inner)
        losses = describe_losses({"missing": inner, "lost_packets": count, "end_missing": False})
        words = "no trace of their bursts, so samples were dropped or the signal faded"
        yield Finding("lost_bursts", f"{losses}; there is {words}")
    if is_whole_capture:
        ends = ["starts after the first packet"] * (len(transfer["missing"]) > len(inner))
        cut = reception.is_cut_by_the_end(reception.bursts[-1]) and not transfer["repeated_packets"]
        ends += ["ends before the last packet does"] * (transfer["end_missing"] or cut)
        if ends:
            yield Finding("cut_short", f"the capture {' and '.join(ends)}")


def absence_findings(
    levels: Levels, interferers: list[Interference], bands: list[Band], given: Settings
) -> list[Finding]:
    """Why no burst was found at all."""
    if levels.peak_db == FLOOR_DB:
        return [Finding("silence", "there are no samples but zeros")]
    rate_hz, link_width = given.rate_hz, bandwidth_hz(given.link.frame) / given.rate_hz
    is_ours = [math.isclose(band.width, link_width, rel_tol=0.1) for band in bands]
    # With nothing of our width beside it, a narrow signal has nothing to interfere with.
    if not any(is_ours):
        interferers = [one for one in interferers if one.kind == "pulses"]
    bands = [band for band in bands if band.width < _WIDEST_FOREIGN_BAND]
    harms = [(one.harm_dbc, one) for one in interferers]
    faults = sorted(_radio_faults(levels, harms), key=lambda fault: -fault[0])
    findings = [
        finding for power_db, finding in faults if power_db > -_HEADER_SNR_DB - _HARMLESS_DB
    ]
    lesser = [one for _, one in faults if one.cause == "clipping" and one not in findings]
    lesser = lesser if levels.clipped_share > _NOTABLE_CLIPPING else []
    if link_width > 1:
        widths = f"{hertz(rate_hz)} wide, and the link {hertz(bandwidth_hz(given.link.frame))}"
        findings.insert(0, Finding("narrow_capture", f"the capture is only {widths}"))
    if bands:
        words = (
            f"a signal {_rough_hertz(bands[0].width * rate_hz)} wide at "
            f"{_rough_hertz(round(bands[0].centre * rate_hz, -2))} matches no preset; "
            "it is another system's, or needs --link"
        )
        return [*findings, Finding("unknown_signal", words), *lesser]
    words = (
        f"there is only noise, or a signal that fills the band, at {levels.level_db:.0f} dBFS; "
        "check the frequency, gain and antenna, and that the transmitter was on"
    )
    return [*findings, Finding("no_signal", words), *lesser]
