# Written by `./dev generate` from the bindings. Do not edit.
# mypy: disable-error-code="no-untyped-def,override,overload-cannot-match,misc,assignment,no-redef"
"""
Kernel loops for the benchmark.
"""
from __future__ import annotations
from .. import _native
from .. import _native
import numpy
import numpy.typing
__all__: list[str] = ['Loop',
    'crc32',
    'decode',
    'demap_symbols',
    'demodulate',
    'detect',
    'detect_jointly',
    'encode',
    'estimate',
    'map_bits',
    'modulate']
class Loop:
    def run(self, calls: int) -> numpy.ndarray:
        ...
def crc32(arg0: numpy.typing.ArrayLike) -> Loop:
    ...
def decode(arg0: _native.LdpcCode, arg1: numpy.typing.ArrayLike) -> Loop:
    ...
def demap_symbols(arg0: str, arg1: numpy.typing.ArrayLike, arg2: float) -> Loop:
    ...
def demodulate(arg0: _native.FrameFormat, arg1: numpy.typing.ArrayLike) -> Loop:
    ...
def detect(arg0: _native.kernel.Detector, arg1: numpy.typing.ArrayLike, arg2: list) -> Loop:
    ...
def detect_jointly(arg0: _native.kernel.JointDetector, arg1: numpy.typing.ArrayLike) -> Loop:
    ...
def encode(arg0: _native.LdpcCode, arg1: numpy.typing.ArrayLike) -> Loop:
    ...
def estimate(arg0: _native.kernel.Estimator, arg1: numpy.typing.ArrayLike) -> Loop:
    ...
def map_bits(arg0: str, arg1: numpy.typing.ArrayLike) -> Loop:
    ...
def modulate(arg0: _native.FrameFormat, arg1: numpy.typing.ArrayLike) -> Loop:
    ...
