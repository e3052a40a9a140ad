"""Where batches run: this machine's cores, or a Dask cluster."""

import logging
import os
import pickle
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..own.fingerprint import Fingerprint
from ..own.shipping import pack
from .processes import Processes
from .sums import Sums

_CONNECT_TIMEOUT_S = 10
_FIRST_WORKER_TIMEOUT_S = 120
_RECOUNT_INTERVAL_S = 5

_this_thread = threading.local()

#: Starts a batch, given the seed, the SNR, the first frame and the number of frames.
Submit = Callable[[int, float, int, int], Future[Sums]]


def run_batch(scenario: bytes, seed: int, snr_db: float, first_frame: int, frames: int) -> Sums:
    """Runs on a worker. The scenario comes pickled, which also identifies it for reuse."""
    if getattr(_this_thread, "pickled", None) != scenario:
        unpickled = pickle.loads(scenario)
        _this_thread.simulator, _this_thread.scenario = unpickled._simulator(), unpickled
        _this_thread.pickled = scenario
    sums = _this_thread.simulator.run(snr_db, seed, first_frame, frames)
    tally: Sums = _this_thread.scenario._new_tally(**sums)
    return tally


def own_algorithms(scenario: Any) -> dict[str, Any]:
    """A PacketScenario has none."""
    return scenario._own_algorithms() if hasattr(scenario, "_own_algorithms") else {}


def _packed(scenario: Any) -> bytes:
    """A scenario with own algorithms, for another process."""
    try:
        return pack(scenario, Fingerprint(own_algorithms(scenario)).modules)
    except ImportError as error:
        reason = f"{error} (pip install cloudpickle)"
    except Exception as error:  # whatever an object's own code raises
        reason = f"{error} (make such objects inside the function)"
    raise ValueError(f"an own algorithm cannot be sent to other processes: {reason}")


def _run_here(scenario: Any, lock: threading.Lock) -> Callable[..., Sums]:
    """With the caller's very objects, which are never called from two threads at once."""
    simulator = scenario._simulator()

    def run(seed: int, snr_db: float, first_frame: int, frames: int) -> Any:
        with lock:
            return scenario._new_tally(**simulator.run(snr_db, seed, first_frame, frames))

    return run


@dataclass(frozen=True)
class Workers:
    prepare: Callable[[Any], Submit]  #: for a scenario
    count: Callable[[], int]


@contextmanager
def local_workers(count: int | None) -> Iterator[Workers]:
    """Threads, since the kernels release the GIL. For own algorithms each drives a process."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    threads = count or usable or 1
    executor, processes, lock = ThreadPoolExecutor(threads), Processes(), threading.Lock()

    def runner(scenario: Any) -> Callable[..., Sums]:
        if not own_algorithms(scenario):
            return partial(run_batch, pickle.dumps(scenario))
        try:
            if threads > 1:
                return partial(processes.call, run_batch, _packed(scenario))
        except ValueError as error:
            if count is not None:
                raise ValueError(f"{error}; workers=1 runs it in this one") from None
            logging.getLogger(__package__).warning("using one core, because %s", error)
        return _run_here(scenario, lock)

    try:
        yield Workers(lambda scenario: partial(executor.submit, runner(scenario)), lambda: threads)
    except BaseException:
        processes.kill()
        raise
    finally:
        executor.shutdown(cancel_futures=True)
        processes.close()


def _prepare_on_cluster(client: Any, scenario: Any) -> Submit:
    if own_algorithms(scenario):
        # As a task's result, a large model travels once to each worker, and can be made again.
        subject = client.submit(bytes, _packed(scenario), pure=False)
    else:
        subject = pickle.dumps(scenario)
    return partial(client.get_executor(pure=False).submit, run_batch, subject)


def _thread_counter(client: Any) -> Callable[[], int]:
    """Workers come and go, but asking the scheduler for each batch would slow it down."""
    counted_at, threads = -float("inf"), 1

    def count() -> int:
        nonlocal counted_at, threads
        if client.status != "running":
            raise CancelledError
        if time.monotonic() - counted_at > _RECOUNT_INTERVAL_S:
            counted_at, threads = time.monotonic(), max(sum(client.nthreads().values()), 1)
        return threads

    return count


@contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    """The scheduler itself gives the batches of a lost worker to another."""
    if not address.strip():
        raise ValueError("scheduler must be an address, such as tcp://HOST:8786")
    import asyncio  # slow to load, and needed only here

    try:
        import distributed
    except ImportError:
        raise ValueError("a scheduler needs Dask: pip install distributed") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OSError(f"no Dask scheduler answers at {address}: {error}") from error
    with client:
        if not client.nthreads():
            logging.getLogger(__package__).warning("waiting for a worker to join %s", address)
            try:
                client.wait_for_workers(1, timeout=_FIRST_WORKER_TIMEOUT_S)
            except (TimeoutError, asyncio.TimeoutError) as error:  # the same from Python 3.11
                raise OSError(
                    f"no worker joined {address} in {_FIRST_WORKER_TIMEOUT_S:g} s"
                ) from error
        try:
            # Loading the module on a worker for a task would fail with no useful message.
            client.run(__import__, __name__)
        except ImportError as error:
            raise OSError(f"a worker of {address} lacks gr-otfs_window: {error}") from error
        # Dask has this one from 2025.4.
        closed: type[Exception] = getattr(distributed.client, "ClosedClientError", CancelledError)
        try:
            yield Workers(partial(_prepare_on_cluster, client), _thread_counter(client))
        except distributed.KilledWorker as error:
            raise OSError(f"workers of {address} keep dying: {error}") from error
        except (CancelledError, closed, distributed.comm.CommClosedError) as error:
            raise OSError(f"lost the scheduler at {address}") from error
