"""The socket at which virtual radios find `otfs air`."""

import contextlib
import errno
import os
import socket
import stat
from collections.abc import Iterator

_LONGEST_PATH_BYTES = 107


def _new_socket() -> socket.socket:
    return socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET | socket.SOCK_NONBLOCK)


def _remove_if_stale(path: str) -> None:
    """A medium that was killed leaves its socket behind. Nothing else is ever replaced."""
    try:
        found = os.lstat(path)
    except FileNotFoundError:
        return
    if not stat.S_ISSOCK(found.st_mode) or found.st_uid != os.geteuid():
        raise ValueError(f"{path} exists, and is not a socket of yours")
    with _new_socket() as probe:
        if probe.connect_ex(path) != errno.ECONNREFUSED:
            raise ValueError(f"{path} is in use: another program listens there")
    os.unlink(path)


@contextlib.contextmanager
def listening_socket(path: str) -> Iterator[socket.socket]:
    """Only its owner can connect to it. It is removed on leaving."""
    if not 1 <= len(os.fsencode(path)) <= _LONGEST_PATH_BYTES:
        raise ValueError(f"a socket's path must have 1 to {_LONGEST_PATH_BYTES} bytes")
    if "," in path or "=" in path:
        raise ValueError("a socket's path cannot hold ',' or '=', which divide device arguments")
    _remove_if_stale(path)
    with _new_socket() as listener:
        # Linux gives the file this mode as it makes it, so it is never open to others.
        os.fchmod(listener.fileno(), 0o600)
        try:
            listener.bind(path)
        except OSError as error:
            raise OSError(error.errno, error.strerror, path) from None
        made = os.lstat(path)
        try:
            listener.listen()
            yield listener
        finally:
            with contextlib.suppress(FileNotFoundError):
                if os.path.samestat(made, os.lstat(path)):
                    os.unlink(path)
