"""Child processes for own algorithms, which in threads would wait for one another's GIL.

The standard pools do not serve. Forking hangs libraries that have started threads, as PyTorch has
after training, and spawning runs the user's script again in every child.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import CancelledError
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any

# There is a process for each core already.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_EXIT_TIMEOUT_S = 5


class WorkerTraceback(Exception):
    """Where in a child process an exception was raised."""


def _portable(error: BaseException) -> bytes:
    import cloudpickle

    try:
        pickle.loads(pickled := cloudpickle.dumps(error))
    except Exception:  # whatever the exception's own code raises
        return pickle.dumps(RuntimeError(f"{type(error).__name__}: {error}"))
    return bytes(pickled)


def serve(descriptor: int) -> None:
    """A child's whole life, which ends with its parent's."""
    subject = None
    with Connection(descriptor) as parent, contextlib.suppress(EOFError, ConnectionError):
        while True:
            function, new_subject, arguments = parent.recv()
            subject = new_subject or subject
            reply: tuple[Any, str | None]
            try:
                reply = function(subject, *arguments), None
            except Exception as error:
                reply = _portable(error), traceback.format_exc()
            parent.send(reply)


class _Child:
    def __init__(self) -> None:
        self.connection, theirs = Pipe()
        self.subject: bytes | None = None
        # -c puts the working directory on the path, where it could hide the parent's modules.
        program = "import sys; sys.path[:] = filter(None, sys.path); "
        program += f"import {__name__} as child; child.serve({theirs.fileno()})"
        search_path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-u", "-c", program],
                stdin=subprocess.DEVNULL,
                env={**_ONE_THREAD, **os.environ, "PYTHONPATH": search_path},
                pass_fds=[theirs.fileno()],
                start_new_session=True,  # Ctrl-C is for the parent, which keeps finished work
            )

    def call(self, function: Callable[..., Any], subject: bytes, arguments: Any) -> Any:
        try:
            self.connection.send(
                (function, None if subject is self.subject else subject, arguments)
            )
            self.subject = subject
            result, trace = self.connection.recv()
        except (EOFError, ConnectionError):
            status = self.process.wait()
            how = (
                f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"
            )
            raise OSError(f"a worker process {how}; workers=1 runs in this one") from None
        if trace is not None:
            raise pickle.loads(result) from WorkerTraceback(f"\n{trace}")
        return result


class Processes:
    """A child for each thread that calls, started when it is first needed."""

    def __init__(self) -> None:
        self._children: dict[int, _Child] = {}
        self._lock = threading.Lock()
        self._killed = False

    def call(self, function: Callable[..., Any], subject: bytes, *arguments: Any) -> Any:
        """function(subject, *arguments). A child is not sent the same subject twice in a row."""
        with self._lock:
            if self._killed:
                raise CancelledError
            if (thread := threading.get_ident()) not in self._children:
                self._children[thread] = _Child()
        return self._children[thread].call(function, subject, arguments)

    def kill(self) -> None:
        """Ends the calls in progress, however long they would take."""
        with self._lock:
            self._killed = True
            for child in self._children.values():
                child.process.kill()

    def close(self) -> None:
        """Call it when no call is in progress."""
        for child in self._children.values():
            child.connection.close()
        for child in self._children.values():
            try:
                child.process.wait(_EXIT_TIMEOUT_S)
            except subprocess.TimeoutExpired:
                child.process.kill()
                child.process.wait()
