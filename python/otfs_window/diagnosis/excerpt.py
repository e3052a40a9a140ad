"""The part of a long capture that is worth examining."""

import collections

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.complex64]

# The receiver's own limit. Only other data, read as floats, go past it.
_LARGEST_PART = 1e9
_BLOCK_LEN = 1024
_LEAD_BLOCKS = 6
_CLEAR_RISE = 1.1


def usable(samples: Samples) -> tuple[Samples, int]:
    """With zeros in place of NaNs and absurd values, and how many those were."""
    with np.errstate(invalid="ignore"):
        good = np.abs(np.ascontiguousarray(samples).view(np.float32)) <= _LARGEST_PART
    if good.all():
        return samples, 0
    good = good[::2] & good[1::2]
    return np.where(good, samples, np.complex64(0)), int(np.count_nonzero(~good))


def block_powers(samples: Samples, block_len: int) -> NDArray[np.float32]:
    """The mean power of each whole block."""
    parts = samples[: len(samples) // block_len * block_len].view(np.float32)
    blocks = parts.reshape(-1, 2 * block_len)
    return np.einsum("ij,ij->i", blocks, blocks) / np.float32(block_len)


def _loud_blocks(samples: Samples) -> NDArray[np.bool_]:
    """Those at least a quarter of the way from the quietest to the loudest."""
    powers = block_powers(samples, _BLOCK_LEN)
    if len(powers) < 16:
        return np.ones(len(powers), bool)
    # The median of five ignores a pulse.
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(powers, 2, "reflect"), 5)
    steady = np.median(windows, axis=1)
    return steady >= steady.min() + (steady.max() - steady.min()) / 4


def onset(samples: Samples) -> int:
    """A sample shortly before the power first rises, where a preamble is likely."""
    loud = np.flatnonzero(_loud_blocks(samples))
    return max(0, int(loud[0]) - _LEAD_BLOCKS) * _BLOCK_LEN if len(loud) else 0


def without_pauses(samples: Samples) -> Samples:
    """Sparse bursts would be lost in a mean over the noise between them."""
    loud = _loud_blocks(samples)
    return samples[: len(loud) * _BLOCK_LEN].reshape(-1, _BLOCK_LEN)[loud].ravel()


class LoudestStretch:
    """Keeps up to `length` consecutive samples of a stream, in bounded memory.

    A stretch gives way only to a clearly louder one, so it holds the start of a transmission.
    """

    def __init__(self, length: int) -> None:
        self._length = length
        self._recent = collections.deque[tuple[Samples, float]]()
        self._recent_len = self._seen = 0
        self._best: list[Samples] = []
        self._best_energy = 0.0
        self.first_sample = 0

    def add(self, samples: Samples) -> None:
        """The array is kept, not copied."""
        # A power that is not a number must not win.
        with np.errstate(all="ignore"):
            energy = float(np.nan_to_num(np.vdot(samples, samples).real, posinf=0))
        self._recent.append((samples, energy))
        self._recent_len += len(samples)
        self._seen += len(samples)
        while self._recent_len - len(self._recent[0][0]) >= self._length:
            self._recent_len -= len(self._recent.popleft()[0])
        is_first = self._seen == self._recent_len
        # Leaving out its first quarter lets a stretch begin before the transmission does.
        judged = list(self._recent)[0 if is_first else len(self._recent) // 4 :]
        total = sum(energy for _, energy in judged)
        if is_first or total > _CLEAR_RISE * self._best_energy:
            self._best, self._best_energy = [piece for piece, _ in self._recent], total
            self.first_sample = self._seen - self._recent_len

    def samples(self) -> Samples:
        return np.concatenate([np.empty(0, np.complex64), *self._best])
