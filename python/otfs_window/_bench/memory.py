"""Memory in use. Each figure is None where the system does not give it."""

import ctypes
import re
from pathlib import Path
from typing import ClassVar


class _MallocTotals(ctypes.Structure):
    _fields_: ClassVar = [
        (name, ctypes.c_size_t)
        for name in (
            *("arena", "ordblks", "smblks", "hblks", "hblkhd"),
            *("usmblks", "fsmblks", "uordblks", "fordblks", "keepcost"),
        )
    ]


def heap_bytes() -> int | None:
    """All that malloc has handed out, touched or not."""
    totals_now = getattr(ctypes.CDLL(None), "mallinfo2", None)
    if totals_now is None:
        return None
    totals_now.restype = _MallocTotals
    totals = totals_now()
    return int(totals.uordblks + totals.hblkhd)


def peak_resident_bytes() -> int | None:
    """Of this process alone: getrusage would include what its parent held."""
    try:
        peak = re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())
    except OSError:
        return None
    return 1024 * int(peak[1]) if peak else None
