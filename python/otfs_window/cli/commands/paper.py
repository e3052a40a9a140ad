"""Redraw the figures of the OTFS window paper.

Writes paper-NAME.png for each figure and, if it is simulated, its curves as paper-NAME.json.
An interrupted run resumes when it is started again with the same directory.
"""

import argparse
from pathlib import Path

from ... import _plots, simulation
from ...paper import FIGURES
from ..options.sweep import add_sweep_arguments, run_sweeps

EXAMPLE = "otfs paper --quick --output figures"

_FULL_FRAMES, _QUICK_FRAMES = 10_000, 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("paper-figures"),
        metavar="DIRECTORY",
        help="made if need be (default: %(default)s)",
    )
    parser.add_argument(
        "--figure", action="append", choices=FIGURES, help="only this one; may be repeated"
    )
    parser.add_argument("--format", choices=_plots.FORMATS, default="png", help="(default: png)")
    size = parser.add_mutually_exclusive_group()
    size.add_argument("--frames", type=int, metavar="N", help=f"a point (default: {_FULL_FRAMES})")
    size.add_argument("--quick", action="store_true", help=f"{_QUICK_FRAMES} frames a point")
    size.add_argument("--redraw", action="store_true", help="use the curves in the directory")
    add_sweep_arguments(parser)


def _simulate(args: argparse.Namespace, names: list[str]) -> None:
    default_frames = _QUICK_FRAMES if args.quick else _FULL_FRAMES
    frames = default_frames if args.frames is None else args.frames
    sweeps = [case.sweep(frames, args.seed) for name in names for case in FIGURES[name][0]]
    args.output.mkdir(parents=True, exist_ok=True)
    checkpoint = args.output / "paper.checkpoint"
    curves = iter(run_sweeps(args, sweeps, checkpoint))
    for name in names:
        if cases := FIGURES[name][0]:
            simulation.save([next(curves) for _ in cases], args.output / f"paper-{name}.json")
    checkpoint.unlink()


def run(args: argparse.Namespace) -> int:
    names = list(dict.fromkeys(args.figure or FIGURES))
    if not args.redraw:
        _simulate(args, names)
    for name in names:
        cases, draw = FIGURES[name]
        curves = simulation.load(args.output / f"paper-{name}.json") if cases else []
        picture = args.output / f"paper-{name}.{args.format}"
        _plots.save(draw({curve.label: curve for curve in curves}), picture)
        print(picture)
    return 0
