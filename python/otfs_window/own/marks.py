"""Decorators that say how an algorithm wants to be called."""

import functools
import operator
from collections.abc import Callable
from typing import Any

from .._checks import require_range

Algorithm = Callable[[Any], Any]
LARGEST_BATCH = 4096


def name_of(algorithm: Algorithm) -> str:
    """For legends and messages."""
    algorithm = getattr(algorithm, "__wrapped__", algorithm)
    if isinstance(algorithm, functools.partial):
        return name_of(algorithm.func)
    return str(getattr(algorithm, "__name__", type(algorithm).__name__))


def batch_size(algorithm: object) -> int | None:
    return getattr(algorithm, "_otfs_batch_size", None)


def reestimates(algorithm: object) -> bool:
    return getattr(algorithm, "_otfs_reestimates", False)


def _marked(algorithm: Algorithm, size: int | None, reestimating: bool) -> Algorithm:
    if not callable(algorithm):
        raise TypeError(f"an algorithm must be callable; got {algorithm!r}")

    @functools.wraps(algorithm, updated=())
    def marked(given: Any) -> Any:
        return algorithm(given)

    vars(marked).update(_otfs_batch_size=size, _otfs_reestimates=reestimating)
    return marked


def batched(algorithm: Algorithm | None = None, *, size: int = 64) -> Any:
    """Mark an algorithm that takes up to `size` frames at once: `@batched` or `@batched(size=8)`.

    An estimator or detector then gets a `ReceivedBatch`, and a window a list of `ChannelState`s. It
    returns a list with a result for each frame, or arrays whose first axis counts the frames.
    """
    require_range("size", operator.index(size), 1, LARGEST_BATCH)
    if algorithm is None:
        return functools.partial(batched, size=size)
    return _marked(algorithm, int(size), reestimates(algorithm))


def reestimating(estimator: Algorithm) -> Algorithm:
    """Mark an estimator to be called again after detection, with `received.expected_grid`."""
    return _marked(estimator, batch_size(estimator), True)
