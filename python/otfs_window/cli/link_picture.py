"""A picture of what the receiver made of a burst."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .. import _plots
from .._native import ChannelState, Tap
from .._ranges import bandwidth_hz

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RANGE_DB = 25
_STEPS_PER_BIN = 8
_MOST_SYMBOLS = 8000


def _draw_fading(axes: Any, channel: ChannelState) -> None:
    frame = channel.frame
    power = np.abs(np.fft.fftshift(channel.terms[0], axes=1).T) ** 2
    half_band_khz = bandwidth_hz(frame) / 2e3
    image = axes.imshow(
        _plots.power_db(power / power.mean()),
        origin="lower",
        aspect="auto",
        extent=(0, 1e3 * frame.frame_len / frame.sample_rate_hz, -half_band_khz, half_band_khz),
        vmin=-20,
        vmax=6,
    )
    axes.set(title="Fading over one frame", xlabel="Time (ms)", ylabel="Frequency (kHz)")
    axes.figure.colorbar(image, ax=axes, label="Gain (dB)")


def _draw_response(
    axes: Any, channel: ChannelState, mean_doppler_hz: float, paths: Sequence[Tap]
) -> None:
    frame = channel.frame
    response = np.fft.fftshift(channel.terms[0], axes=1)
    steps = _STEPS_PER_BIN if frame.cell_count <= 1 << 16 else 1
    rows, columns = (steps * count for count in frame.shape)
    power = np.abs(np.fft.ifft(np.fft.fft(response, rows, axis=0), columns, axis=1)) ** 2
    strongest = int(np.argmax(power.max(axis=0)))
    reach = steps * max(1, min(frame.max_delay_bins, frame.delay_bins // 2))
    delays = np.arange(-reach // 2, reach + 1)
    reach = min(steps * (2 * frame.max_doppler_bins + 1), rows // 2)
    dopplers = np.arange(-reach, reach + 1)
    shown = power[np.ix_(dopplers % rows, (strongest + delays) % columns)]
    turn_per_symbol = np.angle(np.vdot(response[:-1], response[1:])) / (2 * np.pi)
    removed_hz = mean_doppler_hz - turn_per_symbol * frame.doppler_bins * frame.doppler_bin_hz
    us_per_sample = 1e6 / frame.sample_rate_hz
    image = axes.pcolormesh(
        delays / steps * frame.samples_per_delay_bin * us_per_sample,
        dopplers / steps * frame.doppler_bin_hz + removed_hz,
        _plots.power_db(shown / shown.max()),
        vmin=-_RANGE_DB,
        vmax=0,
    )
    if paths:
        delays_us = np.array([p.delay_samples * us_per_sample + p.delay_s * 1e6 for p in paths])
        delays_us -= delays_us[np.argmax([abs(path.gain) for path in paths])]
        axes.plot(delays_us, [p.doppler_hz for p in paths], "r+", markersize=10, label="True paths")
        axes.legend(loc="lower right")
    axes.set(
        title="Estimated delay-Doppler response",
        xlabel="Delay after the strongest path (µs)",
        ylabel="Doppler (Hz)",
    )
    axes.figure.colorbar(image, ax=axes, label="Power (dB)")


def draw_reception(
    channel: ChannelState,
    symbols: NDArray[np.complex64],
    mean_doppler_hz: float,
    paths: Sequence[Tap] = (),
) -> "Figure":
    """The receiver removes most of the mean Doppler as a carrier offset; this puts it back."""
    figure, (fading, response, constellation) = _plots.new_figure(1, 3, (14.5, 4.3))
    fading.grid(False)
    response.grid(False)
    _draw_fading(fading, channel)
    _draw_response(response, channel, mean_doppler_hz, paths)
    shown = symbols[:_MOST_SYMBOLS]
    constellation.plot(shown.real, shown.imag, ".", markersize=1.5, alpha=0.5)
    constellation.set(title="Equalised symbols", xlabel="I", ylabel="Q", aspect="equal")
    constellation.set(xlim=(-1.6, 1.6), ylim=(-1.6, 1.6))
    return figure
