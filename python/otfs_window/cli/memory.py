"""Whether a link's receiver fits in memory, and the line that a command ends with if not."""

import argparse
import contextlib
import ctypes
import errno
import os

from .._environment import memory_limit, size_in_words
from .._native import FrameFormat, LinkConfig, kernel

# Trial frames this small take a tenth of a second, and already cost what large ones do for each
# cell. The time to make a receiver grows with the cube of the delay range.
_TRIAL_SYMBOLS, _TRIAL_SUBCARRIERS, _TRIAL_DELAY_BINS = (8, 16), 2048, 64
# A receiver for fewer cells needs some hundreds of megabytes at most, and is quickly made.
_FEWEST_CHECKED_CELLS = 2**18
# A trial may not fit either, or may be no valid link, or the C library may be another.
_TRIAL_FAILURES = (MemoryError, RuntimeError, ValueError, AttributeError)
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


def _trial_frame(frame: FrameFormat, symbols: int) -> FrameFormat:
    """Smaller, but at the same sample rate, which chooses the number of threads."""
    changes = {
        "doppler_bins": symbols,
        "max_doppler_bins": min(frame.max_doppler_bins, (symbols - 1) // 4),
        "extra_guard": 0,
        "channel_terms": frame.channel_terms,
    }
    if frame.delay_bins > _TRIAL_SUBCARRIERS:
        fft_size = frame.fft_size * _TRIAL_SUBCARRIERS // frame.delay_bins
        narrower = {
            "delay_bins": _TRIAL_SUBCARRIERS,
            "fft_size": fft_size,
            "subcarrier_spacing_hz": frame.sample_rate_hz / fft_size,
            "prefix_len": min(frame.prefix_len, fft_size // 2),
            "max_delay_bins": min(frame.max_delay_bins, _TRIAL_DELAY_BINS),
            "pilot_len": None,
        }
        return FrameFormat(**frame.to_dict() | changes | narrower)
    return FrameFormat(**frame.to_dict() | changes)


def receiver_bytes(link: LinkConfig, threads: int) -> tuple[float, int]:
    """What the receiver allocates, and its threads. Measured on two small frames, and scaled up.

    It takes two, because in air format 2 the memory hardly grows with the frame's symbols.
    """

    def measure(symbols: int) -> tuple[float, int]:
        frame, before = _trial_frame(link.frame, symbols), _heap_bytes()
        trial = link.replace(frame=frame, tx_window=None, rx_window=None)
        receiver = kernel.PacketReceiver(trial, threads)
        taken = _heap_bytes() - before
        return taken * link.frame.delay_bins / frame.delay_bins, receiver.threads()

    fewer, more = _TRIAL_SYMBOLS
    # The first receiver of a process also makes tables, which later ones share.
    (_, _), (low, _), (high, used_threads) = map(measure, (fewer, fewer, more))
    growth = max(high - low, 0) / (more - fewer)
    return high + growth * (link.frame.doppler_bins - more), used_threads


def require_room_for_receiver(link: LinkConfig, threads: int) -> None:
    """Raise MemoryError now, and not after the long while that a huge receiver takes to make."""
    needed_bytes = 0.0
    if link.frame.cell_count >= _FEWEST_CHECKED_CELLS:
        with contextlib.suppress(*_TRIAL_FAILURES):
            needed_bytes, _ = receiver_bytes(link, threads)
    if needed_bytes > memory_limit()[0]:
        raise MemoryError


def is_lack_of_memory(error: BaseException) -> bool:
    if isinstance(error, RuntimeError):
        return any(words in str(error) for words in _THREAD_FAILURES)
    return isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM


def describe_lack_of_memory(args: argparse.Namespace) -> str:
    """Call it once the error, and all that its traceback holds, has been let go."""
    limit_bytes, source = memory_limit()
    limit = f"the limit is {size_in_words(limit_bytes)} ({source})"
    with contextlib.suppress(*_TRIAL_FAILURES):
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
