"""Captures that are spoiled in one known way each, with the cause that `inspect` should name."""

import numpy as np
from files.captures import shifted
from gnuradio import otfs_window as otfs
from scipy import signal


class Scene:
    """A file of six packets, and ways to spoil it. The channel is the naive one written here."""

    def __init__(self, seed=0, preset="vehicular"):
        self.random = np.random.default_rng(seed)
        self.link = otfs.preset(preset)
        self.rate_hz = self.link.sample_rate_hz
        self.content = b""

    def sent(self, size=None, **changes):
        link = self.link.replace(**changes)
        size = size or link.payload_capacity(1)
        self.content = self.random.bytes(6 * size)
        sender, quiet = otfs.kernel.PacketTransmitter(link), np.zeros(3000)
        bursts = [
            sender.burst(self.content[n * size : (n + 1) * size], sequence=n, more=n < 5)
            for n in range(6)
        ]
        return np.concatenate([quiet, *bursts, quiet])

    def noise(self, count, power_db):
        scale = np.sqrt(self.link.burst_power * 10 ** (power_db / 10) / 2)
        return scale * self.random.standard_normal(2 * count).view(complex)

    def heard(self, snr_db=25, paths=((1, 0, 300), (0.5, 2, -900)), **changes):
        """Each path is a gain, a delay in samples and a Doppler shift in Hz."""
        sent = self.sent(**changes)
        turns = np.exp(2j * np.pi * self.random.random(len(paths)))
        echoes = sum(
            gain * turn * shifted(np.roll(sent, delay), doppler_hz + 7e3, self.rate_hz)
            for (gain, delay, doppler_hz), turn in zip(paths, turns, strict=True)
        )
        norm = np.linalg.norm([gain for gain, _, _ in paths])
        return echoes / norm + self.noise(len(sent), -snr_db)

    def resampled(self, up, down=1, offset_hz=0.0):
        wide = signal.resample_poly(self.heard(40), up, down)
        return shifted(wide, offset_hz, self.rate_hz * up / down) + self.noise(len(wide), -20)


def integers(samples, kind, gain=1.0):
    limits = np.iinfo(kind)
    half = (int(limits.max) - int(limits.min) + 1) // 2
    parts = np.rint(samples.astype(complex).view(float) * gain * half) + limits.min + half
    return parts.clip(limits.min, limits.max).astype(kind)


def with_pulses(scene):
    samples = scene.heard(modulation="64qam", code_rate="5/6", snr_db=35)
    on = np.arange(len(samples)) % 700 < 100
    return samples + on * scene.noise(len(samples), 25)


def with_narrow_signals(scene):
    samples = scene.heard(modulation="64qam", code_rate="5/6", snr_db=35)
    narrow = signal.lfilter(signal.firwin(201, 0.05), 1, scene.noise(len(samples), 22))
    return samples + sum(shifted(narrow, share, 1) for share in (-0.25, 0.05, 0.2))


def with_samples_dropped(scene):
    samples = scene.heard()
    return np.delete(samples, len(samples) // 2 + 1500 + np.arange(2500))


def sparse(scene):
    """One burst, a long pause, and the rest, at 2.4 MS/s."""
    sent = scene.sent()
    first_end = 3000 + scene.link.burst_len(len(scene.content) // 6)
    wide = signal.resample_poly(np.insert(sent, first_end, np.zeros(600_000)), 5, 4)
    return wide + scene.noise(len(wide), -12)


def another_system(scene):
    symbols = np.exp(0.5j * np.pi * scene.random.integers(4, size=10_000))
    return 0.1 * signal.resample_poly(symbols, 8, 1) + scene.noise(80_000, -25)


def with_another_frame(scene):
    scene.link = scene.link.replace(frame=scene.link.frame.replace(doppler_bins=24))
    return scene.heard()


def with_far_echo(scene):
    delay = round(
        4 * scene.link.frame.max_delay_bins * scene.link.frame.samples_per_delay_bin / 1.1
    )
    return scene.heard(paths=((1, 0, 100), (0.8, min(delay, 120), -200)), modulation="16qam")


def with_fast_paths(scene):
    return scene.heard(paths=((1, 0, 4500), (1, 3, -4500)), modulation="16qam")


# By name: the first cause, and the maker of the samples. A flag of `rx` cures these.
CURABLE = {
    "ci16": ("sample_type", lambda s: integers(s.heard(), "<i2")),
    "quiet ci16": ("sample_type", lambda s: integers(s.heard(), "<i2", 0.01)),
    "cu8": ("sample_type", lambda s: integers(s.heard(), "u1")),
    "ci8": ("sample_type", lambda s: integers(s.heard(), "i1", 0.3)),
    "cf64": ("sample_type", lambda s: s.heard().view(float)),
    "swapped": ("mirrored", lambda s: 1j * s.heard().conj()),
    "RTL-SDR rate": ("sample_rate", lambda s: s.resampled(5, 4)),
    "odd rate": ("sample_rate", lambda s: s.resampled(137, 100)),
    "barely enough rate": ("sample_rate", lambda s: s.resampled(25, 32)),
    "sparse": ("sample_rate", sparse),
    "mistuned": ("offset", lambda s: shifted(s.heard(), -150e3, s.rate_hz)),
    "all at once": ("sample_type", lambda s: integers(s.resampled(4, 1, s.rate_hz).conj(), "<i2")),
}
INCURABLE = {
    "zeros": ("silence", lambda s: np.zeros(50_000, complex)),
    "noise": ("no_signal", lambda s: s.noise(80_000, -20)),
    "another system": ("unknown_signal", another_system),
    "another frame": ("unknown_link", with_another_frame),
    "weak": ("low_snr", lambda s: s.heard(5, modulation="16qam")),
    "very weak": ("low_snr", lambda s: s.heard(-1)),
    "clipped": ("clipping", lambda s: integers(s.heard(modulation="64qam"), "<i2", 10) / 2**15),
    "coarse": ("low_level", lambda s: integers(s.heard(modulation="64qam"), "i1", 0.03) / 128),
    "pulses": ("interference", with_pulses),
    "narrow signals": ("interference", with_narrow_signals),
    "far echo": ("delay", with_far_echo),
    "fast paths": ("doppler", with_fast_paths),
    "overflow": ("lost_samples", with_samples_dropped),
    "stopped early": ("cut_short", lambda s: s.heard()[:-6000]),
}


def stored(name, samples):
    """The bytes of a raw file. Only the curable captures have types other than cf32."""
    if samples.dtype.kind == "c":
        return samples.astype(np.complex64).tobytes()
    return (samples if name in CURABLE else samples.astype(np.float32)).tobytes()
