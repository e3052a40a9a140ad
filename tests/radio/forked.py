"""`otfs` in a network namespace of its own, forked from a process that has done the imports.

Starting Python afresh would cost most of the time that these tests take.
"""

import ctypes
import multiprocessing
import os
import signal
import sys
from pathlib import Path

CLONE_NEWUSER, CLONE_NEWNET = 0x10000000, 0x40000000
CONTEXT = multiprocessing.get_context("forkserver")
CONTEXT.set_forkserver_preload(
    [f"gnuradio.otfs_window.cli.commands.{name}" for name in ("air", "rx", "tx")]
)


def isolate():
    """As `unshare --net --map-root-user` does."""
    user, group = os.geteuid(), os.getegid()
    if ctypes.CDLL(None, use_errno=True).unshare(CLONE_NEWUSER | CLONE_NEWNET):
        raise OSError(ctypes.get_errno(), "cannot make a network namespace")
    for name, text in (
        ("setgroups", "deny"),
        ("uid_map", f"0 {user} 1"),
        ("gid_map", f"0 {group} 1"),
    ):
        Path("/proc/self", name).write_text(text)


def run_command(words, folder, environment, source, out, err):
    from gnuradio.otfs_window.cli import main

    os.dup2(source.fileno(), 0)
    sys.stdin = os.fdopen(0, closefd=False)
    for number, path in ((1, out), (2, err)):
        os.dup2(os.open(path, os.O_WRONLY), number)
    isolate()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.exit(main(words))


class Forked:
    """The part of `subprocess.Popen` that the lab uses."""

    def __init__(self, words, folder, environment, out, err):
        source, self.stdin = CONTEXT.Pipe(duplex=False)
        arguments = words, folder, environment, source, out, err
        self._process = CONTEXT.Process(target=run_command, args=arguments)
        self._process.start()
        source.close()

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        assert self.poll() is not None, "it did not end"
        return self.poll()

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self._process.pid, number)

    def kill(self):
        self.send_signal(signal.SIGKILL)
