"""What the tests of replayed and moving channels share."""

import numpy as np
from gnuradio.otfs_window import kernel

RATE = 1.92e6


class Tones:
    """A signal that is known between its samples, within ±0.36 of the sample rate."""

    def __init__(self):
        random = np.random.default_rng(5)
        self.cycles, self.phases = np.linspace(-0.36, 0.35, 12), random.uniform(size=12)

    def __call__(self, time):
        turns = np.outer(time, self.cycles) + self.phases
        return (np.exp(2j * np.pi * turns).sum(axis=1) / 12**0.5).astype(np.complex64)


def error_db(actual, expected):
    return 10 * np.log10(np.mean(abs(actual - expected) ** 2) / np.mean(abs(expected) ** 2) + 1e-30)


def in_pieces(model, samples, rate=RATE):
    channel = kernel.ChannelEmulator(model, rate)
    cuts = np.sort(np.random.default_rng(2).integers(len(samples), size=60))
    pieces = [channel.process(piece) for piece in np.split(samples, [1, 2, *cuts + 2])]
    return np.concatenate([*pieces, channel.process(samples[:0], last=True)])


def truth_error(frame, model):
    """The power that the true channel misses in each cell, and what it says that it misses."""
    multicarrier, operator = kernel.Multicarrier(frame), kernel.ChannelOperator(frame)
    channel, missed, stated = kernel.FrameChannel(frame, model), [], []
    for index in range(4):
        tf = kernel.Random(index).gaussian(frame.cell_count)
        actual = multicarrier.demodulate(channel.apply(multicarrier.modulate(tf)))
        missed.append(np.mean(abs(actual - operator.apply(channel.describe(), tf)) ** 2))
        stated.append(channel.describe().error_variance)
        channel.advance()
    return np.mean(missed), np.mean(stated)
