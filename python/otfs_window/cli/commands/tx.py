"""Send a file as packets, to a sample file or a radio.

OUT is raw samples (.cf32, .ci16, .ci8, .cu8), a SigMF pair (.sigmf-meta) or a SigMF archive
(.sigmf). SigMF stores the link, so `otfs rx` needs no flags. FILE and OUT may be "-".
"""

import argparse
import math
import time
from typing import Any

from gnuradio import gr

from ..._native import LinkConfig
from ...blocks.recordings import recording_sink
from ...blocks.resampling import resampler, same_rate
from ...blocks.transfers import file_sender
from ...io.sample_types import DATATYPES
from ...io.transfer import counted
from ...radio.device import Radio
from ..options.link import add_link_options, link_files, link_from
from ..options.radio import add_radio_options, radio_from
from ..running import logs_on_stderr, run_flowgraph
from ..transfers import Sending, print_result

EXAMPLE = """otfs tx --preset vehicular --modulation 16qam photo.jpg bursts.cf32
  otfs tx --uhd type=b200 --frequency 2.45e9 --gain 40 photo.jpg"""

_LENGTH_TAG = "packet_len"
# A radio needs time to settle first, and discards what it still holds when its stream closes.
_SETTLING_S = 0.2
_DRAINING_S = 0.3
_BUFFERED_SAMPLES = 1 << 18


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="what to send")
    parser.add_argument("output", metavar="OUT", nargs="?", help="the sample file to write")
    parser.add_argument("--datatype", choices=DATATYPES, help="default: OUT's extension, or cf32")
    parser.add_argument(
        "--sample-rate", type=float, metavar="HZ", help="resample to this rate, for OUT or a radio"
    )
    add_link_options(parser, sending=True, receiving=False)
    add_radio_options(parser)


def _conversion(link: LinkConfig, rate_hz: float) -> tuple[list[Any], int]:
    """Blocks that bring the bursts to `rate_hz`, and the gap that pushes each one through."""
    if same_rate(link.sample_rate_hz, rate_hz):
        return [], 0
    from gnuradio import analog, blocks

    if not rate_hz > link.sample_rate_hz:
        raise ValueError(
            f"the sample rate must be at least the link's, {link.sample_rate_hz:.0f} samples/s; "
            f"got {rate_hz:.0f}"
        )
    block, flush_len = resampler(link.sample_rate_hz, rate_hz)
    # A peak between two samples can pass full scale.
    parts = blocks.vector_to_stream(gr.sizeof_float, 2), blocks.stream_to_vector(gr.sizeof_float, 2)
    return [block, parts[0], analog.rail_ff(-1, 1), parts[1]], flush_len


def _to_file(args: argparse.Namespace, link: LinkConfig) -> Sending:
    rate_hz = link.sample_rate_hz if args.sample_rate is None else args.sample_rate
    chain, flush_len = _conversion(link, rate_hz)
    top = gr.top_block()
    sender = file_sender(args.file, args.packet_bytes)
    sending = Sending(top, link, sender, gap_samples=args.gap + flush_len)
    sink = recording_sink(
        args.output,
        link,
        sample_rate_hz=rate_hz,
        frequency_hz=args.frequency,
        datatype=args.datatype,
        inputs=[args.file, *link_files(args)],
        save_on_stop=False,
    )
    top.connect(sending.transmitter, *chain, sink)
    run_flowgraph(top, sending.progress)
    sender.check()
    sink.save()
    return sending


def _to_radio(args: argparse.Namespace, link: LinkConfig, radio: Radio) -> Sending:
    # Made first, so that an unreadable file is refused before a radio is opened.
    sender = file_sender(args.file, args.packet_bytes, start_delay_s=_SETTLING_S, finish=False)
    wants_bursts = radio.driver == "uhd" and same_rate(radio.sample_rate_hz, link.sample_rate_hz)
    with logs_on_stderr():
        sink, rate_hz = radio.open_sink(_LENGTH_TAG if wants_bursts else "")
        if wants_bursts and not same_rate(rate_hz, link.sample_rate_hz):
            # Resampling would falsify the length tags, and only a new block can ignore them.
            del sink
            sink, rate_hz = radio.open_sink("")
            wants_bursts = False
    top = gr.top_block()
    sending = Sending(
        top,
        link,
        sender,
        gap_samples=args.gap,
        continuous=not wants_bursts,
        length_tag=_LENGTH_TAG if wants_bursts else "",
    )
    top.connect(sending.transmitter, *_conversion(link, rate_hz)[0], sink)

    started_s = time.monotonic()
    last_sample = end_s = math.inf

    def has_left() -> bool:
        """Whether the last burst has left the radio, which may buffer seconds of samples."""
        nonlocal last_sample, end_s
        all_sent = sending.all_sent()
        samples = sending.transmitter.counters()["samples"]
        if last_sample == math.inf and all_sent:
            last_sample = samples
        if wants_bursts:
            taken = last_sample < math.inf and sink.nitems_read(0) >= last_sample
        else:
            taken = samples >= last_sample + _BUFFERED_SAMPLES
        if taken and end_s == math.inf:
            airtime_s = _SETTLING_S + last_sample / link.sample_rate_hz
            end_s = max(time.monotonic(), started_s + airtime_s) + _DRAINING_S
        return time.monotonic() >= end_s

    run_flowgraph(top, sending.progress, has_left)
    sender.check()
    return sending


def run(args: argparse.Namespace) -> int:
    link = link_from(args)
    radio = radio_from(args, link.sample_rate_hz)
    if (radio is None) == (args.output is None):
        raise ValueError("give either OUT or a radio (--uhd, --soapy)")
    sending = _to_radio(args, link, radio) if radio else _to_file(args, link)
    sent = sending.sender.report()
    print_result(
        f"sent {counted(sent['payload_bytes'], 'byte')} in {counted(sent['packets'], 'packet')} "
        f"({link.modulation}, code rate {link.code_rate})",
        args.output,
    )
    return 0
