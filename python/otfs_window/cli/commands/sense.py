"""Find the echoes in a capture of data bursts, or measure its channel for replay.

The sent samples are given with --sent, or rebuilt from the packets that decode. Then delays count
from the strongest echo. Everything in the span is integrated coherently.
"""

import argparse
import dataclasses
import io
import warnings
from typing import Any

import numpy as np

from ... import _plots, sensing, windows
from ..._checks import require_range
from ..._native import LinkConfig
from ...io.output import check_distinct, check_output, write_file
from ...io.recording import Recording
from ...io.response_file import write_response
from ...io.span import read_span
from ...io.window_choice import full_window_name
from ...sensing.observation import DELAY_REACH, Samples
from ...sensing.preparation import sensed_region
from ...sensing.search import LARGEST_SAMPLE_COUNT
from ..arguments import flag_of, given_flags
from ..options.antennas import one_antenna_link
from ..options.capture import add_capture_options, recording_from, tuning_from
from ..options.link import add_link_options, link_files, link_from
from ..transfers import print_result

EXAMPLE = "otfs sense --sent sent.cf32 --carrier-hz 4e9 --plot map.png received.cf32"

_JSON_VERSION = _MAP_VERSION = 1
_SEARCH_FLAGS: dict[str, tuple[Any, str, str]] = {
    "min_delay_s": (float, "S", "the earliest echo (default: one prefix before 0)"),
    "max_delay_s": (float, "S", "the latest echo (default: one symbol)"),
    "max_doppler_hz": (float, "HZ", "either way (default: half the subcarrier spacing)"),
    "false_alarm_rate": (float, "P", "of a whole map, from noise alone (default: 0.001)"),
    "max_targets": (int, "N", "the search ends at this many (default: 32)"),
    "window": (full_window_name, "NAME", f"{', '.join(windows.NAMES)} (default: dolph-chebyshev)"),
    "sidelobe_db": (float, "DB", "of the Dolph-Chebyshev window (default: -60)"),
    "window_axis": (str, "AXIS", "time, frequency or both (default: both)"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", metavar="IN", help="the received samples")
    add("--sent", metavar="TX", help="the sent samples, which began when IN did")
    add("--sent-rate", type=float, metavar="HZ", help="of TX (default: its own, or as for IN)")
    add("--align", action="store_true", help="TX began at an unknown time; find it in IN")
    add("--start-s", type=float, default=0, metavar="S", help="where in IN the span begins")
    add("--span-s", type=float, metavar="S", help="how long it is (default: the rest of IN)")
    add(
        "--carrier-hz",
        "--frequency",
        dest="frequency",
        type=float,
        metavar="HZ",
        help="the signal's, which gives speeds (default: the recording's)",
    )
    add("--wave-speed", type=float, metavar="M_PER_S", help="343 in air (default: light's)")
    add("--json", action="store_true", help="print the targets as JSON")
    add("--plot", metavar="PICTURE", help="draw the delay-Doppler map: .png, .svg or .pdf")
    add("--save-map", metavar="X.npz", help="store the map and its axes")
    add("--save-channel", metavar="H.npz", help="sound the channel, for --channel-file; or .mat")
    group = parser.add_argument_group("search")
    for name, (kind, metavar, meaning) in _SEARCH_FLAGS.items():
        group.add_argument(flag_of(name), type=kind, metavar=metavar, help=meaning)
    add_capture_options(parser)
    add_link_options(parser, sending=False, receiving=True, default_preset="mobile")


def _link(args: argparse.Namespace, *recordings: Recording | None) -> LinkConfig:
    stored = next((each for each in recordings if each and each.link), None)
    return one_antenna_link(args, link_from(args, stored))


def _search(args: argparse.Namespace, *recordings: Recording | None) -> sensing.Search:
    settings = given_flags(args, _SEARCH_FLAGS)
    if "sidelobe_db" in settings and settings.get("window") not in (None, "dolph-chebyshev"):
        raise ValueError("--sidelobe-db is for the Dolph-Chebyshev window")
    if args.sent is None and (args.align or args.sent_rate is not None):
        raise ValueError("--align and --sent-rate need --sent")
    if args.wave_speed is not None:
        settings["wave_speed_m_per_s"] = args.wave_speed
    stored_hz = next((each.frequency_hz for each in recordings if each and each.frequency_hz), None)
    carrier_hz = stored_hz if args.frequency is None else args.frequency
    return sensing.Search(**settings, carrier_hz=carrier_hz, align=args.align)


def _received(args: argparse.Namespace, recording: Recording, link: LinkConfig) -> Samples:
    rate_hz = link.sample_rate_hz
    stored_hz, longest_s = recording.sample_rate_hz or rate_hz, LARGEST_SAMPLE_COUNT / rate_hz
    too_long = ValueError(
        f"{args.input}: at most {longest_s:.3g} s can be integrated at once; give --span-s"
    )
    require_range("--start-s", args.start_s, 0, 1e9)
    if args.span_s is not None:
        require_range("--span-s", args.span_s, 0, longest_s, "2^24 samples")
    elif (recording.sample_count or 0) / stored_hz - args.start_s > longest_s:
        raise too_long
    count = LARGEST_SAMPLE_COUNT + 1 if args.span_s is None else round(args.span_s * rate_hz)
    # Here a carrier is of use even where the recording gives no centre to tune from.
    tuned = (
        args if recording.frequency_hz else argparse.Namespace(**vars(args) | {"frequency": None})
    )
    first = round(args.start_s * rate_hz)
    samples = read_span(recording, stored_hz, rate_hz, first, count, tuning_from(tuned, recording))
    if len(samples) > LARGEST_SAMPLE_COUNT:
        raise too_long
    if not len(samples):
        raise ValueError(f"{args.input}: has no samples in the span")
    return samples


def _sent(
    args: argparse.Namespace,
    recording: Recording,
    link: LinkConfig,
    search: sensing.Search,
    count: int,
) -> tuple[Samples, int]:
    """The sent samples that can be heard in the span, and how many come before it."""
    rate_hz, region = link.sample_rate_hz, sensed_region(link, search)
    stored_hz = recording.sample_rate_hz or args.sample_rate or rate_hz
    if args.align:
        return read_span(recording, stored_hz, rate_hz, 0, LARGEST_SAMPLE_COUNT), 0
    start, reach = round(args.start_s * rate_hz), link.frame.prefix_len + 2 * DELAY_REACH
    first = max(start - region.last_delay - reach, 0)
    end = max(start + count - region.first_delay + reach, first)
    return read_span(recording, stored_hz, rate_hz, first, end - first), start - first


def _save_map(path: str, scene: sensing.Scene) -> None:
    content = io.BytesIO()
    arrays = {name: getattr(scene, name) for name in ("power_db", "delays_s", "dopplers_hz")}
    np.savez(content, **arrays, otfs_map_version=_MAP_VERSION)
    write_file(path, content.getvalue())


def _describe(scene: sensing.Scene, report: dict[str, Any]) -> str:
    lines = [
        f"{scene.span_s * 1e3:.4g} ms from {report['start_s']:.6g} s, in bins of "
        f"{scene.delay_bin_s * 1e6:.3g} us and {scene.doppler_bin_hz:.3g} Hz; "
        f"threshold {scene.threshold_db:.1f} dB"
    ]
    with_speed = report["carrier_hz"] is not None
    heading = "  delay us  Doppler Hz  power dB  SNR dB" + "     range m  speed m/s" * with_speed
    lines.append(heading if scene.targets else "no targets")
    for each in scene.targets:
        line = f"{each.delay_s * 1e6:10.4f}{each.doppler_hz:12.2f}{each.power_db:10.1f}"
        motion = f"{each.range_m:12.2f}{each.speed_m_per_s:11.2f}" if with_speed else ""
        lines.append(f"{line}{each.snr_db:8.1f}{motion}")
    if channel := report["channel"]:
        lines.append(
            f"channel: {channel['snapshots']} snapshots of {channel['taps']} taps over "
            f"{channel['span_s'] * 1e3:.4g} ms, leaving {channel['residual_db']:.1f} dB unexplained"
        )
    return "\n".join(lines)


def _channel_report(sounding: sensing.Sounding, start_s: float) -> dict[str, Any]:
    snapshots, taps = sounding.response.h.shape
    return {
        "snapshots": snapshots,
        "taps": taps,
        "start_s": start_s + sounding.start_s,
        "span_s": sounding.span_s,
        "carrier_offset_hz": sounding.carrier_offset_hz,
        "residual_db": sounding.residual_db,
    }


def run(args: argparse.Namespace) -> int:
    recording = recording_from(args)
    sent_recording = args.sent and Recording(args.sent, sample_rate_hz=args.sent_rate)
    link = _link(args, recording, sent_recording)
    search = _search(args, recording, sent_recording)
    outputs = [path for path in (args.plot, args.save_map, args.save_channel) if path is not None]
    inputs = [*recording.paths, *(sent_recording.paths if args.sent else ()), *link_files(args)]
    check_distinct(outputs)
    for path in outputs:
        check_output(path, inputs)
    if args.plot is not None:
        _plots.picture_format(args.plot)

    received = _received(args, recording, link)
    sent, lead = (
        _sent(args, sent_recording, link, search, len(received)) if args.sent else (None, 0)
    )
    scene = sensing.sense(link, received, sent, search, sent_lead_samples=lead)
    report = {
        "version": _JSON_VERSION,
        "targets": [dataclasses.asdict(target) for target in scene.targets],
        "complete": scene.complete,
        "start_s": args.start_s + scene.start_s,
        "span_s": scene.span_s,
        "delay_bin_s": scene.delay_bin_s,
        "doppler_bin_hz": scene.doppler_bin_hz,
        "threshold_db": scene.threshold_db,
        "false_alarm_rate": search.false_alarm_rate,
        "carrier_hz": search.carrier_hz,
        "channel": None,
    }
    if args.save_channel is not None:
        sounding = sensing.sound_channel(link, received, sent, search, sent_lead_samples=lead)
        write_response(args.save_channel, sounding.response)
        report["channel"] = _channel_report(sounding, args.start_s)
        if sounding.span_s < scene.span_s / 2:
            warnings.warn("only the longest unbroken run of bursts was sounded", stacklevel=1)
    elif not scene.complete:
        warnings.warn("the search ended at --max-targets; there may be more", stacklevel=1)
    if args.save_map is not None:
        _save_map(args.save_map, scene)
    if args.plot is not None:
        _plots.save(scene.plot(), args.plot)
    piped = next((path for path in outputs if path in ("-", "/dev/stdout")), None)
    print_result(report if args.json else _describe(scene, report), piped)
    return 0
