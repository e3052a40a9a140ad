"""Trials against the naive model, for the tests and for benchmarks/sensing.py."""

import numpy as np
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import sensing
from reference import radar

LINK = otfs.preset("vehicular")
RATE = LINK.sample_rate_hz
#: In samples.
DELAY_BIN = LINK.frame.samples_per_delay_bin


def bursts(count=1, payload_bytes=100, gap=0, seed=0, link=LINK):
    random, transmitter = np.random.default_rng(seed), otfs.kernel.PacketTransmitter(link)
    each = (transmitter.burst(random.bytes(payload_bytes), number) for number in range(count))
    return np.concatenate([np.pad(burst, (0, gap)) for burst in each])


def noisy(samples, snr_db, seed=0):
    power = LINK.burst_power * 10 ** (-snr_db / 10)
    return samples + radar.noise(np.random.default_rng(seed), len(samples), power)


def places(scene):
    """[target, (delay in samples, Doppler in cycles)]"""
    return np.reshape(
        [(one.delay_s * RATE, one.doppler_hz / RATE) for one in scene.targets], (-1, 2)
    )


def errors_over_bound(scene_of, snr_db, trials, given=True):
    """The last target's squared errors in delay and Doppler over the bound, in dB, and how many
    trials missed it or gave a target too many. `scene_of(random, count)` draws the targets."""
    ratios, missed, extra = [], 0, 0
    for seed in range(trials):
        sent = np.pad(bursts(2, seed=seed), 100)
        targets = scene_of(np.random.default_rng([1, seed]), len(sent))
        received = noisy(radar.echoes(sent, targets), snr_db, seed)
        found = places(sensing.sense(LINK, received, sent if given else None))
        errors = found + np.array([0 if given else targets[0][1], 0]) - targets[-1][1:]
        bins_off = abs(errors / [DELAY_BIN, 1 / len(sent)]).max(axis=1)
        is_found = bins_off.min(initial=1) < 0.25
        missed += not is_found
        extra += len(found) > len(targets)
        if is_found:
            bound = radar.bound(sent, targets, LINK.burst_power * 10 ** (-snr_db / 10))[-1]
            ratios.append(errors[bins_off.argmin()] ** 2 / bound)
    return 10 * np.log10(np.mean(ratios, axis=0)), missed, extra


def alone(random, _count):
    return [(np.exp(6.3j * random.random()), random.uniform(0, 60), random.uniform(-3e-3, 3e-3))]


def beside(delay_bins, doppler_bins, power_db=-45):
    """A weak echo this far from a strong one, either way in Doppler."""

    def scene_of(random, count):
        delay, cycles = random.uniform(0, 8), random.uniform(-1e-3, 1e-3)
        gain = 10 ** (power_db / 20) * np.exp(6.3j * random.random())
        shift = random.choice([-1, 1]) * doppler_bins / count
        return [(1, delay, cycles), (gain, delay + delay_bins * DELAY_BIN, cycles + shift)]

    return scene_of


def false_alarms(rate, trials, targets=()):
    """How many maps of one burst give more targets than there are."""
    sent, search = bursts(), sensing.Search(false_alarm_rate=rate)
    clean = np.zeros(len(sent)) + radar.echoes(sent, targets)
    scenes = (sensing.sense(LINK, noisy(clean, 20, seed), sent, search) for seed in range(trials))
    return sum(len(scene.targets) > len(targets) for scene in scenes)
