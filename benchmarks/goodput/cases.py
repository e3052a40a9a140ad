"""The channels and SNRs at which the links are compared."""

from dataclasses import dataclass

import numpy as np
from gnuradio import otfs_window as otfs
from scipy import special

FAST_HZ = 1853
SNRS_DB = (0, 5, 10, 15, 20, 25)
CHANNELS = {
    "EVA, 1,853 Hz": otfs.channels.profile("EVA", FAST_HZ),
    "EVA, 70 Hz": otfs.channels.profile("EVA", 70),
    "ETU, 1,853 Hz": otfs.channels.profile("ETU", FAST_HZ),
    "One Rayleigh tap, 1,853 Hz": otfs.ChannelModel([otfs.Tap(doppler_hz=FAST_HZ, fading=True)]),
    "HST1": otfs.channels.profile("HST1"),
}
FAST_EVA, *OTHER_CHANNELS = CHANNELS

# TDL-C's last echo comes at 8.7 times its spread, so the two longer ones pass `mobile`'s prefix.
MAP_SPREADS_NS = (100, 1000, 3000)
MAP_DOPPLERS_HZ = (100, FAST_HZ, 6000)
MAP_SNR_DB = 15


@dataclass(frozen=True)
class Case:
    channel: str
    snr_db: float  #: the link's: signal power over the noise in the preset's sample rate
    preset: str = "mobile"  #: gives every link its bandwidth
    packet_bytes: int = 1500

    @property
    def key(self) -> str:
        return f"{self.preset}; {self.channel}; {self.packet_bytes} bytes; {self.snr_db:g} dB"

    @property
    def model(self) -> otfs.ChannelModel:
        return _MODELS[self.channel]

    @property
    def is_slow(self) -> bool:
        """Whether a fade can outlast a burst."""
        return any(tap.fading and tap.doppler_hz <= 100 for tap in self.model.taps)

    @property
    def sample_rate_hz(self) -> float:
        return otfs.preset_frame(self.preset).sample_rate_hz

    @property
    def bandwidth_hz(self) -> float:
        frame = otfs.preset_frame(self.preset)
        return frame.delay_bins * frame.subcarrier_spacing_hz

    @property
    def capacity_bps(self) -> float:
        """Ergodic, with the channel known at the receiver. The train's ray does not fade."""
        snr = 10 ** (self.snr_db / 10) * self.sample_rate_hz / self.bandwidth_hz
        nats = np.log1p(snr) if self.model.train else np.exp(1 / snr) * special.exp1(1 / snr)
        return float(self.bandwidth_hz * nats / np.log(2))


def map_case(spread_ns: int, doppler_hz: int) -> Case:
    return Case(f"TDL-C, {spread_ns:,} ns, {doppler_hz:,} Hz", MAP_SNR_DB)


def curve(channel: str) -> list[Case]:
    return [Case(channel, snr_db) for snr_db in SNRS_DB]


_MAP_MODELS = {
    map_case(ns, hz).channel: otfs.channels.profile("TDL-C", hz, delay_spread_s=ns * 1e-9)
    for ns in MAP_SPREADS_NS
    for hz in MAP_DOPPLERS_HZ
}
_MODELS = CHANNELS | _MAP_MODELS

MAP = [Case(channel, MAP_SNR_DB) for channel in _MAP_MODELS]
WIDE = [Case(FAST_EVA, snr_db, "mobile-wide") for snr_db in (5, 15, 25)]
SHORT_PACKETS = Case(FAST_EVA, 15, packet_bytes=60)
#: What air format 2 was designed to reach, in Mb/s.
TARGETS = dict(
    zip(
        [*curve(FAST_EVA), *WIDE, SHORT_PACKETS],
        [0.5, 1.2, 2.1, 3.3, 4.4, 5.4, 12.5, 35, 57, 2.3],
        strict=True,
    )
)
