"""Constellations and soft values by enumeration, from the formulas of TS 38.211 §5.1."""

import itertools

import numpy as np
from scipy.special import logsumexp

BITS = {"bpsk": 1, "qpsk": 2, "16qam": 4, "64qam": 6, "256qam": 8}


def map_bits(modulation, bits):
    s = 1 - 2.0 * np.reshape(bits, (-1, BITS[modulation])).T
    if modulation == "bpsk":
        return s[0] + 0j
    if modulation == "qpsk":
        return (s[0] + 1j * s[1]) / np.sqrt(2)
    if modulation == "16qam":
        return (s[0] * (2 - s[2]) + 1j * s[1] * (2 - s[3])) / np.sqrt(10)
    if modulation == "256qam":
        real, imaginary = (s[i] * (8 - s[i + 2] * (4 - s[i + 4] * (2 - s[i + 6]))) for i in (0, 1))
        return (real + 1j * imaginary) / np.sqrt(170)
    return (s[0] * (4 - s[2] * (2 - s[4])) + 1j * s[1] * (4 - s[3] * (2 - s[5]))) / np.sqrt(42)


def labels(modulation):
    return np.array(list(itertools.product((0, 1), repeat=BITS[modulation])))


def points(modulation):
    return map_bits(modulation, labels(modulation))


def log_likelihoods(modulation, received, variance):
    return -(np.abs(received[:, None] - points(modulation)) ** 2) / variance


def soft_bits(modulation, received, variance):
    metric = log_likelihoods(modulation, received, variance)
    columns = [
        logsumexp(metric[:, bit == 1], axis=1) - logsumexp(metric[:, bit == 0], axis=1)
        for bit in labels(modulation).T
    ]
    return np.stack(columns, axis=1).ravel()


def moments(modulation, log_weights):
    """Each symbol's mean, and their mean variance, from unnormalised log-probabilities."""
    weights = np.exp(log_weights - logsumexp(log_weights, axis=1, keepdims=True))
    means = weights @ points(modulation)
    return means, np.mean(weights @ np.abs(points(modulation)) ** 2 - np.abs(means) ** 2)


def gold_sequence(length, seed):
    x1, x2 = [1] + [0] * 30, [seed >> i & 1 for i in range(31)]
    for n in range(1600 + length):
        x1.append((x1[n + 3] + x1[n]) % 2)
        x2.append((x2[n + 3] + x2[n + 2] + x2[n + 1] + x2[n]) % 2)
    return (np.array(x1) ^ np.array(x2))[1600 : 1600 + length]
