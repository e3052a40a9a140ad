"""The arguments of the `otfs` commands, as plain data, and what breaks a script that uses them."""

import argparse
import contextlib
import re
import runpy
import sys
from unittest import mock

# How many values an argument takes, and the counts that allow at least the same.
_WIDER_COUNTS = {None: ("?", "+", "*"), "?": ("*",), "+": ("*",)}


def _parser(*words):
    """The one that answers --help, found without any private name."""
    with (
        mock.patch.object(argparse.ArgumentParser, "print_help", autospec=True) as print_help,
        mock.patch.object(sys, "argv", ["otfs", *words, "--help"]),
        contextlib.suppress(SystemExit),
    ):
        runpy.run_module("gnuradio.otfs_window", run_name="__main__")
    return print_help.call_args.args[0]


def _describe_action(action):
    return {
        "count": action.nargs,
        "default": None if action.default is None else str(action.default),
        "required": action.required,
        "choices": action.choices and list(action.choices),
        "repeats": isinstance(action, argparse._AppendAction),
    }


def describe():
    """By "COMMAND --flag", or "COMMAND #N" for the Nth positional argument."""
    (commands,) = (action.choices for action in _parser()._actions if action.choices)
    described = {}
    for command in ("", *commands):
        actions = _parser(*command.split())._actions
        positional = [action for action in actions if not action.option_strings]
        for action in actions:
            for name in action.option_strings or [f"#{positional.index(action) + 1}"]:
                described[f"{command or 'otfs'} {name}"] = _describe_action(action)
    return described


def _portable(default):
    """The demo sends a file of Python's own library, wherever that is."""
    return default and re.sub(r"^/.*/python3\.\d+/", "", default)


def _changes(old, new):
    if new["count"] not in (old["count"], *_WIDER_COUNTS.get(old["count"], ())):
        yield "takes another number of values"
    if _portable(new["default"]) != _portable(old["default"]) and not old["required"]:
        yield f"defaults to {new['default']}, not {old['default']}"
    if new["required"] and not old["required"]:
        yield "is now required"
    if old["repeats"] and not new["repeats"]:
        yield "can no longer be repeated"
    if old["choices"] and new["choices"] and (lost := set(old["choices"]) - set(new["choices"])):
        yield f"no longer takes {sorted(lost)}"


def breaks(released, current):
    found = [f"{name} is gone" for name in released if name not in current]
    commands = {name.split()[0] for name in released}
    for name, new in current.items():
        if name in released:
            found += [f"{name} {change}" for change in _changes(released[name], new)]
        elif new["required"] and name.split()[0] in commands:
            found.append(f"{name} is new and required")
    return found
