"""Measure what this machine sustains, beside stock GNU Radio and LAPACK baselines.

The job `sustained` says in a few lines which presets and modes it can receive in real time.
Rates are per second of CPU time, summed over threads. The real-time factor and the latencies are
wall-clock times, so they need an otherwise idle machine.
"""

import argparse
import json
import sys
from dataclasses import asdict
from pathlib import Path

from ..._bench import JOBS, run_job, tables
from ..._bench.machine import describe_machine
from ..._bench.report import Report
from ...io.output import check_output, write_file

EXAMPLE = """otfs bench sustained
  otfs bench --quick receiver ldpc"""
JSON_VERSION = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "jobs", nargs="*", metavar="JOB", help=f"any of {', '.join(JOBS)} (default: all)"
    )
    parser.add_argument("--quick", action="store_true", help="a tenth of the work; rougher figures")
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print JSON")
    output.add_argument("--markdown", action="store_true", help="print Markdown tables")
    output.add_argument(
        "--update",
        type=Path,
        metavar="PAGE",
        help="also write the tables between the bench:begin and bench:end marks of a Markdown page",
    )


def _read_page(path: Path) -> tuple[str, str]:
    try:
        return tables.split_page(path.read_bytes().decode())
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def run(args: argparse.Namespace) -> int:
    names = list(dict.fromkeys(args.jobs or JOBS))
    for name in names:
        if name not in JOBS:
            raise ValueError(f"JOB must be one of {', '.join(JOBS)}; got {name!r}")
    if args.update:
        _read_page(args.update)
        check_output(args.update)

    machine = describe_machine()
    reports: dict[str, Report] = {}
    for number, name in enumerate(names, 1):
        print(f"[{number}/{len(names)}] {name}", file=sys.stderr)
        try:
            reports[name] = run_job(name, args.quick)
        except ChildProcessError as error:
            print(f"otfs bench: {name} failed: {error}", file=sys.stderr)
    complete = len(reports) == len(names)

    command = " ".join(["otfs bench", *["--quick"] * args.quick, *args.jobs])
    if args.json:
        jobs = {name: report.to_dict() for name, report in reports.items()}
        document = {"version": JSON_VERSION, "command": command, "machine": asdict(machine)}
        print(json.dumps({**document, "jobs": jobs}, indent=2))
    else:
        print(tables.render(reports.values(), machine, command, args.markdown))
    if args.update and complete:
        before, after = _read_page(args.update)
        figures = tables.render(reports.values(), machine, command, markdown=True)
        write_file(args.update, f"{before}\n\n{figures}\n\n{after}")
    return 0 if complete else 1
