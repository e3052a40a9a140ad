"""A frame's ranges in physical units, and a warning of a channel that lies outside them."""

import warnings

from ._native import ChannelModel, FrameFormat, _delay_excess, _doppler_excess


def bandwidth_hz(frame: FrameFormat) -> float:
    """Of the subcarriers in use."""
    return frame.delay_bins * frame.subcarrier_spacing_hz


def delay_range_s(frame: FrameFormat) -> float:
    return frame.max_delay_bins * frame.samples_per_delay_bin / frame.sample_rate_hz


def doppler_range_hz(frame: FrameFormat) -> float:
    """On either side of the carrier."""
    return (frame.max_doppler_bins + 0.5) * frame.doppler_bin_hz


def warn_if_out_of_range(
    frame: FrameFormat,
    model: ChannelModel,
    *,
    synchronized: bool,
    estimated: bool = True,
    sample_rate_hz: float | None = None,
) -> None:
    """Each warning names the setting to change.

    synchronized: the receiver removes the common shift and delay, as the packet link does.
    estimated: if false, the receiver is told the channel, whatever its Doppler.
    sample_rate_hz: of the model's delays in samples, if not the frame's.
    """
    for excess in (
        estimated and _doppler_excess(frame, model, synchronized),
        _delay_excess(frame, model, synchronized, sample_rate_hz or frame.sample_rate_hz),
    ):
        if excess:
            warnings.warn(excess, stacklevel=2)
