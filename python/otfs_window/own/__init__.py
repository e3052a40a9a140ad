"""Your own estimator, detector or window, in the simulator and in flowgraphs.

Each is a callable, which `simulation.Scenario` takes in place of a name. The blocks
`own_estimator`, `own_detector` and `own_tx_window` run the same callables.

- `estimator`: It takes a `ReceivedFrame`. It returns a `ChannelState`, or a list of paths (gain,
  delay_samples, doppler_hz).
- `detector`: It takes a `ReceivedFrame`. It returns `SoftBits`, or unbiased estimates of the
  symbols, or a pair of those and their error variance. Estimates have shape (data cells,) or (N,
  M), and the variance is one number or one for each.
- `window`: It takes a `ChannelState`. It returns a TX window, or a pair of TX and RX windows. Each
  is a `Window` or an array of shape (N, M), and one of a pair may be None.

Example:

    >>> def zero_forcing(received):
    ...     y, H = received.linear_model()
    ...     return np.linalg.lstsq(H, y, rcond=None)[0]
    >>> scenario = otfs.simulation.Scenario.from_preset(
    ...     "paper-spa", estimator="perfect", detector=zero_forcing
    ... )
    >>> otfs.simulation.simulate(scenario, 60, frames=2, workers=1).column("bit_errors")
    [0]
"""

from .marks import batched, reestimating
from .received import ReceivedBatch, ReceivedFrame
from .soft_bits import SoftBits, descramble

__all__ = ["ReceivedBatch", "ReceivedFrame", "SoftBits", "batched", "descramble", "reestimating"]
