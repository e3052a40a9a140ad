"""The line that a command ends with when memory runs out."""

import argparse
import contextlib
import ctypes
import errno
import os

from .._environment import memory_limit, size_in_words
from .._native import LinkConfig, kernel

# The trial frame has this share of the symbols: small enough to fit where the whole did not, and
# large enough that the costs which do not grow with the frame are a small part of it.
_TRIAL_SHARE, _FEWEST_TRIAL_SYMBOLS = 1 / 8, 4
# A receiver that needs less of the limit than this is not to blame.
_NOTABLE_SHARE = 0.1
# A thread's stack is memory too, and a failure to get it has no type of its own.
_THREAD_FAILURES = ("can't start new thread", os.strerror(errno.EAGAIN), os.strerror(errno.ENOMEM))


class _HeapInfo(ctypes.Structure):
    """glibc's `struct mallinfo2`."""

    _fields_ = (
        ("before", ctypes.c_size_t * 4),
        ("hblkhd", ctypes.c_size_t),
        ("between", ctypes.c_size_t * 2),
        ("uordblks", ctypes.c_size_t),
        ("after", ctypes.c_size_t * 2),
    )


def _heap_bytes() -> int:
    mallinfo2 = ctypes.CDLL(None).mallinfo2
    mallinfo2.restype = _HeapInfo
    info = mallinfo2()
    return int(info.hblkhd + info.uordblks)


def receiver_bytes(link: LinkConfig, threads: int) -> tuple[float, int]:
    """What the receiver allocates, and its threads. Measured on a shorter frame, and scaled up."""
    frame = link.frame
    symbols = max(round(frame.doppler_bins * _TRIAL_SHARE), _FEWEST_TRIAL_SYMBOLS)
    trial = frame.replace(
        doppler_bins=symbols,
        max_doppler_bins=min(frame.max_doppler_bins, (symbols - 1) // 4),
        extra_guard=0,
        channel_terms=frame.channel_terms,
    )
    before = _heap_bytes()
    receiver = kernel.PacketReceiver(
        link.replace(frame=trial, tx_window=None, rx_window=None), threads
    )
    return (_heap_bytes() - before) * frame.doppler_bins / symbols, receiver.threads()


def is_lack_of_memory(error: BaseException) -> bool:
    if isinstance(error, RuntimeError):
        return any(words in str(error) for words in _THREAD_FAILURES)
    return isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM


def describe_lack_of_memory(args: argparse.Namespace) -> str:
    """Call it once the error, and all that its traceback holds, has been let go."""
    limit_bytes, source = memory_limit()
    limit = f"the limit is {size_in_words(limit_bytes)} ({source})"
    # The trial may not fit either, or may be no valid link, or the C library may be another.
    with contextlib.suppress(MemoryError, RuntimeError, ValueError, AttributeError):
        link = args.chosen_link
        needed_bytes, threads = receiver_bytes(link, args.threads)
        rows, columns = link.frame.shape
        if needed_bytes < _NOTABLE_SHARE * limit_bytes:
            return f"out of memory: {limit}"
        on_threads = f" on {threads} threads" if threads > 1 else ""
        return (
            f"out of memory: the receiver alone needs about {size_in_words(needed_bytes)} for a "
            f"{rows} × {columns} frame{on_threads}, and {limit}; "
            f"lower {'--threads, ' if threads > 1 else ''}doppler_bins or delay_bins"
        )
    return f"out of memory: {limit}"
