"""The `otfs` command.

Each module here without a leading underscore is the subcommand of that name. Its docstring's first
line is the summary, and it defines EXAMPLE, `add_arguments(parser)` and `run(args) -> exit status`.
All are imported for every call, so they import what is slow (SciPy, Matplotlib) inside `run`.
"""

import argparse
import importlib
import pkgutil
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from .._installation import VERSION

USAGE_STATUS = 2
INTERRUPTED_STATUS = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(USAGE_STATUS, f"{self.prog}: {message} (see {self.prog} --help)\n")


class _CommandParser(_Parser):
    """Lets flags stand between file names, even where one of those is optional."""

    _busy = False

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        # Before Python 3.13, intermixed parsing calls this method in turn, and mishandles "--".
        if self._busy or "--" in args:
            return super().parse_known_args(args, namespace)
        self._busy = True
        try:
            return self.parse_known_intermixed_args(args, namespace)
        finally:
            self._busy = False


def _build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="otfs", description="An OTFS modem, channel emulator and link simulator.")
    parser.add_argument("--version", action="version", version=f"otfs {VERSION}")
    commands = parser.add_subparsers(
        dest="command", required=True, metavar="COMMAND", parser_class=_CommandParser
    )
    for entry in pkgutil.iter_modules(__path__):
        if entry.name.startswith("_"):
            continue
        module = importlib.import_module(f"{__name__}.{entry.name}")
        description = module.__doc__ or ""
        command = commands.add_parser(
            entry.name,
            help=description.partition("\n")[0],
            description=description,
            epilog=f"example:\n  {module.EXAMPLE}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}"
    return " ".join(str(error).split())


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    args = _build_parser().parse_args(arguments)
    args.command_line = list(sys.argv[1:] if arguments is None else arguments)
    try:
        return int(args.run(args))
    except (ValueError, OSError) as error:
        print(f"otfs {args.command}: {_describe(error)}", file=sys.stderr)
        return USAGE_STATUS
    except KeyboardInterrupt:
        print(f"otfs {args.command}: interrupted", file=sys.stderr)
        return INTERRUPTED_STATUS
