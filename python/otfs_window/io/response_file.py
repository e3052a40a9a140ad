"""Measured impulse responses, in NumPy's .npz and .npy and MATLAB's .mat files.

Shapes are read before values, so that a file past the limit is refused without being unpacked.
"""

import contextlib
import io
import math
import struct
import tokenize
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._native import ImpulseResponse
from . import mat_file
from .mat_file import Variable
from .npy import is_npy
from .output import write_file
from .text import PathLike

_VERSION = 1
_MOST_VARIABLES = 1000
# What the readers raise on a damaged file.
_DAMAGE = (
    *(ValueError, TypeError, IndexError, KeyError, EOFError, OverflowError, SyntaxError, OSError),
    *(RuntimeError, struct.error, tokenize.TokenError, zipfile.BadZipFile, zlib.error),
)


@contextlib.contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except _DAMAGE as error:
        raise ValueError(f"the file is damaged ({error})") from None


def _numpy_variable(opened: Callable[[], IO[bytes]]) -> Variable:
    file, header = opened(), np.lib.format
    old = header.read_magic(file) == (1, 0)
    shape, _, dtype = (header.read_array_header_1_0 if old else header.read_array_header_2_0)(file)
    return Variable(shape, dtype.kind in "iufc", lambda: header.read_array(opened()))


def _archive_variables(file: IO[bytes]) -> dict[str, Variable]:
    archive = zipfile.ZipFile(file)

    def variable(name: str) -> Variable:
        return _numpy_variable(lambda: archive.open(name))

    names = [name for name in archive.namelist() if name.endswith(".npy")]
    return {name.removesuffix(".npy"): variable(name) for name in names[:_MOST_VARIABLES]}


def _variables(file: IO[bytes]) -> dict[str, Variable]:
    def rewound() -> IO[bytes]:
        file.seek(0)
        return file

    if not file.seekable():
        raise ValueError("a response must be in a regular file, not a pipe")
    start = file.read(mat_file.HEADER_BYTES)
    if start.startswith((b"MATLAB 7.3", b"\x89HDF", b"# Created by Octave")):
        raise ValueError("this kind of MAT-file cannot be read; save it with the option -v7")
    with _reading():
        if start.startswith(b"PK"):
            return _archive_variables(rewound())
        if is_npy(start):
            return {"h": _numpy_variable(rewound)}
        if mat_file.is_mat(start):
            return mat_file.read_variables(file, _MOST_VARIABLES)
    raise ValueError("not an .npz, .npy or .mat file")


def _listed(variables: dict[str, Variable]) -> str:
    return ", ".join(repr(name[:30]) for name in list(variables)[:10]) or "nothing"


def _number(variables: dict[str, Variable], name: str) -> float | None:
    if (variable := variables.get(name)) is None:
        return None
    if variable.is_numeric and math.prod(variable.shape) == 1:
        with _reading():
            value = complex(variable.load().item())
        if not value.imag:
            return value.real
    raise ValueError(f"{name} must be one real number")


def _gains(variables: dict[str, Variable]) -> NDArray[Any]:
    arrays = [name for name, each in variables.items() if math.prod(each.shape) > 1]
    if "h" not in variables and len(arrays) != 1:
        raise ValueError(f"there is no array h[snapshot, tap]; the file holds {_listed(variables)}")
    name = "h" if "h" in variables else arrays[0]
    if name == "H":
        raise ValueError("H may be a frequency response; name an impulse response h")
    shape, is_numeric, load = variables[name]
    if not is_numeric:
        raise ValueError(f"{name[:30]} must be a full array of numbers")
    if math.prod(shape) > ImpulseResponse.largest_size:
        most = ImpulseResponse.largest_size
        raise ValueError(f"h may have at most {most:,} values; it has the shape {shape}")
    with _reading():
        return load()


def as_snapshots(h: ArrayLike) -> NDArray[np.complex64]:
    """h as [snapshot, tap]. One axis is one snapshot, and further axes of length 1 are dropped."""
    gains = np.asarray(h)
    if gains.dtype.kind not in "iufc":
        raise ValueError(f"h must be an array of numbers; got {gains.dtype}")
    while gains.ndim > 2 and 1 in gains.shape:
        gains = gains.squeeze(gains.ndim - 1 - gains.shape[::-1].index(1))
    if gains.ndim > 2:
        raise ValueError(f"h must have the axes [snapshot, tap]; choose one link of {gains.shape}")
    with np.errstate(over="ignore"):
        return np.atleast_2d(gains).astype(np.complex64, copy=False)


def make_response(
    h: ArrayLike, snapshot_rate_hz: float | None, tap_rate_hz: float | None, first_delay_s: float
) -> ImpulseResponse:
    """A single snapshot needs no snapshot rate."""
    gains = as_snapshots(h)
    if snapshot_rate_hz is None and len(gains) == 1:
        snapshot_rate_hz = 1
    if snapshot_rate_hz is None or tap_rate_hz is None:
        name = "tap_rate_hz" if tap_rate_hz is None else "snapshot_rate_hz"
        raise ValueError(f"{name} is missing; store it beside h, or give it")
    return ImpulseResponse(gains, snapshot_rate_hz, tap_rate_hz, first_delay_s)


def read_response(
    path: PathLike,
    snapshot_rate_hz: float | None = None,
    tap_rate_hz: float | None = None,
    first_delay_s: float | None = None,
) -> ImpulseResponse:
    """What is given takes the place of what the file says."""
    with open(path, "rb") as file:
        try:
            variables = _variables(file)

            def setting(name: str, given: float | None) -> float | None:
                return _number(variables, name) if given is None else given

            version = _number(variables, "otfs_response_version")
            if version not in (None, _VERSION):
                raise ValueError(f"this is version {version:g}; only {_VERSION} can be read")
            return make_response(
                _gains(variables),
                setting("snapshot_rate_hz", snapshot_rate_hz),
                setting("tap_rate_hz", tap_rate_hz),
                setting("first_delay_s", first_delay_s) or 0,
            )
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None


def write_response(
    path: PathLike, response: ImpulseResponse, inputs: Iterable[PathLike | None] = ()
) -> None:
    """A MAT-file if the name ends in .mat, and otherwise NumPy's archive."""
    names = ("h", "snapshot_rate_hz", "tap_rate_hz", "first_delay_s")
    variables = {name: getattr(response, name) for name in names}
    variables["otfs_response_version"] = _VERSION
    content = io.BytesIO()
    if str(path).lower().endswith(".mat"):
        import scipy.io

        scipy.io.savemat(content, variables)
    else:
        np.savez(content, **variables)
    write_file(path, content.getvalue(), inputs)
