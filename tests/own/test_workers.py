"""Own algorithms in other processes, and in checkpoints."""

import importlib
import os
import subprocess
import sys
import textwrap
from functools import partial

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import simulation
from gnuradio.otfs_window.own.fingerprint import Fingerprint

MODULE = """
from functools import cache
import numpy as np
import helpers_of_mine

SCALE = np.array([1.0])

@cache
def offset():
    return 0.0

class Dither:
    def __init__(self, size):
        self.size = size

    def __call__(self, received):
        return self.size * received.rng.standard_normal()

def detect(received, gain=1.0, dither=Dither(0.1)):
    assert received.modulation in {"bpsk", "qpsk", "16qam"}
    return helpers_of_mine.equalize(received) * gain * SCALE + offset() + dither(received)
"""
HELPERS = """
from gnuradio import otfs_window as otfs

def equalize(received):
    return otfs.sfft(received.tf * received.channel.terms[0].conj(), received.frame)

def unused():
    return 1
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Writes the two modules, with one piece of text replaced, and gives `detect`."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    sources = {"helpers_of_mine": HELPERS, "detector_of_mine": MODULE}

    def forget():
        for name in sources:
            sys.modules.pop(name, None)

    def load(old="", new=""):
        forget()
        for name, source in sources.items():
            (tmp_path / f"{name}.py").write_text(source.replace(old, new))
        importlib.invalidate_caches()
        return importlib.import_module("detector_of_mine").detect

    yield load
    forget()


def run(detector, frames=120, **options):
    scenario = simulation.Scenario.from_preset("paper-spa", estimator="perfect", detector=detector)
    return simulation.simulate(scenario, 5, frames=frames, **options)


@pytest.mark.parametrize(
    ("old", "new", "noticed"),
    [
        ("* gain", "/ gain", True),
        ("gain=1.0", "gain=2.0", True),
        ("[1.0]", "[1.5]", True),
        ("return 0.0", "return 0.5", True),
        ("Dither(0.1)", "Dither(0.2)", True),
        ("standard_normal", "random", True),
        (".conj()", "", True),
        ("return 1", "return 2", False),
        ("def detect", "# A remark.\n\n\ndef detect", False),
    ],
)
def test_the_digest_follows_what_the_function_uses(load, old, new, noticed):
    before = Fingerprint(load()).digest
    assert (Fingerprint(load(old, new)).digest != before) == noticed


def test_the_digest_follows_closures_partials_and_late_imports(load, tmp_path):
    def scaled(factor):
        return lambda received: received.grid * factor

    def late(received):
        import helpers_of_mine

        return helpers_of_mine.equalize(received)

    for make in (scaled, partial(partial, load()), lambda x: otfs.own.batched(scaled(x))):
        assert Fingerprint(make(1)).digest == Fingerprint(make(1)).digest
        assert Fingerprint(make(1)).digest != Fingerprint(make(2)).digest

    def closed_over(helpers):
        return lambda received: helpers.equalize(received)

    def digests():
        return [Fingerprint(f).digest for f in (late, closed_over(sys.modules["helpers_of_mine"]))]

    before = digests()
    load(".conj()", "")
    assert not set(digests()) & set(before)


def test_a_checkpoint_is_reused_until_the_function_changes(load, tmp_path):
    journal = tmp_path / "kept"
    first = run(load(), workers=1, checkpoint=journal)
    kept = journal.read_text()
    assert run(load(), workers=1, checkpoint=journal) == first
    assert journal.read_text() == kept
    changed = run(load(".conj()", ""), workers=1, checkpoint=journal)
    assert changed.points[0].bit_errors > first.points[0].bit_errors


def test_a_script_runs_once_uses_processes_and_resumes_in_a_later_run(load, tmp_path):
    expected = run(load(), workers=1).points[0].bit_errors
    script = """
        import os
        from gnuradio.otfs_window import simulation
        def noting(received):
            open(f"pid-{os.getpid()}", "w").close()
            return detect(received)
        link = simulation.Scenario.from_preset("paper-spa", estimator="perfect", detector=noting)
        curve = simulation.simulate(link, 5, frames=120, workers=2, checkpoint="kept")
        print(curve.points[0].bit_errors)
    """
    (tmp_path / "script.py").write_text(MODULE + textwrap.dedent(script))
    for hash_seed in "12":
        environment = os.environ | {"PYTHONHASHSEED": hash_seed}
        printed = subprocess.check_output(
            [sys.executable, "script.py"], cwd=tmp_path, env=environment
        )
        assert printed.split() == [b"%d" % expected]
        assert len([*tmp_path.glob("pid-*")]) == 2


def test_a_cluster_needs_none_of_the_users_files(load, tmp_path):
    distributed = pytest.importorskip("distributed")
    detector = load()
    for path in tmp_path.glob("*_of_mine.py"):
        path.unlink()
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    options["local_directory"] = str(tmp_path)
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster:
        assert run(detector, scheduler=cluster.scheduler_address) == run(detector, workers=1)


def test_an_exception_in_a_child_arrives_with_its_traceback():
    def failing(received):
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine") as caught:
        run(failing, frames=1, workers=2)
    assert "in failing" in str(caught.value.__cause__)


def test_a_child_that_dies_is_reported():
    with pytest.raises(OSError, match="exited with status 3"):
        run(lambda received: os._exit(3), frames=1, workers=2)


def test_what_cannot_be_pickled_runs_here_with_a_warning(caplog, monkeypatch, tmp_path):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1})
    transform = otfs.kernel.SymplecticFft(otfs.preset_frame("paper-spa"))

    def detect(received):
        return transform.sfft(received.tf * np.conj(received.channel.terms[0]))

    assert run(detect, checkpoint=tmp_path / "kept") == run(detect, workers=1)
    assert "using one core" in caplog.text
    assert "cannot see inside SymplecticFft" in caplog.text
    with pytest.raises(ValueError, match="workers=1"):
        run(detect, workers=2)
