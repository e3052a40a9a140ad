"""Monte Carlo link simulation, on the same kernels as the blocks.

A `Scenario` simulates aligned frames, a `PacketScenario` the whole packet link, and a
`TwoWayScenario` that link with retransmission. `simulate` runs any of them.

- `WAVEFORMS`: The names that a `Scenario` takes as its `waveform`.
- `WINDOWS`: The paper's four cases, which a `Scenario` takes as its `window`.
- `ESTIMATORS`, `DETECTORS`: Each is a dictionary from a waveform to the names of the methods that
  work with it.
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
