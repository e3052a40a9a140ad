import os
import subprocess
import sys

# In a process of its own, since FFTW's state lasts as long as that.
SCRIPT = """
import ctypes, hashlib, os, sys
from gnuradio import fft, otfs_window as otfs

def burst():
    return otfs.kernel.PacketTransmitter(otfs.preset("wideband")).burst(bytes(1500)).tobytes()

def others_wisdom():
    export = ctypes.CDLL("libfftw3f.so.3").fftwf_export_wisdom_to_string
    export.restype = ctypes.c_char_p
    return sorted(export().splitlines())

frame = otfs.preset_frame("wideband")
stock = [
    fft.fft_vcc(size, forward, [], False, 1)
    for size in (frame.doppler_bins, frame.delay_bins, frame.fft_size)
    for forward in (True, False)
    if sys.argv[1] == "beside"
]
stock.append(fft.fft_vcc(4, True, [], False, 4) if stock else None)
wisdom, threads = others_wisdom(), len(os.listdir("/proc/self/task"))
print(hashlib.sha256(burst()).hexdigest())
assert len(os.listdir("/proc/self/task")) == threads, "FFTW started threads"
assert not stock[0] or others_wisdom() == wisdom
"""


def test_stock_fft_blocks_and_the_modem_leave_each_other_alone(tmp_path):
    environment = os.environ | {"HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
    alone, beside = (
        subprocess.check_output([sys.executable, "-c", SCRIPT, company], env=environment)
        for company in ("alone", "beside")
    )
    assert alone == beside
