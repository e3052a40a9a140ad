"""Receive a file from a sample file or a radio.

IN is raw samples (.cf32, .ci16, .ci8, .cu8), SigMF, IQ WAV, .npy or a File Meta Sink recording.
With --preset acoustic or --sound-carrier-hz, a WAV file is ordinary sound.
The payloads of the good packets go to FILE, in order. IN and FILE may be "-". The exit status is 1
if a packet was lost or none was found; `otfs inspect` tells why. A radio listens until a file's
last packet, the end of --duration, or Ctrl-C.
"""

import argparse
import sys
from dataclasses import asdict
from typing import Any

from gnuradio import gr

from ..._checks import require_range
from ..._native import LinkConfig
from ..._words import counted
from ...blocks.error_watch import BlockError
from ...blocks.recordings import recording_sink, recording_source
from ...io.output import check_distinct
from ...io.recording import Recording
from ...io.recording_writer import is_sigmf
from ...io.transfer import describe_repeats
from ...radio.device import Radio
from ...radio.streams import RadioSource
from ...radio.watchdog import Watchdog
from ..diagnoses import CauseFinder
from ..options.capture import (
    add_capture_options,
    recording_and_link_from,
    tuning_blocks,
    tuning_from,
)
from ..options.link import add_link_options, link_files, link_from
from ..options.radio import add_radio_options, radio_from
from ..pattern_checking import PatternChecker, add_pattern_options, settle_paths
from ..running import logs_on_stderr, run_flowgraph, share_done
from ..transfers import LOSS_STATUS, Receiving, describe_failure, describe_reception, print_result

EXAMPLE = """otfs rx --preset vehicular bursts.cf32 photo.jpg
  otfs rx --uhd type=b200 --frequency 2.45e9 --gain 30 photo.jpg"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", nargs="?", help="the sample file to read")
    parser.add_argument("file", metavar="FILE", nargs="?", help="where the payloads go")
    parser.add_argument("--json", action="store_true", help="print the report as JSON")
    parser.add_argument(
        "--record",
        metavar="OUT",
        help="also save the samples; in SigMF, with the link and an annotation for each packet",
    )
    parser.add_argument(
        "--duration", type=float, metavar="S", help="stop after this many seconds of samples"
    )
    parser.add_argument(
        "--keep-listening",
        action="store_true",
        default=None,
        help="with a radio, go on after a file's end",
    )
    parser.add_argument(
        "--never-skip",
        action="store_true",
        default=None,
        help="with a radio, skip no work to keep up; for a virtual radio that waits (--paced)",
    )
    parser.add_argument(
        "--once",
        action="store_true",
        help="keep one copy of a file sent in a loop; a radio listens until it has every packet",
    )
    add_pattern_options(parser)
    add_capture_options(parser)
    add_link_options(parser, sending=False, receiving=True)
    add_radio_options(parser)


def _open_radio(args: argparse.Namespace, radio: Radio, top: Any) -> RadioSource:
    with logs_on_stderr():
        source = radio.open_source()
    source.connect(top, lambda: tuning_blocks(args, source.tuning.sample_rate_hz))
    return source


def _limit(duration_s: float | None, link: LinkConfig) -> list[Any]:
    if duration_s is None:
        return []
    from gnuradio import blocks

    require_range("--duration", duration_s, 1e-3, 1e9, "in seconds")
    return [blocks.head(gr.sizeof_gr_complex, round(duration_s * link.sample_rate_hz))]


def _recorded_frequency_hz(args: argparse.Namespace, recording: Recording | None) -> float | None:
    """None where the file gives its centre, since its source tags each capture's frequency."""
    if args.frequency is None or (recording and recording.frequency_hz):
        return None
    moved_hz = 0 if recording else (args.offset_hz or 0) * (-1 if args.conjugate else 1)
    return float(args.frequency + moved_hz)


def _recorder(
    args: argparse.Namespace, link: LinkConfig, recording: Recording | None, inputs: list[Any]
) -> recording_sink:
    sink = recording_sink(
        args.record,
        link,
        frequency_hz=_recorded_frequency_hz(args, recording),
        description=recording.description if recording else None,
        annotate=is_sigmf(args.record),
        inputs=inputs,
        save_on_stop=False,
        channel_count=link.antennas,
    )
    check_distinct([*filter(None, (args.file, args.csv)), *sink.paths])
    return sink


def run(args: argparse.Namespace) -> int:
    settle_paths(args)
    if (args.uhd is None and args.soapy is None) == (args.input is None):
        raise ValueError("give either IN and FILE, or a radio (--uhd, --soapy) and FILE")
    recording, link = (
        (None, link_from(args)) if args.input is None else recording_and_link_from(args)
    )
    radio = radio_from(args, link.sample_rate_hz, channels=link.antennas)
    inputs = [*link_files(args), *(recording.paths if recording else ())]
    limits = [_limit(args.duration, link) for _ in range(link.antennas)]

    top = gr.top_block()
    receiving = Receiving(
        top,
        link,
        args.file,
        inputs,
        args.threads,
        args.once,
        hard_bits=args.test_pattern,
        live=bool(radio) and not args.never_skip,
    )
    pattern = (
        PatternChecker(args, top, receiving.receiver, link, inputs) if args.test_pattern else None
    )
    recorder = None if args.record is None else _recorder(args, link, recording, inputs)
    source = file = None
    if recording:
        tuning = tuning_from(args, recording)
        source = recording_source(
            recording, link.sample_rate_hz, all_channels=link.antennas > 1, **asdict(tuning)
        )
        file = recording, tuning
    listener = _open_radio(args, radio, top) if radio else None
    watchdog = Watchdog(listener) if listener else None
    feeds = []
    for port, limit in enumerate(limits):
        chain = [listener.ports[port] if listener else (source, port), *limit]
        top.connect(*chain, (receiving.receiver, port))
        feeds.append(chain[-1])
        if recorder:
            top.connect(chain[-1], (recorder, port))
    finder = CauseFinder(args, link.replace(antennas=1, layers=1, transmit_antennas=None), file)
    if not pattern:
        finder.connect(top, feeds[0], receiving.receiver)
    if recorder and is_sigmf(args.record):
        top.msg_connect(receiving.receiver, "pdus", recorder, "pdus")

    def progress() -> str:
        counters = receiving.receiver.counters()
        read = source.samples_read() if source else counters["samples"]
        total = recording.sample_count if recording else None
        return (
            f"{share_done(read, total, 'samples')}: {counted(counters['packets'], 'packet')}, "
            f"{counters['missed']:,} missed"
        )

    def over() -> bool:
        if pattern:
            pattern.complete_silent_rows()
        failed = receiving.file.error or (recorder and recorder.error)
        has_file = receiving.file.has_whole_file if args.once else receiving.file.has_last_packet
        return bool(failed or (radio and not args.keep_listening and has_file()))

    ended = False
    try:
        run_flowgraph(top, progress, over, watchdog)
        ended = True
    except KeyboardInterrupt:
        # That is how live reception ends, and it cannot be repeated: keep what has arrived.
        if recording and recording.sample_count is not None:
            raise
    except (BlockError, MemoryError):
        if radio:
            receiving.file.save()
            if recorder:
                recorder.save()
        raise
    if source:
        source.check()
    if recorder and recording:
        recorder.check()
    # An empty file is sent as no samples at all.
    receiving.file.save(even_if_empty=bool(source and ended and not source.samples_read()))
    if recorder:
        recorder.save()
    if watchdog:
        watchdog.check()
    if pattern:
        return pattern.conclude()
    report = receiving.report() | ({"radio": asdict(listener.tuning)} if listener else {})
    return _conclude(args, report, finder, from_radio=radio is not None)


def _conclude(
    args: argparse.Namespace, report: dict[str, Any], finder: CauseFinder, from_radio: bool
) -> int:
    report["ok"] &= report["packets"] > 0 or not from_radio
    used_stdout = "-" if args.record == "-" else args.file
    print_result(report if args.json else describe_reception(report), used_stdout)
    if report["repeated_packets"]:
        hint = " (--once keeps one)" * (report["copies"] > 1)
        print(f"otfs rx: {describe_repeats(report)}{hint}", file=sys.stderr)
    if report["ok"]:
        return 0
    if report["packets"] and not report["lost_packets"]:
        return LOSS_STATUS
    words = describe_failure(report)
    if not report["packets"]:
        words += f"; {finder.words()}"
    print(f"otfs rx: {words}", file=sys.stderr)
    return LOSS_STATUS
