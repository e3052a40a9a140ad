"""Be the air between virtual radios, so that radio programs run with no hardware.

A radio attaches as the SoapySDR device driver=otfs_air,air=SOCKET, or as the USRP
type=soapy,driver=otfs_air,air=SOCKET. Each receiver hears every transmitter that is tuned alike,
through the channel. The link gives only the sample rate and the burst power that --snr and delays
in samples refer to. It runs until Ctrl-C or the end of --duration.
"""

import argparse
import contextlib
import math
import sys
import time
from typing import Any

from ... import channels
from ..._checks import require_range
from ..._native import Impairments, _Medium
from ..._words import counted
from ...antennas import shared_paths
from ...radio.air_socket import listening_socket
from ..options import channel as channel_options
from ..options.antennas import add_antenna_arguments
from ..options.link import add_link_options, link_from
from ..transfers import print_result

EXAMPLE = """otfs air --channel EVA --speed-kmh 500 --snr 20 air.sock &
  otfs rx --soapy driver=otfs_air,air=air.sock --frequency 2.45e9 received.jpg &
  otfs tx --uhd type=soapy,driver=otfs_air,air=air.sock --frequency 2.45e9 photo.jpg"""

_JSON_VERSION = 1
_SIGNAL_CHECK_S = 0.1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("socket", metavar="SOCKET", help="the path of the socket to make")
    parser.add_argument("--json", action="store_true", help="print the final report as JSON")
    parser.add_argument(
        "--duration", type=float, metavar="S", help="stop after this many of the computer's seconds"
    )
    parser.add_argument(
        "--time-scale",
        type=float,
        default=1.0,
        metavar="X",
        help="the radios' seconds in one real second, at most (default: 1)",
    )
    parser.add_argument(
        "--paced",
        action="store_true",
        help="wait for a radio that would underflow or overflow, so that nothing is lost",
    )
    parser.add_argument(
        "--wait-for-receivers",
        type=int,
        default=0,
        metavar="N",
        help="hold the clock at zero until N receivers listen, so that none misses the start",
    )
    channel_options.add_noise_arguments(parser)
    parser.add_argument(
        "--signal-power", type=float, metavar="POWER", help="the burst power (default: the link's)"
    )
    parser.add_argument(
        "--loss-db",
        type=float,
        default=80.0,
        metavar="DB",
        help="samples arrive times both radios' gains, less this (default: %(default)g)",
    )
    add_link_options(parser, sending=False, receiving=False)
    channel_options.add_model_arguments(parser)
    channel_options.add_impairment_arguments(parser)
    add_antenna_arguments(parser, angle=False)


def _settings(args: argparse.Namespace) -> dict[str, Any]:
    link = link_from(args)
    power = link.burst_power if args.signal_power is None else args.signal_power
    require_range("--signal-power", power, 1e-12, 2)
    require_range("--time-scale", args.time_scale, 1e-3, 1e3)
    require_range("--wait-for-receivers", args.wait_for_receivers, 0, 32)
    require_range("--loss-db", args.loss_db, 0, 300)
    if args.snr != math.inf:
        require_range("--snr", args.snr, -100, 200, "in dB")
    model = channel_options.model_from(args, link.sample_rate_hz) or channels.awgn()
    parts = shared_paths(model, 2, 2, args.correlation, [args.seed]) if args.correlation else []
    return {
        "model": model,
        "shared_paths": [(paths, list(out + 0j), list(back + 0j)) for paths, out, back in parts],
        "impairments": channel_options.impairments_from(args, power) or Impairments(),
        "reference_rate_hz": link.sample_rate_hz,
        "noise_variance": power * 10 ** (-args.snr / 10),
        "loss_db": args.loss_db,
        "speed": args.time_scale,
        "paced": args.paced,
        "awaited_receivers": args.wait_for_receivers,
        "seed": args.seed,
    }


def _describe(report: dict[str, Any]) -> str:
    nouns = ("burst", "underflow", "late burst", "overflow")
    counts = ", ".join(counted(report[f"{noun}s".replace(" ", "_")], noun) for noun in nouns)
    return (
        f"{counted(report['radios'], 'radio')} in {report['time_s']:.1f} s: {counts}; "
        f"its clock slipped by {report['slipped_s']:.2f} s"
    )


def run(args: argparse.Namespace) -> int:
    settings = _settings(args)
    if args.duration is not None:
        require_range("--duration", args.duration, 1e-3, 1e9, "in seconds")
    with listening_socket(args.socket) as listener:
        medium = _Medium(listener.fileno(), **settings)
        idle_cpu_s = time.process_time()
        end_s = time.monotonic() + (args.duration or math.inf)
        with contextlib.suppress(KeyboardInterrupt):
            print(f"ready for driver=otfs_air,air={args.socket}", file=sys.stderr, flush=True)
            while (left_s := end_s - time.monotonic()) > 0:
                medium.run(min(left_s, _SIGNAL_CHECK_S))
    cpu_s = time.process_time() - idle_cpu_s
    report = {"version": _JSON_VERSION, **medium.counters(), "cpu_s": cpu_s}
    print_result(report if args.json else _describe(report), None)
    return 0
