"""Say why a capture does not decode, and print the command that will.

It tries every preset, sample type, sample rate, offset and mirroring, then measures the level,
clipping, interference, SNR, delay and Doppler. It takes the flags of `otfs rx` as its first guess.
The exit status is 0 if the printed command decodes everything that was examined, and 1 if not.
"""

import argparse
import collections
import math
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ... import _plots
from ..._checks import require_range
from ..._ranges import delay_range_s, doppler_range_hz
from ..._words import counted
from ...diagnosis.causes import SETTING_CAUSES, describe_interferer, hertz, median_of
from ...diagnosis.examination import Diagnosis, examine_recording
from ...diagnosis.picture import draw
from ...io.output import check_output
from ..diagnoses import given_settings, rx_command
from ..options.antennas import one_antenna_link
from ..options.capture import add_capture_options, recording_from, tuning_from
from ..options.link import add_link_options, link_files, link_from
from ..transfers import LOSS_STATUS, print_result

EXAMPLE = """otfs inspect capture.cf32
  otfs inspect --plot capture.png --json capture.wav"""

_JSON_VERSION = 1
_DEFAULT_LEN, _LARGEST_LEN = 1 << 23, 1 << 26
_OUTPUT_NAME = "received.bin"
_OUTCOME_WORDS = {
    "delivered": "delivered",
    "crc_error": "failed the CRC",
    "header_error": "with an unreadable header",
    "truncated": "cut short",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", metavar="IN", help="the sample file to examine")
    add("--json", action="store_true", help="print the report as JSON, with every burst")
    add("--plot", metavar="FILE", help="draw the spectrogram and the bursts as .png, .svg or .pdf")
    add("--start", type=float, metavar="S", help="examine from here (default: the loudest part)")
    add(
        "--duration", type=float, metavar="S", help="examine this much (default: 8 million samples)"
    )
    add("--frequency", type=float, metavar="HZ", help="the signal's, if IN gives its own centre")
    add_capture_options(parser)
    add_link_options(parser, sending=False, receiving=True)


def _finite(value: Any) -> Any:
    """JSON has no NaN."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _report(diagnosis: Diagnosis, command: str | None) -> dict[str, Any]:
    reception, recording = diagnosis.reception, diagnosis.recording
    settings, link = reception.settings, reception.settings.link
    assert recording is not None
    start_s = diagnosis.first_sample / settings.rate_hz
    causes = [finding.cause for finding in diagnosis.findings]
    return {
        "version": _JSON_VERSION,
        "ok": SETTING_CAUSES.issuperset(causes) and reception.delivered > 0,
        "cause": causes[0] if causes else None,
        "findings": [asdict(finding) for finding in diagnosis.findings],
        "command": command,
        "format": recording.format,
        "datatype": recording.datatype,
        "sample_count": recording.sample_count,
        "sample_rate_hz": settings.rate_hz,
        "frequency_hz": recording.frequency_hz,
        "offset_hz": settings.offset_hz,
        "conjugate": settings.conjugate,
        "start_s": start_s,
        "duration_s": len(diagnosis.samples) / settings.rate_hz,
        **asdict(diagnosis.levels),
        "interference": [asdict(one) for one in diagnosis.interferers],
        "snr_db": median_of(reception.bursts, "snr_db"),
        "failed_snr_db": median_of(reception.failed, "snr_db"),
        "preamble_snr_db": diagnosis.sounding and diagnosis.sounding.snr_db,
        "carrier_offset_hz": median_of(reception.bursts, "carrier_offset_hz"),
        "delay_span_s": diagnosis.sounding and diagnosis.sounding.delay_span_s,
        "delay_range_s": delay_range_s(link.frame),
        "doppler_spread_hz": diagnosis.sounding and diagnosis.sounding.doppler_spread_hz,
        "doppler_range_hz": doppler_range_hz(link.frame),
        "packets": sum(burst["packets"] for burst in reception.bursts),
        "repeated_packets": reception.transfer["repeated_packets"],
        "bursts": [
            {
                "start_s": start_s + burst["sample_start"] / link.sample_rate_hz,
                **{
                    name: value
                    for name, value in burst.items()
                    if name not in ("header", "message")
                },
            }
            for burst in reception.bursts
        ],
    }


def _lines(report: dict[str, Any], diagnosis: Diagnosis) -> Iterator[tuple[str, str]]:
    total_s = report["sample_count"] / report["sample_rate_hz"]
    words = f"{report['format']}, {report['datatype']}, {total_s:.4g} s at "
    words += hertz(report["sample_rate_hz"], "S/s")
    if report["frequency_hz"]:
        words += f" around {hertz(report['frequency_hz'])}"
    if len(diagnosis.samples) < report["sample_count"]:
        words += f"; examined {report['duration_s']:.4g} s from {report['start_s']:.4g} s"
    yield "capture", words
    yield (
        "level",
        f"{report['level_db']:.1f} dBFS, peak {report['peak_db']:.1f} dBFS, "
        f"{report['clipped_share']:.2%} clipped, DC {report['dc_dbc']:.0f} dBc, "
        f"image {report['image_dbc']:.0f} dBc",
    )
    yield "interference", "; ".join(map(describe_interferer, diagnosis.interferers)) or "none"
    outcomes = collections.Counter(burst["outcome"] for burst in report["bursts"])
    words = ", ".join(f"{n:,} {_OUTCOME_WORDS.get(name, name)}" for name, n in outcomes.items())
    if report["repeated_packets"]:
        words += f"; {counted(report['repeated_packets'], 'repeated packet')}"
    yield "bursts", words or "none"
    if report["snr_db"] is not None:
        words = f"SNR {report['snr_db']:.1f} dB"
        if report["failed_snr_db"] is not None:
            words += f" ({report['failed_snr_db']:.1f} dB in the failed bursts)"
        if report["preamble_snr_db"] is not None:
            words += f", {report['preamble_snr_db']:.1f} dB in the preambles"
        yield "signal", f"{words}, carrier offset {round(report['carrier_offset_hz']):+,} Hz"
    if diagnosis.sounding:
        yield (
            "channel",
            f"echoes span {report['delay_span_s'] * 1e6:.1f} µs "
            f"(range {report['delay_range_s'] * 1e6:.1f} µs), "
            f"Doppler spread {report['doppler_spread_hz']:,.0f} Hz RMS "
            f"(range ±{report['doppler_range_hz']:,.0f} Hz)",
        )
    for index, finding in enumerate(diagnosis.findings):
        yield "and" if index else "cause", finding.words
    if not diagnosis.findings:
        yield "cause", "none: the capture decodes"
    if report["command"]:
        yield "decode with" if report["ok"] else "best command", report["command"]


def run(args: argparse.Namespace) -> int:
    recording = recording_from(args)
    if recording.sample_count is None:
        raise ValueError(f"{args.input}: a pipe cannot be read twice; save it to a file first")
    link, tuning = one_antenna_link(args, link_from(args, recording)), tuning_from(args, recording)
    given = given_settings(recording, link, tuning)
    tuning.check(recording, given.rate_hz)
    length = _DEFAULT_LEN
    if args.duration is not None:
        limits_s = 1 / given.rate_hz, _LARGEST_LEN / given.rate_hz
        require_range("--duration", args.duration, *limits_s, "in seconds, at this sample rate")
        length = round(args.duration * given.rate_hz)
    if args.start is not None:
        require_range("--start", args.start, 0, 1e9, "in seconds")
    if args.plot is not None:
        _plots.picture_format(args.plot)
        check_output(args.plot, [*recording.paths, *link_files(args)])

    diagnosis = examine_recording(recording, given, length, args.start)
    command = None
    if diagnosis.reception.headers:
        taken = Path(args.input).name == _OUTPUT_NAME
        command = rx_command(args, given, diagnosis, "payload.bin" if taken else _OUTPUT_NAME)
    report = _report(diagnosis, command)
    text = "\n".join(f"{name:14}{words}" for name, words in _lines(report, diagnosis))
    print_result(_finite(report) if args.json else text, None)
    if args.plot is not None:
        _plots.save(draw(diagnosis, Path(args.input).name), args.plot)
    return 0 if report["ok"] else LOSS_STATUS
