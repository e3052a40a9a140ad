"""A real Dask scheduler and two worker processes, all on loopback."""

import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from gnuradio.otfs_window import simulation
from gnuradio.otfs_window.simulation import workers

distributed = pytest.importorskip("distributed")

# Neither `dask worker` nor LocalCluster is used for these: a nanny would bring a killed one back.
WORKER = """
import asyncio, sys, distributed

async def serve():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "nthreads": 1}
    address, name, scratch = sys.argv[1:]
    async with distributed.Worker(address, name=name, local_directory=scratch, **options) as worker:
        await worker.finished()

asyncio.run(serve())
"""


def wait_until(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline, "the cluster stalled"
        time.sleep(0.005)


@pytest.fixture
def cluster(tmp_path):
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, **options) as local:
        command = [sys.executable, "-c", WORKER, local.scheduler_address]
        processes = {name: subprocess.Popen([*command, name, tmp_path]) for name in "ab"}
        try:
            wait_until(lambda: len(local.scheduler.workers) == 2)
            yield local, processes
        finally:
            for process in processes.values():
                process.kill()
                process.wait()


def test_losing_a_worker_changes_no_count_and_losing_the_scheduler_no_work(cluster, tmp_path):
    local, processes = cluster
    scenario = simulation.Scenario.from_preset("paper-spa", estimator="threshold", detector="mmse")
    journal = tmp_path / "kept"
    (victim,) = (state for state in local.scheduler.workers.values() if state.name == "a")

    def batches_kept():
        return journal.read_text().count('"batch"') if journal.exists() else 0

    def run(frames, **options):
        return simulation.simulate(scenario, [5, 15], frames=frames, seed=3, **options)

    remote = {"scheduler": local.scheduler_address, "checkpoint": journal}
    with ThreadPoolExecutor(1) as background:
        running = background.submit(run, 4000, **remote)
        wait_until(lambda: running.done() or (batches_kept() >= 3 and victim.processing))
        processes["a"].kill()
        assert not running.done(), running.result()
        assert running.result(200) == run(4000)
        assert len(local.scheduler.workers) == 1

        packets = simulation.PacketScenario.from_preset("paper", 40)
        here, there = (
            simulation.simulate(packets, 6, frames=70, scheduler=address)
            for address in (None, local.scheduler_address)
        )
        assert here == there

        running = background.submit(run, 10**7, **remote)
        wait_until(lambda: running.done() or batches_kept() > 42)
        local.close()
        with pytest.raises(OSError, match="scheduler"):
            running.result(200)
    assert run(4400, checkpoint=journal) == run(4400)


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr(workers, "_CONNECT_TIMEOUT_S", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(OSError, match=f"no Dask scheduler answers at {address}"):
            simulation.simulate(simulation.Scenario.from_preset("paper"), 10, scheduler=address)


def test_without_dask_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ValueError, match="pip install distributed"):
        simulation.simulate(simulation.Scenario.from_preset("paper"), 10, scheduler="unused")
