"""A speaker, a room and a phone, from pyroomacoustics and SciPy. Nothing here is the modem's."""

import numpy as np
import pyroomacoustics
from scipy import signal
from scipy.io import wavfile

RATE_HZ, RECORDER_RATE_HZ = 48_000, 44_100
SOUND_M_PER_S = 343


def responses(seed, distance_m=1.0, reverberation_s=0.3):
    """[microphone][tap] of a shoebox room of about 5 × 4 × 2.7 m, by the image method."""
    random = np.random.default_rng(seed)
    sides_m = np.array([5, 4, 2.7]) * random.uniform(0.85, 1.15, 3)
    absorption, order = pyroomacoustics.inverse_sabine(reverberation_s, sides_m)
    walls = pyroomacoustics.Material(absorption)
    room = pyroomacoustics.ShoeBox(sides_m, fs=RATE_HZ, materials=walls, max_order=order)
    speaker = np.array([1.0, 0.9, 1.0]) + random.uniform(-0.3, 0.3, 3)
    bearing = random.uniform(0, np.pi / 2)
    along = np.array([np.cos(bearing), np.sin(bearing), 0])
    across = np.cross(along, [0, 0, 1])
    room.add_source(speaker)
    for side_m in (-0.07, 0.07):
        room.add_microphone(speaker + distance_m * along + side_m * across)
    room.compute_rir()
    return [of_sources[0] for of_sources in room.rir]


def record(played, recorded, room, seed=0, clock_ppm=200, snr_db=25, sway_m=0.0):
    """Plays a mono 48 kHz WAV file into `room`, and writes 16-bit stereo at 44.1 kHz.

    clock_ppm: how fast the recorder's clock runs.
    snr_db: the sound's power over that of white noise in the recorder's whole band.
    sway_m: every path lengthens and shortens by this much, once in 3 s.
    """
    random = np.random.default_rng(seed)
    rate_hz, levels = wavfile.read(played)
    assert (rate_hz, levels.ndim, levels.dtype) == (RATE_HZ, 1, np.int16)
    # A small speaker: soft clipping, and no bass.
    passband = signal.butter(2, [600, 12_000], "bandpass", fs=RATE_HZ, output="sos")
    sound = signal.sosfilt(passband, np.tanh(levels / 2**15))
    sound = np.pad(sound, (random.integers(RATE_HZ), 0))

    times_s = np.arange(len(sound) * RECORDER_RATE_HZ // RATE_HZ) / RECORDER_RATE_HZ
    times_s = times_s / (1 + 1e-6 * clock_ppm) + sway_m / SOUND_M_PER_S * np.sin(2.1 * times_s)
    tracks = []
    for response in room:
        # At 384 kHz, straight lines between samples err by less than -55 dB in the signal's band.
        fine = signal.resample_poly(signal.oaconvolve(sound, response), 8, 1)
        tracks.append(np.interp(times_s * 8 * RATE_HZ, np.arange(len(fine)), fine))
    heard = np.transpose(tracks)
    heard /= heard[RECORDER_RATE_HZ * 3 // 2 : -RECORDER_RATE_HZ // 2].std()
    heard += 10 ** (-snr_db / 20) * random.normal(size=heard.shape)
    wavfile.write(recorded, RECORDER_RATE_HZ, np.rint(2000 * heard).astype(np.int16))
