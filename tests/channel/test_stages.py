"""Where the simulators put the transmitter's amplifier."""

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import simulation
from gnuradio.otfs_window.network.simulated import AirPath

LINK = otfs.preset("mobile")


@pytest.mark.parametrize("antennas", [1, 2])
def test_the_amplifier_compresses_the_signal_and_not_the_channels_gain(antennas):
    limiter = otfs.Impairments(amplifier_saturation=1, amplifier_smoothness=100)
    loud = otfs.channels.paths([(10, 0, 0)])
    path = AirPath(LINK.replace(antennas=antennas), loud, limiter, 0, 0)
    heard = path.carry(np.repeat([0.5, 3], 100).astype(np.complex64))
    assert np.allclose(abs(heard[..., [50, 150]]), [5, 10], rtol=1e-3)


def test_a_strong_channel_does_not_drive_the_amplifier_of_a_packet_simulation():
    backed_off = otfs.Impairments(amplifier_saturation=10 * LINK.burst_power**0.5)
    scenario = simulation.PacketScenario.from_preset(
        "mobile",
        200,
        modulation="256qam",
        code_rate="5/6",
        channel=otfs.channels.paths([(100, 0, 0)]),
        impairments=backed_off,
    )
    assert simulation.simulate(scenario, 0, frames=5, workers=1).column("per") == [0]
