"""Carry IP over a two-way link, through a network interface that lasts as long as this runs.

Run it at both ends, with the two frequencies swapped. It needs a radio that sends and receives at
once, and root or CAP_NET_ADMIN. The link has no encryption or authentication: anyone in range can
read and inject packets, so use WireGuard or ssh over it. SIGUSR1 restarts the radio's streams.
--demo needs no radio and no root.
"""

import argparse
import ipaddress

from ..._checks import require_range
from ...blocks.two_way import DEFAULT_LEAD_S
from ...network.link_layer import LinkLayer
from ...network.tun import TunDevice
from ...radio.device import Radio
from ..arguments import flag_of, whole_number
from ..net_demo import run_demo
from ..net_running import NetRun
from ..options.link import add_link_options, link_from
from ..options.radio import add_radio_options, radio_from
from ..options.two_way import refuse_own_modulation

EXAMPLE = """otfs net --demo
  sudo otfs net --uhd type=b200 --tx-frequency 2.41e9 --rx-frequency 2.47e9 \\
    --address 10.73.0.1/24"""

_NEEDED_FLAGS = ("address", "tx_frequency", "rx_frequency")


def _interface_address(text: str) -> ipaddress.IPv4Interface:
    try:
        address = ipaddress.IPv4Interface(text)
    except ValueError:
        address = None
    if address is None or not 8 <= address.network.prefixlen <= 31:
        raise argparse.ArgumentTypeError(
            f"expected an IPv4 address and a prefix of 8 to 31, such as 10.73.0.1/24; got {text!r}"
        )
    return address


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--demo", action="store_true", help="ping and TCP between two ends on the virtual radio")
    add("--address", type=_interface_address, metavar="A/N", help="this end's, as in 10.73.0.1/24")
    add(
        "--peer",
        type=ipaddress.IPv4Address,
        metavar="A",
        help="the other end's; others on the frequency are then ignored (default: anyone)",
    )
    add("--interface", default="otfs%d", metavar="NAME", help="default: otfs0, or the next free")
    add("--mtu", type=whole_number, default=1500, metavar="BYTES", help="default: %(default)s")
    add("--duration", type=float, metavar="S", help="stop after this long (default: at Ctrl-C)")
    add("--json", action="store_true", help="print the counters as a line of JSON each second")
    add_link_options(parser, sending=True, receiving=True, default_preset="mobile", packets=False)

    add = add_radio_options(parser, frequency=False, title="radio").add_argument
    add("--tx-frequency", type=float, metavar="HZ", help="the other end's --rx-frequency")
    add("--rx-frequency", type=float, metavar="HZ", help="the other end's --tx-frequency")
    add("--tx-gain", type=float, metavar="DB", help="in place of --gain, for sending")
    add("--tx-antenna", metavar="NAME", help="--antenna is for receiving only")
    add("--sample-rate", type=float, metavar="HZ", help="to ask of the radio (default: the link's)")
    add(
        "--lead-ms",
        type=float,
        default=1e3 * DEFAULT_LEAD_S,
        metavar="MS",
        help="how far to work ahead; raise it if the radio underflows (default: %(default)g)",
    )


def _radios(args: argparse.Namespace, rate_hz: float, antennas: int) -> tuple[Radio, Radio]:
    """For sending and for receiving."""
    if args.uhd is None and args.soapy is None:
        raise ValueError("give a radio (--uhd, --soapy), or try --demo")
    for name in _NEEDED_FLAGS:
        if getattr(args, name) is None:
            raise ValueError(f"{flag_of(name)} is needed")
    for name in _NEEDED_FLAGS[1:]:
        require_range(flag_of(name), getattr(args, name), 1e5, 1e12, "in Hz, as in 2.45e9")
    if abs(args.tx_frequency - args.rx_frequency) < rate_hz:
        raise ValueError(
            f"--tx-frequency and --rx-frequency must be at least {rate_hz / 1e6:g} MHz apart, "
            "since each end sends while it receives"
        )
    if args.sample_rate is not None:
        require_range("--sample-rate", args.sample_rate, rate_hz, 1e10, "at least the link's")
    gain_db = args.gain if args.tx_gain is None else args.tx_gain
    sending = radio_from(
        args, rate_hz, frequency_hz=args.tx_frequency, gain_db=gain_db, antenna=args.tx_antenna
    )
    receiving = radio_from(args, rate_hz, frequency_hz=args.rx_frequency, channels=antennas)
    assert sending
    assert receiving
    return sending, receiving


def _link_addresses(args: argparse.Namespace) -> dict[str, int]:
    """On the air, an end is known by the last byte of its IP address."""
    if args.peer is not None and args.peer not in args.address.network:
        raise ValueError(f"--peer {args.peer} is not in {args.address.network}")
    return {"address": args.address.ip.packed[-1], "peer": args.peer.packed[-1] if args.peer else 0}


def run(args: argparse.Namespace) -> int:
    if args.demo:
        if args.command_line != ["net", "--demo"]:
            raise ValueError("--demo takes no other flags")
        return run_demo()
    refuse_own_modulation(args)
    link = link_from(args)
    sending, receiving = _radios(args, link.sample_rate_hz, link.antennas)
    require_range("--lead-ms", args.lead_ms, 1, 1e4)
    if args.duration is not None:
        require_range("--duration", args.duration, 1e-3, 1e9, "in seconds")
    addresses = _link_addresses(args)
    # Whatever else is wrong is refused before a radio is opened.
    LinkLayer(link, address=addresses["address"], peer=addresses["peer"])
    with TunDevice(args.interface, args.address, args.mtu) as tun:
        options = {"lead_s": 1e-3 * args.lead_ms, "threads": args.threads, **addresses}
        NetRun(link, tun, sending, receiving, options).run(args.duration, args.json)
    return 0
