"""Monte Carlo link simulation, on the same kernels as the blocks.

scenario = simulation.Scenario.from_preset("paper", detector="mmse")
curve = simulation.simulate(scenario, [10, 15, 20], frames=10_000)
simulation.save([curve], "mmse.json")

packets = simulation.PacketScenario.from_preset("vehicular", 1500, modulation="16qam")
print(simulation.simulate(packets, [10, 12], frames=500).column("goodput_bps"))
"""

from .frame_sets import FrameSet, load_frames
from .packet_points import PacketPoint
from .packets import PacketScenario
from .plotting import plot
from .points import Curve, Point
from .results import load, save
from .scenario import DETECTORS, ESTIMATORS, WAVEFORMS, WINDOWS, Scenario
from .sweep import Interrupted, Sweep, simulate, simulate_all
from .two_way import TwoWayScenario

__all__ = [
    "DETECTORS",
    "ESTIMATORS",
    "WAVEFORMS",
    "WINDOWS",
    "Curve",
    "FrameSet",
    "Interrupted",
    "PacketPoint",
    "PacketScenario",
    "Point",
    "Scenario",
    "Sweep",
    "TwoWayScenario",
    "load",
    "load_frames",
    "plot",
    "save",
    "simulate",
    "simulate_all",
]
