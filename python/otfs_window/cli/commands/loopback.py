"""Send a file through an emulated channel, and check what arrives.

With no arguments this is a self-test: random bytes cross three paths with fractional Doppler.
The exit status is 1 unless every byte arrives.
"""

import argparse
import random
import tempfile

from ..._checks import require_range
from ..options.two_way import add_two_way_flag
from ..round_trip import RoundTrip, add_round_trip_options, describe_round_trip
from ..transfers import LOSS_STATUS, print_result
from ..two_way_trip import TwoWayTrip, describe_two_way_trip

EXAMPLE = "otfs loopback --channel EVA --speed-kmh 500 --snr 14 --carrier-offset-hz 20e3"

_DEFAULT_BYTES = 50_000
_PIECE_BYTES = 1 << 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", nargs="?", help="default: random bytes")
    parser.add_argument("output", metavar="COPY", nargs="?", help="where to keep what arrives")
    parser.add_argument(
        "--bytes", type=int, metavar="N", help=f"how many random ones (default: {_DEFAULT_BYTES})"
    )
    parser.add_argument("--json", action="store_true", help="print the report as JSON")
    add_two_way_flag(parser)
    add_round_trip_options(parser, snr_db=25)


def run(args: argparse.Namespace) -> int:
    trip = TwoWayTrip if args.two_way else RoundTrip
    describe = describe_two_way_trip if args.two_way else describe_round_trip
    if args.file is None:
        count = _DEFAULT_BYTES if args.bytes is None else args.bytes
        require_range("--bytes", count, 1, 1 << 32)
        generator = random.Random(args.seed)
        with tempfile.NamedTemporaryFile(prefix="otfs-loopback-") as file:
            for start in range(0, count, _PIECE_BYTES):
                file.write(generator.randbytes(min(_PIECE_BYTES, count - start)))
            file.flush()
            report = trip(args, file.name, None).run()
    elif args.bytes is None:
        report = trip(args, args.file, args.output).run()
    else:
        raise ValueError("give either FILE or --bytes")
    print_result(report if args.json else describe(report), args.output)
    return 0 if report["ok"] else LOSS_STATUS
