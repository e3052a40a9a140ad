"""Channel sounding, from samples to an impulse response that can be replayed."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from .. import _plots
from .._native import ChannelModel, ImpulseResponse, LinkConfig
from .._ranges import doppler_range_hz
from .preparation import observe, searched_region
from .search import Search
from .spline_fit import fitted_response, knot_spacing, longest_stretch

#: Taps kept on each side of a sounded channel's delays, for the pulse of a fractional one.
_PULSE_TAPS = 8


@dataclass(frozen=True)
class Sounding:
    """A channel that `sound_channel` measured.

    - `response`: The `ImpulseResponse`.
    - `start_s`, `span_s`: The time of its first snapshot, from the first received sample, and how
      long it runs.
    - `carrier_offset_hz`: The offset that was taken out before measuring, and so is not in the
      response.
    - `residual_db`: The received power that the response does not explain, over all the received
      power. If it is well above the noise, the channel has delays or Dopplers beyond the search's.
    """

    response: ImpulseResponse
    start_s: float
    span_s: float
    carrier_offset_hz: float
    residual_db: float

    @property
    def model(self) -> ChannelModel:
        """A `ChannelModel` that replays the response, for `channels.save_impulse_response` too."""
        return ChannelModel(impulse_response=self.response)


def sound_channel(
    link: LinkConfig,
    received: ArrayLike,
    sent: ArrayLike | None = None,
    search: Search | None = None,
    *,
    sent_lead_samples: int = 0,
) -> Sounding:
    """Return the `Sounding` of the channel over the longest unbroken run of bursts.

    The arguments are those of `sense`. The response covers the delays and Dopplers that the link's
    frame is made for, or those in `search`.
    """
    search = search or Search()
    frame = link.frame
    # Delays that count from the strongest path may be negative.
    earliest = frame.prefix_len // 2 if sent is None or search.align else 0
    first, last = -earliest - _PULSE_TAPS, frame.prefix_len + _PULSE_TAPS
    region = searched_region(link, search, first, last, doppler_range_hz(frame))
    observation = observe(link, received, sent, sent_lead_samples, search, region)
    observation = longest_stretch(observation, knot_spacing(region, len(observation.received)))
    response, unexplained = fitted_response(observation, region, link.sample_rate_hz)
    return Sounding(
        response,
        observation.start / link.sample_rate_hz,
        len(observation.received) / link.sample_rate_hz,
        observation.centre_cycles * link.sample_rate_hz,
        float(_plots.power_db(unexplained)),
    )
