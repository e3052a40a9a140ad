"""Pass a sample file through a channel: multipath, fading, noise and a radio's faults.

IN and OUT are raw samples (.cf32, .ci16, .ci8, .cu8) or SigMF recordings, or "-". OUT is longer
than IN by the last echo. With no channel given, only the noise and the impairments act.
Each channel of IN is a transmit antenna, and OUT has a channel for each of --antennas.
"""

import argparse
import math

import numpy as np
from gnuradio import gr

from ... import channels
from ..._checks import require_range
from ..._native import ChannelModel, LinkConfig
from ..._ranges import warn_if_out_of_range
from ..._words import counted
from ...blocks.recordings import recording_sink, recording_source
from ...io.output import check_output
from ...io.recording import Recording
from ..arguments import whole_number
from ..options import channel as channel_options
from ..options.antennas import add_antenna_arguments, antenna_settings, connect_channel, ports_of
from ..options.link import add_link_options, link_files, link_from
from ..running import run_flowgraph, share_done
from ..transfers import print_result

EXAMPLE = """otfs channel --channel EVA --speed-kmh 500 --snr 20 sent.cf32 received.cf32
  otfs channel --path 0,0,1500 --path 3,-6,-900 --snr 28 sent.cf32 received.cf32"""

_JSON_VERSION = 1
# The emulator's limit. Only other data, read as floats, come near it.
_LARGEST_POWER = 1e18


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", help="the sample file to read")
    parser.add_argument("output", metavar="OUT", help="the sample file to write")
    parser.add_argument("--json", action="store_true", help="print the report as JSON")
    parser.add_argument(
        "--datatype", help="of a raw IN: cf32, ci16, ci8 or cu8 (default: its extension, or cf32)"
    )
    parser.add_argument(
        "--sample-rate", type=float, metavar="HZ", help="of IN (default: its own, or the link's)"
    )
    channel_options.add_noise_arguments(parser)
    parser.add_argument(
        "--signal-power",
        type=float,
        metavar="POWER",
        help="the burst power (default: the mean of IN's non-zero samples; for a pipe, the link's)",
    )
    add_link_options(parser, sending=False, receiving=False)
    channel_options.add_model_arguments(parser).add_argument(
        "--random-paths",
        type=int,
        metavar="P",
        help="one draw of the paper's channel, within the link's delay and Doppler range",
    )
    channel_options.add_impairment_arguments(parser)
    add = add_antenna_arguments(parser).add_argument
    add(
        "--antennas",
        type=whole_number,
        default=1,
        metavar="R",
        help="that receive, 1 to 4 (default: 1)",
    )
    add("--input-channels", type=whole_number, metavar="T", help="how many a raw IN interleaves")


def _burst_power(recording: Recording) -> float:
    """The mean power of the samples that are neither silent nor broken, over all the channels."""
    energy, count = 0.0, 0
    for chunk in recording.channel_chunks():
        finite = chunk[np.isfinite(chunk)].astype(np.complex128)
        energy += np.square(finite.view(np.float64)).sum()
        count += np.count_nonzero(finite)
    if recording.sample_count and not count:
        raise ValueError(f"{recording.path} is silent, so levels need --signal-power")
    if energy > _LARGEST_POWER * count:
        raise ValueError(
            f"{recording.path} does not hold {recording.datatype} samples; check --datatype"
        )
    return recording.channel_count * float(energy) / max(count, 1)


def _signal_power(args: argparse.Namespace, recording: Recording, link: LinkConfig) -> float | None:
    """None if nothing depends on it, which saves reading the file twice."""
    if args.signal_power is not None:
        return args.signal_power
    levels = (args.dc_db, args.spur_db, args.amplifier_backoff_db, args.interferer)
    if args.snr == math.inf and all(level is None for level in levels):
        return None
    return link.burst_power if recording.sample_count is None else _burst_power(recording)


def _model(args: argparse.Namespace, link: LinkConfig, sample_rate_hz: float) -> ChannelModel:
    default = channels.awgn()
    if args.random_paths is not None:
        channel_options.refuse_profile_flags(args, "--random-paths")
        require_range("--random-paths", args.random_paths, 1, ChannelModel.largest_tap_count)
        recipe = channels.random_paths(args.random_paths)
        drawn = channels.drawn_paths(link.frame, recipe, args.seed)
        ratio = sample_rate_hz / link.sample_rate_hz
        default = channels.paths(
            t.replace(delay_samples=t.delay_samples * ratio) for t in drawn.taps
        )
        default = default if args.keep_gain else channels.normalized(default)
    return channel_options.model_from(args, sample_rate_hz, default) or default


def _path_count(model: ChannelModel) -> int:
    response = model.impulse_response
    replayed = 0 if response is None else np.count_nonzero(response.tap_powers)
    return len(model.taps) + (model.train is not None) + replayed


def run(args: argparse.Namespace) -> int:
    recording = Recording(
        args.input,
        datatype=args.datatype,
        sample_rate_hz=args.sample_rate,
        channel_count=args.input_channels,
    )
    require_range("--antennas", args.antennas, 1, 4)
    require_range(
        f"{args.input}: the channel count",
        recording.channel_count,
        1,
        2,
        "one for each transmit antenna",
    )
    antenna_settings(args, args.antennas, recording.channel_count)
    link = link_from(args, recording)
    sample_rate_hz = recording.sample_rate_hz or link.sample_rate_hz
    model = _model(args, link, sample_rate_hz)
    # Mistakes in the flags and the output show now, not after a long file has been measured.
    channel_options.channel_blocks(args, model, sample_rate_hz, args.signal_power or 1.0)
    inputs = [*recording.paths, *link_files(args), *channel_options.channel_files(args)]
    check_output(args.output, inputs)
    if link_is_known := bool(args.preset or args.link or recording.link):
        warn_if_out_of_range(link.frame, model, synchronized=True, sample_rate_hz=sample_rate_hz)
    signal_power = _signal_power(args, recording, link)

    sink = recording_sink(
        args.output,
        link if link_is_known else None,
        sample_rate_hz=sample_rate_hz,
        frequency_hz=recording.frequency_hz,
        inputs=inputs,
        save_on_stop=False,
        channel_count=args.antennas,
    )
    source = recording_source(recording, all_channels=True)
    top = gr.top_block()
    ports = ports_of(source, recording.channel_count), ports_of(sink, args.antennas)
    connect_channel(top, args, model, sample_rate_hz, signal_power or 0.0, *ports)
    run_flowgraph(top, lambda: share_done(source.samples_read(), recording.sample_count, "samples"))
    source.check()
    sink.save()

    report = {
        "version": _JSON_VERSION,
        "samples_in": source.samples_read(),
        "samples_out": sink.samples_written(),
        "sample_rate_hz": sample_rate_hz,
        "paths": _path_count(model),
        "snr_db": None if args.snr == math.inf else args.snr,
        "signal_power": signal_power,
        "seed": args.seed,
    }
    summary = (
        f"{counted(report['samples_in'], 'sample')} at {sample_rate_hz / 1e6:g} MS/s through "
        f"{counted(report['paths'], 'path')}, "
    )
    if args.snr == math.inf:
        summary += "with no noise"
    else:
        summary += f"at {args.snr:g} dB SNR for a burst power of {signal_power:.4g}"
    print_result(report if args.json else summary, args.output)
    return 0
