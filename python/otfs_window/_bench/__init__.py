"""The benchmark. Each job is a module with `run(effort) -> Report`."""

import importlib

from .process import in_new_process
from .report import Report
from .timing import Effort

JOBS = (
    "receiver",
    "demanding",
    "transmitter",
    "channel",
    "radio",
    "detectors",
    "ldpc",
    "modulator",
    "kernels",
    "scaling",
    "accuracy",
    "sustained",
)


def _run_here(name: str, quick: bool) -> Report:
    report: Report = importlib.import_module(f"{__name__}.jobs.{name}").run(Effort(quick))
    return report


def run_job(name: str, quick: bool) -> Report:
    """Runs it in a process of its own, so that no job inherits another's plans or memory."""
    return in_new_process(_run_here, name, quick)
