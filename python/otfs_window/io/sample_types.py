"""The ways that a complex sample is stored, under their SigMF names."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .text import PathLike

DATATYPES = ("cf32", "ci16", "ci8", "cu8")

# What UHD, SoapySDR and GNU Radio call them.
_ALIASES = {
    "fc32": "cf32",
    "fc64": "cf64",
    "sc16": "ci16",
    "cs16": "ci16",
    "sc8": "ci8",
    "cs8": "ci8",
}
_NAME = re.compile(r"c(f32|f64|[iu](?:8|16|32))(?:_(le|be))?")
_FOREIGN_SUFFIXES = (".wav", ".npy", ".mat", ".gz", ".xz", ".zip", ".sigmf-collection")


def names_another_format(path: PathLike) -> bool:
    """Whether the extension promises something other than raw samples."""
    return Path(path).suffix.lower() in _FOREIGN_SUFFIXES


@dataclass(frozen=True)
class SampleType:
    """I then Q, each a `part`. Integers are scaled so that their full range is ±1."""

    part: np.dtype

    @classmethod
    def named(cls, name: str) -> "SampleType":
        match = _NAME.fullmatch(_ALIASES.get(name.lower(), name.lower()))
        if not match:
            raise ValueError(
                f"datatype must be complex, such as {', '.join(DATATYPES)}; got {name!r}"
            )
        order = ">" if match[2] == "be" else "<"
        return cls(np.dtype(f"{order}{match[1][0]}{int(match[1][1:]) // 8}"))

    @classmethod
    def of_file(cls, path: PathLike) -> "SampleType":
        """What the file's extension says; otherwise cf32, which GNU Radio's File Sink writes."""
        try:
            return cls.named(Path(path).suffix[1:])
        except ValueError:
            return cls.named("cf32")

    @property
    def name(self) -> str:
        order = {"<": "_le", ">": "_be", "|": ""}[self.part.str[0]]
        return f"c{self.part.kind}{8 * self.part.itemsize}{order}"

    @property
    def size_bytes(self) -> int:
        return 2 * self.part.itemsize

    @property
    def _full_scale(self) -> float:
        return float(2 ** (8 * self.part.itemsize - 1))

    def decode(self, content: bytes) -> NDArray[np.complex64]:
        """The whole samples in `content`."""
        count = len(content) // self.size_bytes
        parts = np.frombuffer(content, self.part, 2 * count).astype(np.float32, copy=False)
        if self.part.kind == "u":
            parts -= self._full_scale
        if self.part.kind != "f":
            parts *= 1 / self._full_scale
        return parts.view(np.complex64)

    def encode(self, samples: NDArray[np.complex64]) -> NDArray[np.generic]:
        """Integers are rounded and saturate."""
        parts = np.ascontiguousarray(samples, np.complex64).view(np.float32)
        if self.part.kind == "f":
            return parts.astype(self.part, copy=False)
        scale = self._full_scale
        levels = np.clip(np.rint(np.nan_to_num(parts.astype(float)) * scale), -scale, scale - 1)
        return (levels + scale if self.part.kind == "u" else levels).astype(self.part)
