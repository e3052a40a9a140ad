"""Measure error rates by Monte Carlo, on the same kernels as the blocks.

By default it sends aligned frames, uncoded unless --code-rate or --link says otherwise. With
--packet-bytes it runs the real transmitter and receiver, with acquisition, and gives the packet
error rate and goodput.

The paper's presets draw its random paths; the others draw EVA at 1,853 Hz. With --output or
--checkpoint, an interrupted run resumes when it is repeated.
"""

import argparse
import json
import math
from dataclasses import asdict
from pathlib import Path

from ... import _plots, simulation
from ..._checks import require_range
from ...io.output import check_output
from ...simulation.limits import LARGEST_POINT_COUNT
from ...simulation.plotting import require_drawable
from ...simulation.results import results_format
from ..options.scenario import add_scenario_arguments, input_files, scenario_from
from ..options.sweep import add_sweep_arguments, run_sweeps

EXAMPLE = """otfs simulate --preset paper --detector ep --snr 12,16 --frames 1000
  otfs simulate --packet-bytes 1500 --modulation 16qam --snr 8:2:14 --packets 500"""

# A packet's figures are printed under these names too, so that one script reads both kinds of run.
_FRAME_NAMES = ("frames", "frame_errors", "fer", "fer_low", "fer_high")


def _expand(item: str) -> list[float]:
    numbers = [float(part) for part in item.split(":")]
    if len(numbers) == 1:
        return numbers
    first, step, last = numbers
    steps = (last - first) / step
    require_range("steps", steps, 0, LARGEST_POINT_COUNT)
    return [round(first + index * step, 9) for index in range(math.floor(steps + 1e-9) + 1)]


def _snr_list(text: str) -> list[float]:
    try:
        return [snr_db for item in text.split(",") for snr_db in _expand(item)]
    except (ValueError, ZeroDivisionError):
        raise argparse.ArgumentTypeError(
            f"want dB values such as 10,20 or FIRST:STEP:LAST, at most {LARGEST_POINT_COUNT}; "
            f"got {text!r}"
        ) from None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sweep = parser.add_argument_group("sweep")
    sweep.add_argument(
        "--snr",
        type=_snr_list,
        default="10,20",
        metavar="DB,DB",
        help="1/N0, or with packets burst power over noise; a list, or FIRST:STEP:LAST "
        "(default: %(default)s)",
    )
    sweep.add_argument(
        "--frames",
        "--packets",
        type=int,
        metavar="N",
        help="at each SNR (default: 1000; with --errors, 100000)",
    )
    sweep.add_argument("--errors", type=int, metavar="N", help="end a point after N are lost")
    add_scenario_arguments(parser)

    results = parser.add_argument_group("results")
    results.add_argument("--json", action="store_true", help="print JSON in place of the table")
    results.add_argument("--timing", action="store_true", help="also print the receiver's CPU time")
    results.add_argument("-o", "--output", type=Path, metavar="FILE", help="write .json or .csv")
    results.add_argument("--plot", type=Path, metavar="FILE", help="draw .png, .svg or .pdf")
    results.add_argument("--label", default="", metavar="TEXT", help="the curve's name in both")
    results.add_argument(
        "--compare",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="also plot earlier results (JSON or CSV), or a table of SNR and BER; may be repeated",
    )
    results.add_argument(
        "--checkpoint",
        type=Path,
        metavar="FILE",
        help="keep finished work here, and resume from it (default: beside --output, until done)",
    )
    results.add_argument(
        "--save-frames",
        type=Path,
        metavar="FILE.npz",
        help="also write every frame's received grid, bits and true channel, as a data set",
    )
    add_sweep_arguments(parser)


def _check_files(args: argparse.Namespace) -> None:
    if args.compare and not args.plot:
        raise ValueError("--compare adds curves to a picture, so it needs --plot")
    if args.output:
        results_format(args.output)
    if args.plot:
        _plots.picture_format(args.plot)
    outputs = [path for path in (args.output, args.plot, args.checkpoint, args.save_frames) if path]
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise ValueError("--output, --plot, --checkpoint and --save-frames must be different files")
    for path in outputs:
        check_output(path, [*args.compare, *input_files(args)])


def _save_frames(sweep: simulation.Sweep, path: Path) -> None:
    if isinstance(sweep.scenario, simulation.PacketScenario):
        raise ValueError("--save-frames is for frames, and cannot go with --packet-bytes")
    if sweep.errors is not None:
        raise ValueError("--save-frames needs a fixed number of frames, so leave out --errors")
    if path.suffix.lower() != ".npz":
        raise ValueError(f"{path}: the name of a file of frames must end in .npz")
    sweep.scenario.frames(sweep.snr_db, sweep.frames, seed=sweep.seed).save(path)


def _print_packet_table(curve: simulation.Curve, timing: bool) -> None:
    print(
        f"SNR dB  Eb/N0 dB   packets      lost  {'PER (95% interval)':31} "
        f"{'goodput Mb/s (95% interval)':28}{'  ms a packet' if timing else ''}".rstrip()
    )
    for point in curve.points:
        rates_bps = (point.goodput_bps, point.goodput_bps_low, point.goodput_bps_high)
        goodput = "{:.4g} ({:.4g} to {:.4g})".format(*(rate / 1e6 for rate in rates_bps))
        cost = f" {point.receiver_seconds * 1e3:12.3f}" if timing else ""
        print(
            f"{point.snr_db:6g} {point.ebn0_db:9.2f} {point.packets:9} {point.packet_errors:9}"
            f"  {point.per:.2e} ({point.per_low:.1e} to {point.per_high:.1e})  "
            f" {goodput:28}{cost}".rstrip()
        )


def _print_frame_table(curve: simulation.Curve, timing: bool) -> None:
    print(
        f"SNR dB  Eb/N0 dB    frames      lost  {'FER (95% interval)':31} {'BER (95% interval)':31}"
        f" channel MSE{'  ms a frame' if timing else ''}"
    )
    for point in curve.points:
        mse = f"{_plots.power_db(point.channel_mse):.1f} dB" if point.channel_mse else "-"
        cost = f" {point.receiver_seconds * 1e3:11.3f}" if timing else ""
        print(
            f"{point.snr_db:6g} {point.ebn0_db:9.2f} {point.frames:9} {point.frame_errors:9}"
            f"  {point.fer:.2e} ({point.fer_low:.1e} to {point.fer_high:.1e})  "
            f" {point.ber:.2e} ({point.ber_low:.1e} to {point.ber_high:.1e})   {mse:>11}{cost}"
        )


def _report(curve: simulation.Curve, args: argparse.Namespace) -> None:
    if not args.json:
        print(curve.label)
        print_table = _print_frame_table if args.packet_bytes is None else _print_packet_table
        return print_table(curve, args.timing)
    points = [
        asdict(point) | {name: getattr(point, name) for name in _FRAME_NAMES}
        for point in curve.points
    ]
    for point in () if args.timing else points:
        del point["receiver_seconds"]
    print(json.dumps(points, indent=2))


def _quantities(scenario: simulation.Scenario | simulation.PacketScenario) -> tuple[str, ...]:
    if isinstance(scenario, simulation.PacketScenario):
        return ("per", "goodput_bps")
    return ("fer", "ber") if scenario.estimator == "perfect" else ("fer", "ber", "channel_mse")


def run(args: argparse.Namespace) -> int:
    default_frames = 1000 if args.errors is None else 100_000
    frames = default_frames if args.frames is None else args.frames
    scenario = scenario_from(args)
    sweep = simulation.Sweep(scenario, args.snr, frames, args.errors, args.seed, args.label)
    _check_files(args)
    earlier = [curve for path in args.compare for curve in simulation.load(path)]
    require_drawable(earlier, of_packets=args.packet_bytes is not None)
    checkpoint = args.checkpoint or (Path(f"{args.output}.checkpoint") if args.output else None)
    if args.save_frames:
        _save_frames(sweep, args.save_frames)
    try:
        (curve,) = run_sweeps(args, [sweep], checkpoint)
    except simulation.Interrupted as interruption:
        _report(interruption.curves[0], args)
        raise

    _report(curve, args)
    if args.output:
        simulation.save([curve], args.output)
    if args.plot:
        simulation.plot([*earlier, curve], args.plot, _quantities(scenario))
    if checkpoint and not args.checkpoint:
        checkpoint.unlink()
    return 0
