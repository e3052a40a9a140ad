"""What SDR programs put in the names of their recordings."""

import re
from pathlib import Path

from .text import PathLike

# gqrx_20240131_120000_915000000_1920000_fc.raw
_GQRX = re.compile(r"gqrx_\d{8}_\d{6}_(\d{1,12})_([1-9]\d{0,11})_fc", re.IGNORECASE)
# SDRSharp_20240131_120000Z_915000000Hz_IQ.wav, SDRuno_20240131_120000Z_915000kHz.wav, and so on.
# In a name of the user's own making, "20MHz" may as well be the bandwidth.
_PROGRAM = re.compile(r"SDRSharp_|SDRuno_|SDRconnect_|HDSDR_|baseband_|Hz_IQ", re.IGNORECASE)
_FREQUENCY = re.compile(r"_(\d{1,12}(?:\.\d+)?)([kM]?)Hz", re.IGNORECASE)
_HERTZ = {"": 1.0, "k": 1e3, "m": 1e6}


def gqrx_tuning(path: PathLike) -> tuple[float | None, float | None]:
    """The centre frequency and the sample rate, in Hz, if gqrx named the file."""
    match = _GQRX.search(Path(path).name)
    return (float(match[1]), float(match[2])) if match else (None, None)


def frequency_in_wav_name(path: PathLike) -> float | None:
    name = Path(path).name
    match = _FREQUENCY.search(name) if _PROGRAM.search(name) else None
    return float(match[1]) * _HERTZ[match[2].lower()] if match else None
