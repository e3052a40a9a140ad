"""What the process is given: its home, its memory and its terminal's encoding.

Uses only the standard library, so that `_doctor` can load it when nothing else imports.
"""

import codecs
import contextlib
import ctypes
import io
import mmap
import os
import resource
import sys
import tempfile
import unicodedata
from collections.abc import Iterator
from pathlib import Path

# Where GNU Radio and Matplotlib keep what they can make again.
_CACHES = (".gnuradio", ".gr_fftw_wisdom", ".cache")
# GNU Radio 3.10.5 writes in the first of these, and 3.10.12 in the second.
_PREFERENCES = (".gnuradio/prefs", ".config/gnuradio/prefs")
_M_ARENA_MAX = -8
# The usual 8 MB stacks of 24 threads, which is twice what `otfs loopback` starts.
_THREADS_BYTES = 24 << 23
_SPELLINGS = {
    **{"−": "-", "–": "-", "±": "+/-", "×": "x", "·": "*", "√": "sqrt ", "…": "...", "µ": "u"},
    **{"≤": "<=", "≥": ">=", "≈": "~", "→": "->", "½": "1/2", "²": "^2", "³": "^3", "°": " deg"},
}


def home_fault() -> str | None:
    """Why GNU Radio cannot keep its settings in HOME, without which it starts no flowgraph."""
    home = os.environ.get("HOME")
    if home is None:  # it then takes the temporary directory
        return None
    if not os.path.isdir(home):
        return f"HOME ({home}) is not a directory"
    parts = [part for name in _PREFERENCES for part in (*Path(name).parents[::-1], Path(name))]
    for place in (Path(home, part) for part in parts):
        if os.path.lexists(place) and not (os.path.isdir(place) and os.access(place, os.W_OK)):
            return f"{place} is not a writable directory"
    return None


def _link_settings(real: Path, stand_in: Path) -> None:
    for entry in real.iterdir():
        if entry.name == ".config":
            (stand_in / ".config").mkdir()
            for setting in entry.glob("*"):
                if setting.name != "gnuradio":
                    (stand_in / ".config" / setting.name).symlink_to(setting)
        elif not entry.name.startswith(_CACHES):
            (stand_in / entry.name).symlink_to(entry)


@contextlib.contextmanager
def writable_home() -> Iterator[None]:
    """A temporary HOME if the real one will not do. Links keep the user's settings readable."""
    with contextlib.ExitStack() as undoing:
        # With no temporary directory either, a command that starts no flowgraph still works.
        with contextlib.suppress(OSError):
            if home_fault():
                real = os.environ["HOME"]
                home = undoing.enter_context(tempfile.TemporaryDirectory(prefix="otfs-home-"))
                os.environ["HOME"] = home
                undoing.callback(os.environ.__setitem__, "HOME", real)
                if "MPLCONFIGDIR" not in os.environ:
                    os.environ["MPLCONFIGDIR"] = f"{home}/.cache/matplotlib"
                    undoing.callback(os.environ.pop, "MPLCONFIGDIR")
                _link_settings(Path(real).absolute(), Path(home))
        yield


def memory_limit() -> tuple[int, str]:
    """The most bytes that this process may have, and what sets that."""
    limits = [(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), "the machine's memory")]
    for kind, name in ((resource.RLIMIT_AS, "ulimit -v"), (resource.RLIMIT_DATA, "ulimit -d")):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            limits.append((limit, name))
    for file in ("memory.max", "memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError):
            limits.append((int(Path("/sys/fs/cgroup", file).read_bytes()), "the control group"))
    return min(limits)


def require_room_for_threads() -> None:
    """Under `ulimit -v`, raise OSError now: a flowgraph hangs if only some of its threads start."""
    if resource.getrlimit(resource.RLIMIT_AS)[0] == resource.RLIM_INFINITY:
        return
    with contextlib.suppress(AttributeError):
        # Otherwise glibc reserves 64 MB of addresses for each new thread's own heap.
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
    mmap.mmap(-1, _THREADS_BYTES, mmap.MAP_PRIVATE).close()


def size_in_words(size_bytes: float) -> str:
    return f"{size_bytes / 1e9:.1f} GB" if size_bytes >= 1e9 else f"{size_bytes / 1e6:.0f} MB"


def _spell_plainly(error: UnicodeError) -> tuple[str | bytes, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    if "\udc80" <= character <= "\udcff":  # a byte of a file name that was not text
        return bytes([ord(character) - 0xDC00]), error.start + 1
    name = unicodedata.name(character, "")
    greek = name.split()[-1].lower() if name.startswith("GREEK") else ""
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _SPELLINGS.get(character) or greek or bare or "?", error.start + 1


def tolerate_any_encoding() -> None:
    """Make standard output and error spell in ASCII whatever their encoding lacks."""
    codecs.register_error("otfs_plain", _spell_plainly)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="otfs_plain")
