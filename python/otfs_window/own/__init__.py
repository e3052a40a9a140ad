"""Your own estimator, detector or window, in the simulator and in flowgraphs.

def zero_forcing(received):
    y, H = received.linear_model()
    return np.linalg.lstsq(H, y, rcond=None)[0]

scenario = simulation.Scenario.from_preset("paper", detector=zero_forcing)
block = otfs.own_detector(scenario.frame, zero_forcing)
"""

from .marks import batched, reestimating
from .received import ReceivedBatch, ReceivedFrame
from .soft_bits import SoftBits, descramble

__all__ = ["ReceivedBatch", "ReceivedFrame", "SoftBits", "batched", "descramble", "reestimating"]
