"""What the modules `formats_X_Y` share. Each covers the stored formats that release X.Y added.

Such a module has write_all() and read_all(directory) for its kept files, which include LINKS and
SWEEPS, and JSON_COMMANDS and dictionary_keys() for the reports that scripts read.
"""

import subprocess
import sys

import numpy as np
from gnuradio import otfs_window as otfs


def output_of(words):
    command = [sys.executable, "-m", "gnuradio.otfs_window", *words.split()]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def write_sweeps(sweeps):
    for name, words in sweeps.items():
        for suffix in ("json", "csv"):
            output_of(f"{words} --output {name}.{suffix} --checkpoint {name}.checkpoint")


def plain_recording(path, **options):
    recording = otfs.Recording(path, **options)
    names = ("datatype", "sample_rate_hz", "frequency_hz", "sample_count", "annotations")
    return {
        **{name: getattr(recording, name) for name in names},
        "link": recording.link and recording.link.to_dict(),
        "energy": float(np.sum(np.abs(recording.read().astype(complex)) ** 2)),
    }


def keys_of(value, prefix=""):
    """Every key of a JSON value, as a dotted path."""
    if isinstance(value, list):
        return sorted({key for item in value for key in keys_of(item, prefix)})
    items = value.items() if isinstance(value, dict) else ()
    return sorted(
        key for name, item in items for key in [prefix + name, *keys_of(item, f"{prefix}{name}.")]
    )
