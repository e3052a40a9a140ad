"""Send a file as packets, to a sample file or a radio.

OUT is raw samples (.cf32, .ci16, .ci8, .cu8), a SigMF pair (.sigmf-meta) or a SigMF archive
(.sigmf). SigMF stores the link, so `otfs rx` needs no flags. FILE and OUT may be "-".
With --preset acoustic or --sound-carrier-hz, a .wav OUT is ordinary mono sound, at 48 kHz.
With a radio, underflows and late bursts are reported, and a late burst makes the exit status 1.
"""

import argparse
import math
import sys
from collections.abc import Callable
from contextlib import closing

from gnuradio import gr

from ..._checks import require_range
from ..._native import LinkConfig, resampler
from ..._rates import same_rate
from ..._words import counted
from ...blocks.recordings import recording_sink
from ...blocks.sound import SoundSink, sound_modulator
from ...io.sample_types import DATATYPES
from ...io.sound_file import AUDIO_RATE_HZ, SoundWriter
from ...radio.device import Radio
from ...radio.streams import LEAD_IN_US, LENGTH_TAG, RadioSink
from ...radio.watchdog import Watchdog
from ..options.link import add_link_options, describe_mode, link_files, link_from
from ..options.radio import add_radio_options, radio_from
from ..options.sound import add_sound_option, output_carrier_hz, refuse_sound
from ..pattern_sending import add_pattern_options, sender_from, settle_paths
from ..running import logs_on_stderr, run_flowgraph
from ..transfers import LOSS_STATUS, Sending, print_result

EXAMPLE = """otfs tx --preset vehicular --modulation 16qam photo.jpg bursts.cf32
  otfs tx --uhd type=b200 --frequency 2.45e9 --gain 40 photo.jpg"""

# A radio needs time to settle first.
_SETTLING_S = 0.2
_TIMED_IDLE_S = 20e-6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", nargs="?", help="what to send")
    parser.add_argument("output", metavar="OUT", nargs="?", help="the sample file to write")
    parser.add_argument("--datatype", choices=DATATYPES, help="default: OUT's extension, or cf32")
    parser.add_argument(
        "--sample-rate", type=float, metavar="HZ", help="resample to this rate, for OUT or a radio"
    )
    add_sound_option(parser)
    add_pattern_options(parser)
    add_link_options(parser, sending=True, receiving=False)
    radio = add_radio_options(parser)
    radio.add_argument(
        "--lead-in-us",
        type=float,
        metavar="US",
        help=f"zeros before each burst, while a USRP starts sending (default: {LEAD_IN_US:g})",
    )
    radio.add_argument(
        "--start-time",
        type=float,
        metavar="S",
        help="set a USRP's clock to zero, and send timed bursts from this time on",
    )


def _require_enough_rate(link: LinkConfig, rate_hz: float | None) -> None:
    if rate_hz is None or rate_hz > link.sample_rate_hz or same_rate(rate_hz, link.sample_rate_hz):
        return
    raise ValueError(
        f"the sample rate must be at least the link's, {link.sample_rate_hz:.0f} samples/s; "
        f"got {rate_hz:.0f}"
    )


def _to_sound(args: argparse.Namespace, link: LinkConfig, carrier_hz: float) -> Sending:
    rate_hz = AUDIO_RATE_HZ if args.sample_rate is None else args.sample_rate
    modulator = sound_modulator(link, rate_hz, carrier_hz)
    top = gr.top_block()
    sender = sender_from(args)
    sending = Sending(top, link, sender, gap_samples=args.gap)
    with closing(SoundWriter(args.output, rate_hz, [args.file, *link_files(args)])) as writer:
        sink = SoundSink(writer)
        top.connect(sending.transmitter, modulator, sink)
        run_flowgraph(top, sending.progress)
        sender.check()
        writer.save()
    return sending


def _to_file(args: argparse.Namespace, link: LinkConfig) -> Sending:
    if (carrier_hz := output_carrier_hz(args, link)) is not None:
        return _to_sound(args, link, carrier_hz)
    rate_hz = link.sample_rate_hz if args.sample_rate is None else args.sample_rate
    top = gr.top_block()
    sender = sender_from(args)
    sending = Sending(top, link, sender, gap_samples=args.gap)
    sink = recording_sink(
        args.output,
        link,
        sample_rate_hz=rate_hz,
        frequency_hz=args.frequency,
        datatype=args.datatype,
        inputs=[args.file, *link_files(args)],
        save_on_stop=False,
        channel_count=link.transmit_antennas,
    )
    resamples = not same_rate(rate_hz, link.sample_rate_hz)
    for port in range(link.transmit_antennas):
        chain = [resampler(link.sample_rate_hz, rate_hz, clip=True)] if resamples else []
        top.connect((sending.transmitter, port), *chain, (sink, port))
    run_flowgraph(top, sending.progress)
    sender.check()
    sink.save()
    return sending


def _lead_in_samples(args: argparse.Namespace, link: LinkConfig, in_bursts: bool) -> int:
    """A continuous stream keeps the transmitter on, and so needs none."""
    lead_in_us = LEAD_IN_US * in_bursts if args.lead_in_us is None else args.lead_in_us
    return round(lead_in_us * 1e-6 * link.sample_rate_hz)


def _to_radio(
    args: argparse.Namespace, link: LinkConfig, radio: Radio
) -> tuple[Sending, RadioSink]:
    refuse_sound(args, "a radio")
    require_range("--lead-in-us", args.lead_in_us or 0, 0, 1e6)
    require_range("--start-time", args.start_time or 0, 0, 86400, "in seconds")
    # Made first, so that an unreadable file is refused before a radio is opened.
    delay_s = _SETTLING_S if args.start_time is None else 0
    sender = sender_from(args, start_delay_s=delay_s, finish=False)
    with logs_on_stderr():
        sink = radio.open_sink(args.start_time)
    top = gr.top_block()
    sending = Sending(
        top,
        link,
        sender,
        gap_samples=args.gap,
        continuous=not sink.takes_bursts,
        length_tag=LENGTH_TAG if sink.takes_bursts else "",
        lead_in_samples=_lead_in_samples(args, link, sink.takes_bursts),
        start_time_s=args.start_time,
        timed_idle_s=_TIMED_IDLE_S,
    )
    for channel, port in enumerate(sink.ports):
        top.connect((sending.transmitter, channel), port)
    sink.connect(top)
    watchdog = Watchdog(sink)
    run_flowgraph(top, sending.progress, _ending(sending, sink, args.start_time), watchdog)
    watchdog.check()
    sender.check()
    return sending, sink


def _ending(sending: Sending, sink: RadioSink, start_time_s: float | None) -> Callable[[], bool]:
    """Tells whether the last burst has left the radio, which may buffer seconds of samples."""
    rate_hz = sink.tuning.link_rate_hz
    all_sent = False
    final: dict[str, int] = {}

    def has_left() -> bool:
        nonlocal all_sent, final
        # A call later, since the transmitter counts a packet before the samples that end it.
        if all_sent and not final:
            final = sending.transmitter.counters()
        all_sent = sending.all_sent()
        if not final:
            return False
        if start_time_s is None:
            return sink.has_sent(final["samples"])
        idle_s = final["packets"] * math.ceil(_TIMED_IDLE_S * rate_hz) / rate_hz
        return sink.has_sent(final["samples"], start_time_s + final["samples"] / rate_hz + idle_s)

    return has_left


def _report_faults(sink: RadioSink) -> int:
    faults = sink.faults()
    if faults["underflows"]:
        print(
            f"otfs tx: {counted(faults['underflows'], 'underflow')}: the computer fell behind the "
            "radio, and any burst that was on the air then is lost",
            file=sys.stderr,
        )
    if faults["late_bursts"]:
        print(
            f"otfs tx: {counted(faults['late_bursts'], 'late burst')}, which the radio dropped; "
            "give a later --start-time",
            file=sys.stderr,
        )
    return LOSS_STATUS if faults["late_bursts"] else 0


def run(args: argparse.Namespace) -> int:
    settle_paths(args)
    link = link_from(args)
    radio = radio_from(args, link.sample_rate_hz, channels=link.transmit_antennas)
    if (radio is None) == (args.output is None):
        raise ValueError("give either OUT or a radio (--uhd, --soapy)")
    _require_enough_rate(link, args.sample_rate)
    sending, sink = _to_radio(args, link, radio) if radio else (_to_file(args, link), None)
    sent = sending.sender.report()
    print_result(
        f"sent {counted(sent['payload_bytes'], 'byte')} in {counted(sent['packets'], 'packet')} "
        f"({describe_mode(link)})" + (f" at {sink.tuning}" if sink else ""),
        args.output,
    )
    return _report_faults(sink) if sink else 0
