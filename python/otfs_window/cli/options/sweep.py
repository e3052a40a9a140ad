"""The flags that `simulate` and `paper` share: where the work runs, and how it is shown."""

import argparse
import shlex
import sys
from dataclasses import replace
from pathlib import Path

from ...simulation import Curve, Interrupted, Sweep, simulate_all
from ..arguments import seed


def add_sweep_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("running")
    group.add_argument("--seed", type=seed, default=0, help="decides every count (default: 0)")
    group.add_argument("--workers", type=int, metavar="N", help="threads (default: one a core)")
    group.add_argument("--scheduler", metavar="ADDRESS", help="use a Dask cluster: tcp://HOST:PORT")
    group.add_argument("--quiet", action="store_true", help="show no progress")


def run_sweeps(
    args: argparse.Namespace, sweeps: list[Sweep], checkpoint: Path | None
) -> list[Curve]:
    """The curves, each with the command line that made it."""
    if checkpoint and checkpoint.is_file() and not args.quiet:
        print(f"resuming from {checkpoint}", file=sys.stderr)
    try:
        curves = simulate_all(
            sweeps,
            workers=args.workers,
            scheduler=args.scheduler,
            checkpoint=checkpoint,
            progress=not args.quiet,
        )
    except Interrupted:
        if checkpoint:
            print(f"the same command will resume from {checkpoint}", file=sys.stderr)
        raise
    command = shlex.join(["otfs", *args.command_line])
    return [replace(curve, command=command) for curve in curves]
