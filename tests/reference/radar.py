"""Echoes and their Cramér-Rao bound, from the definitions. Units are samples and cycles."""

import numpy as np

_PADDING = 512


def echo(sent, delay, cycles, derivative=0):
    """exp(j2πν(t − τ)) · x(t − τ), or the same with x's derivative by τ, by one long FFT."""
    spectrum = np.fft.fft(sent, len(sent) + _PADDING)
    turn = -2j * np.pi * np.fft.fftfreq(len(spectrum))
    delayed = np.fft.ifft(spectrum * turn**derivative * np.exp(turn * delay))[: len(sent)]
    return delayed * np.exp(2j * np.pi * cycles * (np.arange(len(sent)) - delay))


def echoes(sent, targets):
    """`targets` are (gain, delay, cycles)."""
    return sum(gain * echo(sent, delay, cycles) for gain, delay, cycles in targets)


def noise(random, count, power):
    return np.sqrt(power / 2) * random.normal(size=2 * count).view(complex)


def bound(sent, targets, noise_power):
    """The least variance of each target's delay and Doppler, with every gain unknown too."""
    columns, time = [], np.arange(len(sent)) / len(sent)
    for gain, delay, cycles in targets:
        unit = echo(sent, delay, cycles)
        columns += [
            unit,
            1j * unit,
            gain * echo(sent, delay, cycles, 1),
            2j * np.pi * gain * time * unit,
        ]
    jacobian = np.array(columns)
    variances = np.diag(np.linalg.inv(2 / noise_power * (jacobian.conj() @ jacobian.T).real))
    return variances.reshape(-1, 4)[:, 2:] / [1, len(sent) ** 2]
