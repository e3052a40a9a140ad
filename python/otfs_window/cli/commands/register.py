"""Let GRC see the blocks of a pip installation.

GRC neither searches a virtual environment nor runs with its Python. This adds launchers named
gnuradio-companion and grcc to the environment, which do both. Nothing outside it changes.
"""

import argparse
import shlex
import sys
from pathlib import Path

from ... import _installation

EXAMPLE = "otfs register && gnuradio-companion"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--undo", action="store_true", help="remove the launchers")


def _launcher_text(name: str) -> str:
    program = _installation.stock_program(name)
    if program is None:
        raise ValueError(f"{name} is not on PATH; install GNU Radio's GUI")
    blocks = shlex.quote(str(_installation.blocks_dir()))
    return (
        f"#!/bin/sh\n{_installation.LAUNCHER_MARK}\n"
        f'export GRC_BLOCKS_PATH={blocks}"${{GRC_BLOCKS_PATH:+:$GRC_BLOCKS_PATH}}"\n'
        f'exec {shlex.join([sys.executable, str(program)])} "$@"\n'
    )


def run(args: argparse.Namespace) -> int:
    if _installation.in_checkout():
        raise ValueError("a checkout needs no registering: run `./dev grc` or `./dev grcc`")
    if not _installation.in_virtual_environment():
        raise ValueError("this is not a virtual environment; `otfs doctor` says what GRC needs")
    for name in ("gnuradio-companion", "grcc"):
        launcher = Path(sys.prefix, "bin", name)
        if launcher.exists() and not _installation.is_our_launcher(launcher):
            raise ValueError(f"{launcher} exists and is not ours, so it stays as it is")
        if args.undo:
            launcher.unlink(missing_ok=True)
        else:
            launcher.write_text(_launcher_text(name))
            launcher.chmod(0o755)
        print("removed" if args.undo else "wrote", launcher)
    return 0
