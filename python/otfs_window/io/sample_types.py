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
_FOREIGN_SUFFIXES = (".wav", ".npy", ".npz", ".mat", ".gz", ".xz", ".zip", ".sigmf-collection")


def names_another_format(path: PathLike) -> bool:
    """Whether the extension promises something other than raw samples."""
    return Path(path).suffix.lower() in _FOREIGN_SUFFIXES


@dataclass(frozen=True)
class SampleType:
    """I then Q, each a part. Integers are scaled so that their full range is ±1."""

    kind: str  #: f, i or u
    part_bytes: int
    big_endian: bool = False

    @classmethod
    def named(cls, name: str) -> "SampleType":
        match = _NAME.fullmatch(_ALIASES.get(name.lower(), name.lower()))
        if not match:
            raise ValueError(
                f"datatype must be complex, such as {', '.join(DATATYPES)}; got {name!r}"
            )
        part_bytes = int(match[1][1:]) // 8
        return cls(match[1][0], part_bytes, match[2] == "be" and part_bytes > 1)

    @classmethod
    def of_part(cls, part: np.dtype) -> "SampleType | None":
        """None if samples cannot be made of that type."""
        if part.kind not in "fiu" or part.itemsize > (8 if part.kind == "f" else 4):
            return None
        return cls(part.kind, part.itemsize, part.str[0] == ">")

    @classmethod
    def of_file(cls, path: PathLike) -> "SampleType":
        """What the file's extension says; otherwise cf32, which GNU Radio's File Sink writes."""
        try:
            return cls.named(Path(path).suffix[1:])
        except ValueError:
            return cls.named("cf32")

    @property
    def name(self) -> str:
        order = "" if self.part_bytes == 1 else "_be" if self.big_endian else "_le"
        return f"c{self.kind}{8 * self.part_bytes}{order}"

    @property
    def size_bytes(self) -> int:
        return 2 * self.part_bytes

    @property
    def _part(self) -> np.dtype:
        return np.dtype(f"{'>' if self.big_endian else '<'}{self.kind}{self.part_bytes}")

    @property
    def _full_scale(self) -> float:
        return float(2 ** (8 * self.part_bytes - 1))

    def decode_parts(self, content: bytes) -> NDArray[np.float32]:
        """The whole parts in `content`."""
        count = len(content) // self.part_bytes
        if self.part_bytes == 3:
            # Only WAV has these. Each is read with the byte before it, which the shift drops.
            stored = np.ndarray(count, "<i4", b"\0" + content, strides=3) >> 8
        else:
            stored = np.frombuffer(content, self._part, count)
        with np.errstate(over="ignore", invalid="ignore"):
            parts = stored.astype(np.float32, copy=False)
        if self.kind == "u":
            parts -= self._full_scale
        if self.kind != "f":
            parts *= 1 / self._full_scale
        return parts

    def decode(self, content: bytes) -> NDArray[np.complex64]:
        """The whole samples in `content`."""
        parts = self.decode_parts(content)
        return parts[: len(parts) // 2 * 2].view(np.complex64)

    def encode(self, samples: NDArray[np.complex64]) -> NDArray[np.generic]:
        """Integers are rounded and saturate."""
        parts = np.ascontiguousarray(samples, np.complex64).view(np.float32)
        if self.kind == "f":
            return parts.astype(self._part, copy=False)
        scale = self._full_scale
        levels = np.clip(np.rint(np.nan_to_num(parts.astype(float)) * scale), -scale, scale - 1)
        return (levels + scale if self.kind == "u" else levels).astype(self._part)
