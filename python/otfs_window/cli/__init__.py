"""The `otfs` command."""

import argparse
import contextlib
import gc
import importlib
import os
import pkgutil
import re
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

from .._checks import describe_error
from .._environment import tolerate_any_encoding, writable_home
from .._installation import VERSION
from ..blocks.error_watch import BlockError
from . import commands
from .memory import describe_lack_of_memory, is_lack_of_memory

__all__ = ["main"]

USAGE_STATUS = 2
INTERRUPTED_STATUS = 130


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # A script that abbreviated a flag would break when a similar one is added.
        super().__init__(allow_abbrev=False, **options)
        # Otherwise values such as -20e3 and -5,0 are taken for unknown flags.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf)")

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
            return self.parse_intermixed_args(args, namespace), []
        finally:
            self._busy = False


def _build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="otfs", description="An OTFS modem, channel emulator and link simulator.")
    parser.add_argument("--version", action="version", version=f"otfs {VERSION}")
    subparsers = parser.add_subparsers(
        dest="command", required=True, metavar="COMMAND", parser_class=_CommandParser
    )
    for entry in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{entry.name}")
        description = module.__doc__ or ""
        command = subparsers.add_parser(
            entry.name,
            help=description.partition("\n")[0],
            description=description,
            epilog=f"example:\n  {module.EXAMPLE}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        module.add_arguments(command)
        for action in command._actions:
            if action.choices and action.type is None:
                action.type = str.lower
        command.set_defaults(run=module.run)
    return parser


@contextlib.contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """So that `timeout` and batch systems leave no radio running and no partial file."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def _fill_closed_streams() -> None:
    """Otherwise the next file opened would take the place of standard output."""
    for name in ("stdin", "stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "r+"))  # noqa: SIM115


def _flush_output() -> None:
    """Python's own flush at exit would report a full disk or a closed pipe with status 120."""
    try:
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise OSError(error.errno, error.strerror, "standard output") from None


@contextlib.contextmanager
def _warnings_in_one_line(command: str) -> Iterator[None]:
    shown: set[str] = set()

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if (words := " ".join(str(message).split())) not in shown:
            shown.add(words)
            print(f"otfs {command}: warning: {words}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield


def _run(args: argparse.Namespace) -> int:
    # The doctor must see the real home.
    home = contextlib.nullcontext() if args.command == "doctor" else writable_home()
    with _termination_as_interrupt(), _warnings_in_one_line(args.command), home:
        try:
            return int(args.run(args))
        finally:
            _flush_output()


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one `otfs` command and return its exit status.

    `arguments` are the words after the program's name, by default those of `sys.argv`. Bad input
    prints one line to standard error and gives status 2, and Ctrl-C gives 130. As in any argparse
    program, `--help` and a mistyped flag raise SystemExit.
    """
    _fill_closed_streams()
    tolerate_any_encoding()
    args = _build_parser().parse_args(arguments)
    args.command_line = list(sys.argv[1:] if arguments is None else arguments)
    try:
        return _run(args)
    except KeyboardInterrupt:
        print(f"otfs {args.command}: interrupted", file=sys.stderr)
        return INTERRUPTED_STATUS
    except Exception as error:
        if is_lack_of_memory(error):
            cause = None
        elif isinstance(error, ValueError | OSError | BlockError):
            cause = describe_error(error)
        else:
            raise
    if cause is None:
        gc.collect()
        cause = describe_lack_of_memory(args)
    print(f"otfs {args.command}: {cause}", file=sys.stderr)
    return USAGE_STATUS
