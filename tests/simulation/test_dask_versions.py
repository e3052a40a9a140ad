"""Error paths that differ between releases of Dask and Python. No scheduler runs here."""

import asyncio
from unittest import mock

import pytest
from gnuradio.otfs_window.simulation import workers

distributed = pytest.importorskip("distributed")


@pytest.fixture
def client(monkeypatch):
    made = mock.MagicMock()
    made.__exit__.return_value = False
    monkeypatch.setattr(distributed, "Client", lambda *_, **__: made)
    return made


def test_an_interrupt_passes_through_a_dask_from_before_2025(client, monkeypatch):
    monkeypatch.delattr(distributed.client, "ClosedClientError", raising=False)
    with pytest.raises(KeyboardInterrupt), workers.cluster_workers("scheduler"):
        raise KeyboardInterrupt


def test_waiting_in_vain_for_a_worker_is_explained_on_python_3_10(client, monkeypatch):
    monkeypatch.setattr(asyncio, "TimeoutError", type("TimeoutError", (Exception,), {}))
    client.nthreads.return_value = {}
    client.wait_for_workers.side_effect = asyncio.TimeoutError
    with pytest.raises(OSError, match="no worker joined there"), workers.cluster_workers("there"):
        pass
