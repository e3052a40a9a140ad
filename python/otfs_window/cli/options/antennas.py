"""The flags for a channel between several antennas."""

import argparse
from typing import Any

from ..._native import ChannelModel, LinkConfig
from ...antennas import CORRELATIONS
from ...blocks.antenna_channel import antenna_channel
from ..arguments import flag_of, given_flags
from . import channel as channel_options

_FLAGS = ("correlation", "interferer_angle_deg")


def add_antenna_arguments(parser: argparse.ArgumentParser, *, angle: bool = True) -> Any:
    """The flags that `antenna_settings` reads. Returns their group."""
    group = parser.add_argument_group("channel between several antennas")
    group.add_argument(
        "--correlation", choices=CORRELATIONS, help="3GPP's, of the fading (default: low, or none)"
    )
    if angle:
        group.add_argument(
            "--interferer-angle-deg",
            type=float,
            metavar="DEG",
            help="from broadside, where each --interferer comes from (default: 30)",
        )
    return group


def antenna_settings(args: argparse.Namespace, receiving: int, sending: int) -> dict[str, Any]:
    """The keywords of AntennaChannel that the flags give. One that would be idle is refused."""
    given = given_flags(args, _FLAGS)
    for name in given if receiving == sending == 1 else ():
        raise ValueError(f"{flag_of(name)} needs several antennas")
    if "interferer_angle_deg" in given and not args.interferer:
        raise ValueError("--interferer-angle-deg needs --interferer")
    return given


def connect_channel(
    top: Any,
    args: argparse.Namespace,
    model: ChannelModel,
    sample_rate_hz: float,
    signal_power: float,
    sources: list[Any],
    sinks: list[Any],
) -> None:
    """Puts the channel that the flags describe between these ports, one for each antenna."""
    settings = antenna_settings(args, len(sinks), len(sources))
    if len(sources) == len(sinks) == 1:
        chain = channel_options.channel_blocks(args, model, sample_rate_hz, signal_power)
        top.connect(*sources, *chain, *sinks)
        return
    block = antenna_channel(
        model,
        sample_rate_hz,
        args.snr,
        signal_power,
        args.seed,
        antennas=len(sinks),
        transmit_antennas=len(sources),
        impairments=channel_options.impairments_from(args, signal_power),
        **settings,
    )
    for port, source in enumerate(sources):
        top.connect(source, (block, port))
    for port, sink in enumerate(sinks):
        top.connect((block, port), sink)


def one_antenna_link(args: argparse.Namespace, link: LinkConfig) -> LinkConfig:
    """For a command that works on one channel, whatever a stored link says."""
    if (args.antennas or 1) > 1:
        raise ValueError("this command reads one antenna: choose it with --input-channel")
    return link.replace(antennas=1, layers=1, transmit_antennas=None)


def ports_of(block: Any, count: int) -> list[Any]:
    return [(block, port) for port in range(count)]
