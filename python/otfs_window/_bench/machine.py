"""What the figures were measured on."""

import os
import platform
import re
from dataclasses import dataclass
from pathlib import Path

from gnuradio import gr

from .._native import kernel


@dataclass(frozen=True)
class Machine:
    processor: str
    cores: int
    simd_level: str
    gnuradio_version: str
    load_average: float
    """Over the minute before the run. Wall-clock figures need it near 0."""


def _processor() -> str:
    try:
        info = Path("/proc/cpuinfo").read_text()
    except OSError:
        info = ""
    name = re.search(r"^model name\s*: (.+)", info, re.MULTILINE)
    clock = re.search(r"^cpu MHz\s*: ([\d.]+)", info, re.MULTILINE)
    text = name[1] if name else platform.machine()
    return f"{text} at {float(clock[1]) / 1e3:.1f} GHz" if clock else text


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def describe_machine() -> Machine:
    return Machine(
        _processor(), core_count(), kernel.simd_level(), gr.version(), round(os.getloadavg()[0], 2)
    )
