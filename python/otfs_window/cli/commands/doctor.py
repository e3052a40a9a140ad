"""Check the installation, and name the cause and the cure of any fault.

Looks at HOME, memory, the encoding, Python, NumPy, pybind11, GNU Radio and what GRC can see,
never at radios. Exits with 1 if there is a fault.
"""

import argparse

EXAMPLE = "otfs doctor"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """There are none."""


def run(args: argparse.Namespace) -> int:
    from ... import _doctor

    return _doctor.main()
