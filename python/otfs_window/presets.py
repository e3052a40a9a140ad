"""The named frame formats and links.

- `PRESET_NAMES`: The names that `preset` and `preset_frame` take.
"""

from typing import Any

from ._native import FrameFormat, LinkConfig

__all__ = ["PRESET_NAMES", "preset", "preset_frame"]

#: The channel that the radio presets are made for: 500 km/h at 4 GHz.
RADIO_PROFILE, RADIO_DOPPLER_HZ = "EVA", 1853
#: The middle of `acoustic`'s band in sound. Small speakers and voice recorders pass 1 to 7 kHz.
ACOUSTIC_CARRIER_HZ = 4000.0

_PAPER = {"subcarrier_spacing_hz": 5e3, "pilot": "impulse", "pilot_db": 30, "extra_guard": 1}
_RADIO = {"subcarrier_spacing_hz": 15e3, "pilot": "spread", "full_guard": True}
# A chirp of even length has a null at the edge of the band, and a higher peak.
_VEHICULAR = {"pilot_db": 29, "pilot_len": 9}
_WIDEBAND = {"pilot_db": 35, "pilot_len": 47, "channel_terms": 3}
_MOBILE = {"subcarrier_spacing_hz": 15e3, "pilot": "lattice", "channel_terms": 3}
# Near a mode's threshold the decoder takes about five attempts, and 16 lost no fewer bursts.
_MOBILE_REESTIMATIONS = 10
# In simulated rooms, symbols half as long lost most bursts, and a prefix of 32 ms cost 3 dB.
_ACOUSTIC = {**_MOBILE, "subcarrier_spacing_hz": 8e3 / 1024, "pilot_len": 192}
# Holds 1,500 bytes. Clocks that differ by 200 ppm part by 1.2 ms of the 40 ms prefix in this time.
_ACOUSTIC_BURST_S = 6.0

# N, M, prefix, FFT size, k_max, l_max, and the rest.
_FRAMES: dict[str, tuple[int, int, int, int, int, int, dict[str, Any]]] = {
    "paper": (20, 30, 4, 30, 3, 4, _PAPER),
    "paper-spa": (16, 8, 2, 8, 2, 2, _PAPER),
    "vehicular": (32, 96, 16, 128, 5, 8, {**_RADIO, **_VEHICULAR}),
    "wideband": (16, 1024, 96, 1280, 3, 64, {**_RADIO, **_WIDEBAND}),
    "mobile": (16, 96, 12, 128, 3, 8, _MOBILE),
    "mobile-wide": (16, 1024, 96, 1280, 3, 72, _MOBILE),
    "acoustic": (16, 768, 320, 1024, 2, 240, _ACOUSTIC),
}
PRESET_NAMES = tuple(_FRAMES)


def preset_frame(name: str) -> FrameFormat:
    """Return the `FrameFormat` of the preset with this name, one of `PRESET_NAMES`."""
    if name not in _FRAMES:
        raise ValueError(f"preset must be one of {', '.join(PRESET_NAMES)}; got {name!r}")
    rows, columns, prefix_len, fft_size, max_doppler_bins, max_delay_bins, rest = _FRAMES[name]
    return FrameFormat(
        rows,
        columns,
        "cp",
        prefix_len,
        fft_size=fft_size,
        max_doppler_bins=max_doppler_bins,
        max_delay_bins=max_delay_bins,
        **rest,
    )


def preset(name: str = "vehicular") -> LinkConfig:
    """Return the packet link of the preset with this name, one of `PRESET_NAMES`.

    Its code rate is 1/2. Change any setting with `replace`.

    Example:

        >>> link = otfs.preset("mobile").replace(modulation="16qam")
        >>> link.frame.shape, link.sample_rate_hz
        ((16, 96), 1920000.0)
    """
    frame = preset_frame(name)
    if frame.pilot == "lattice":
        longest_s = _ACOUSTIC_BURST_S if name == "acoustic" else None
        return LinkConfig(frame, reestimations=_MOBILE_REESTIMATIONS, max_burst_s=longest_s)
    return LinkConfig(frame, "bpsk" if name == "paper-spa" else "qpsk")
