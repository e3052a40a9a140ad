"""What a channel and a pair of radios ask of a link."""

import math
from dataclasses import dataclass

import numpy as np

from .. import channels
from .._native import ChannelModel, Impairments, SatellitePass, Tap

# The trial's channel: equally spaced Rayleigh paths, of which the last is this much the weakest.
_PATH_COUNT, _DECAY_DB = 6, 10
# Paths that part by less than this share of 1 / bandwidth in a burst are not worth stretching,
# which costs 32 times as much.
_NEGLIGIBLE_DRIFT_CELLS = 0.1


@dataclass(frozen=True)
class Demands:
    """Shifts are the largest either way, at the carrier."""

    carrier_hz: float
    bandwidth_hz: float
    max_delay_s: float
    doppler_hz: float  #: of each path, apart from what they all share
    common_doppler_hz: float  #: of all paths together, a satellite's left out
    oscillator_hz: float
    satellite: SatellitePass | None
    snr_db: float
    max_burst_s: float

    @property
    def satellite_hz(self) -> float:
        orbit = self.satellite
        return 0 if orbit is None else abs(orbit.doppler_hz(orbit.duration_s / 2))

    @property
    def shift_hz(self) -> float:
        """All that the receiver must search for."""
        return self.common_doppler_hz + self.satellite_hz + self.oscillator_hz

    def delay_span_s(self, burst_s: float) -> float:
        """Timing is set once for each burst, and every shift moves its path meanwhile."""
        return self.max_delay_s + (self.shift_hz + 2 * self.doppler_hz) / self.carrier_hz * burst_s

    def spread_hz(self, burst_s: float) -> float:
        """What is left, either way, once the receiver has removed one shift from a burst.

        A shift grows with frequency, so the band's edges keep some of it. A satellite's changes,
        most quickly overhead.
        """
        edge_share = self.bandwidth_hz / (2 * self.carrier_hz)
        orbit = self.satellite
        change_hz = 0 if orbit is None else abs(orbit.doppler_hz(burst_s / 2))
        return self.doppler_hz + (self.doppler_hz + self.shift_hz) * edge_share + change_hz

    def trial_channel(self, burst_s: float) -> ChannelModel:
        taps = [
            Tap(
                10 ** (-_DECAY_DB * place / 20),
                doppler_hz=self.doppler_hz,
                fading=True,
                delay_s=place * self.max_delay_s,
            )
            for place in np.linspace(0, 1, _PATH_COUNT)
        ]
        model = channels.normalized(ChannelModel(taps))
        drift_cells = 2 * self.doppler_hz / self.carrier_hz * burst_s * self.bandwidth_hz
        if drift_cells > _NEGLIGIBLE_DRIFT_CELLS:
            model = channels.stretched(model, self.carrier_hz)
        return model.replace(satellite=self.satellite)

    def trial_offsets(self, sign: float) -> Impairments:
        """The whole common shift, up or down, and the change of time's pace that comes with it."""
        shift_hz = math.copysign(self.common_doppler_hz + self.oscillator_hz, sign)
        return Impairments(
            clock_offset_ppm=-1e6 * shift_hz / self.carrier_hz, carrier_offset_hz=shift_hz
        )
