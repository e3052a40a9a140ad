"""The channel between several antennas, as a block."""

import math
import threading
from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

from .._checks import require_range
from .._native import ChannelModel, Impairments
from ..antennas import AntennaChannel
from .python_block import PythonBlock

# Large enough that Python's cost for each call vanishes beside the work on the samples.
_BUFFER_SAMPLES = 1 << 16


def noise_variance_for(snr_db: float, signal_power: float) -> float:
    if snr_db != math.inf:
        require_range("snr_db", snr_db, -100, 300)
    require_range("signal_power", signal_power, 0, 1e18)
    return float(signal_power * 10 ** (-snr_db / 10))


class antenna_channel(PythonBlock):
    """A block that runs an `AntennaChannel`, which describes most of its arguments.

    It has a complex input for each transmit antenna, and a complex output for each receive antenna.
    The tags of input 0 go to every output. When the input ends, its last echoes and up to 10
    samples stay behind, which a burst's tail of zeros covers.

    - `snr_db`: The noise power at each antenna is `signal_power` over this ratio.
    - `signal_power`: The mean |x|² of all the inputs together, such as a link's `burst_power`.
    """

    def __init__(
        self,
        model: ChannelModel,
        sample_rate_hz: float,
        snr_db: float = math.inf,
        signal_power: float = 1.0,
        seed: int = 0,
        *,
        antennas: int = 2,
        transmit_antennas: int = 1,
        correlation: str = "low",
        impairments: Impairments | None = None,
        interferer_angle_deg: float = 30.0,
    ) -> None:
        self._channel = AntennaChannel(
            model,
            sample_rate_hz,
            antennas,
            transmit_antennas,
            correlation=correlation,
            seed=seed,
            noise_variance=noise_variance_for(snr_db, signal_power),
            impairments=impairments,
            interferer_angle_deg=interferer_angle_deg,
        )
        super().__init__(
            "antenna_channel", [np.complex64] * transmit_antennas, [np.complex64] * antennas
        )
        self.set_tag_propagation_policy(gr.TPP_DONT)
        for port in range(antennas):
            self.set_min_output_buffer(port, _BUFFER_SAMPLES)
        self._snr_db, self._signal_power, self._seed = snr_db, signal_power, seed
        self._lock = threading.Lock()
        self._unsent: NDArray[np.complex64] = np.empty((antennas, 0), np.complex64)

    def set_model(self, model: ChannelModel) -> None:
        """Change the `ChannelModel` from the next sample. It must keep its kinds of path."""
        with self._lock:
            self._channel.set_model(model)

    def set_snr_db(self, snr_db: float) -> None:
        """Set the SNR at each antenna, from the next sample."""
        self._channel.set_noise_variance(noise_variance_for(snr_db, self._signal_power))
        self._snr_db = snr_db

    def set_signal_power(self, signal_power: float) -> None:
        """Set the mean input power that the SNR refers to, from the next sample."""
        self._channel.set_noise_variance(noise_variance_for(self._snr_db, signal_power))
        self._signal_power = signal_power

    def start(self) -> bool:
        with self._lock:
            self._channel.restart(self._seed)
        self._unsent = self._unsent[:, :0]
        return True

    def forecast(self, output_count: int, port_count: int) -> list[int]:
        return [0 if self._unsent.size else 1] * port_count

    def general_work(self, inputs: Any, outputs: Any) -> int:
        if not self._unsent.size:
            taken = min(map(len, inputs))
            for tag in self.get_tags_in_window(0, 0, taken):
                for port in range(len(outputs)):
                    self.add_item_tag(port, tag)
            with self._lock:
                self._unsent = self._channel.process([samples[:taken] for samples in inputs])
            self.consume_each(taken)
        count: int = min(self._unsent.shape[1], *map(len, outputs))
        for output, samples in zip(outputs, self._unsent, strict=True):
            output[:count] = samples[:count]
        self._unsent = self._unsent[:, count:]
        return count
