"""Every public value survives a pickle and a copy."""

import copy
import pickle

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import kernel, own, simulation

FRAME = otfs.preset_frame("paper")


@own.batched(size=3)
def decorated(batch):
    return batch.grid


def values():
    scenario = simulation.Scenario.from_preset("paper", window="dc-tx")
    code, frames = otfs.LdpcCode(100, "1/2"), scenario.frames(10, 2)
    curve = simulation.simulate(scenario, 10, frames=1)
    return [
        FRAME,
        otfs.preset("vehicular"),
        otfs.windows.dolph_chebyshev(FRAME),
        otfs.ChannelState.from_paths(FRAME, [(1j, 2, 300)], 0.25),
        otfs.OfdmFormat(FRAME, 2, None, 3.0),
        otfs.Path(1j, 2, 3),
        otfs.channels.profile("EVA", 100),
        otfs.channels.random_paths(3),
        otfs.Impairments(carrier_offset_hz=5),
        code,
        kernel.LdpcDecoder().decode(code, np.ones(code.coded_bits), posterior=True),
        scenario,
        simulation.Scenario.from_preset("paper", detector=decorated),
        simulation.PacketScenario.from_preset("paper", 40),
        simulation.Sweep(scenario, [1, 2]),
        curve,
        simulation.Interrupted([curve]),
        frames.received(1),
        own.SoftBits([1.0, -2.0]),
    ]


def assert_alike(first, second):
    assert type(first) is type(second)
    if isinstance(first, np.ndarray | np.number):
        np.testing.assert_allclose(second, first, rtol=1e-6)
    elif isinstance(first, list | tuple):
        for pair in zip(first, second, strict=True):
            assert_alike(*pair)
    elif "otfs_window" in type(first).__module__:
        for name in dir(first):
            if not name.startswith("_") and name != "rng" and not callable(getattr(first, name)):
                assert_alike(getattr(first, name), getattr(second, name))
    else:
        assert first == second


@pytest.mark.parametrize("again", [lambda value: pickle.loads(pickle.dumps(value)), copy.deepcopy])
def test_values_come_back_alike(again):
    for value in values():
        assert_alike(value, again(value))


def test_a_batch_and_a_set_of_frames_come_back():
    frames = simulation.Scenario.from_preset("paper").frames(10, 2)
    batch = own.ReceivedBatch(map(frames.received, range(2)))
    assert np.array_equal(pickle.loads(pickle.dumps(batch)).tf, batch.tf)
    assert np.array_equal(pickle.loads(pickle.dumps(frames))["tf"], batch.tf)


def test_no_native_value_lacks_a_way_to_be_pickled():
    classes = [kind for kind in vars(otfs).values() if isinstance(kind, type)]
    native = [kind for kind in classes if kind.__module__.endswith("._native")]

    plain = [kind for kind in native if kind.__name__[0].isupper()]  # blocks are in lower case
    assert otfs.ChannelState in plain
    assert [kind for kind in plain if not {"__setstate__", "__reduce__"} & vars(kind).keys()] == []
