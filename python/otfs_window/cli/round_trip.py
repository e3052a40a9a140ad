"""Transmitter, channel and receiver in one flowgraph, for `otfs loopback` and `otfs demo`."""

import argparse
from typing import Any

from gnuradio import gr

from .. import channels
from .._native import ChannelModel, FrameFormat, LinkConfig
from .._ranges import warn_if_out_of_range
from .._words import counted
from ..blocks.transfers import file_sender
from ..io.text import PathLike
from .options import channel as channel_options
from .options.antennas import add_antenna_arguments, connect_channel, ports_of
from .options.link import add_link_options, link_files, link_from
from .running import run_flowgraph
from .transfers import Receiving, Sending, describe_failure, describe_reception

# Power in dB, then delay and Doppler as shares of the largest that the frame allows.
_PATHS = ((0, 0, 0.72), (-6, 0.375, -0.432), (-10, 0.625, 0.125))


def add_round_trip_options(
    parser: argparse.ArgumentParser, snr_db: float, **link_options: Any
) -> None:
    channel_options.add_noise_arguments(parser, snr_db)
    add_link_options(parser, sending=True, receiving=True, **link_options)
    channel_options.add_model_arguments(parser)
    channel_options.add_impairment_arguments(parser)
    add_antenna_arguments(parser)


def _three_paths(frame: FrameFormat) -> ChannelModel:
    """A channel that suits any frame, with every path between two Doppler bins."""
    largest_hz = frame.max_doppler_bins * frame.doppler_bin_hz
    paths = [
        (10 ** (power_db / 20), round(delay * frame.max_delay_bins), doppler * largest_hz)
        for power_db, delay, doppler in _PATHS
    ]
    return channels.normalized(channels.paths(paths))


def round_trip_model(args: argparse.Namespace, link: LinkConfig) -> ChannelModel:
    default = _three_paths(link.frame)
    model = channel_options.model_from(args, link.sample_rate_hz, default) or default
    warn_if_out_of_range(link.frame, model, synchronized=True)
    return model


class RoundTrip:
    def __init__(self, args: argparse.Namespace, source: PathLike, copy: PathLike | None) -> None:
        self.link = link = link_from(args)
        self.model = round_trip_model(args, link)
        self.inputs = [source, *link_files(args), *channel_options.channel_files(args)]
        self.top = gr.top_block()
        sender = file_sender(source, args.packet_bytes)
        self._sending = Sending(self.top, link, sender, gap_samples=args.gap)
        self.receiving = Receiving(self.top, link, copy, self.inputs, args.threads)
        sources = ports_of(self._sending.transmitter, link.transmit_antennas)
        sinks = ports_of(self.receiving.receiver, link.antennas)
        connect_channel(
            self.top, args, self.model, link.sample_rate_hz, link.burst_power, sources, sinks
        )

    def run(self) -> dict[str, Any]:
        """The receiver's report, checked against what was sent."""
        run_flowgraph(self.top, self._sending.progress, lambda: bool(self.receiving.file.error))
        self._sending.sender.check()
        sent, report = self._sending.sender.report(), self.receiving.report()
        self.receiving.file.save(even_if_empty=not sent["packets"])
        return {
            **report,
            "ok": report["sha256"] == sent["sha256"],
            "lost_packets": sent["packets"] - report["packets"],
            "sent_packets": sent["packets"],
            "sent_bytes": sent["payload_bytes"],
            "air_time_s": self._sending.transmitter.counters()["samples"]
            / self.link.sample_rate_hz,
        }


def describe_round_trip(report: dict[str, Any]) -> str:
    sent = f"sent {counted(report['sent_bytes'], 'byte')} in "
    sent += counted(report["sent_packets"], "packet")
    if report["air_time_s"]:
        rate_kbps = 8e-3 * report["sent_bytes"] / report["air_time_s"]
        sent += f"; {report['air_time_s']:,.3f} s of signal, {rate_kbps:,.0f} kb/s"
    if report["ok"]:
        verdict = "OK: what arrived is identical to what was sent"
    elif report["lost_packets"]:
        verdict = f"FAILED: {describe_failure(report)}"
    else:
        verdict = "FAILED: what arrived differs from what was sent"
    return f"{sent}\n{describe_reception(report)}\n{verdict}"
