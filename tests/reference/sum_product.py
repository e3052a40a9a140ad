"""Detection of y = Hx + noise by enumeration: the exact posterior, and the appendix's SPA."""

import functools
import itertools

import numpy as np
from scipy.special import logsumexp

from . import symbols


@functools.cache
def _hypotheses(modulation, count):
    """(point indices, points), one row for each hypothesis."""
    points = symbols.points(modulation)
    indices = np.array(list(itertools.product(range(len(points)), repeat=count)))
    return indices, points[indices]


def _marginals(indices, log_weights):
    """[symbol, point]"""
    order, count = indices.max() + 1, indices.shape[1]
    table = log_weights.reshape((order,) * count)
    return np.array(
        [logsumexp(np.moveaxis(table, j, 0).reshape(order, -1), axis=1) for j in range(count)]
    )


def _soft_bits(modulation, marginals):
    columns = [
        logsumexp(marginals[:, bit == 1], axis=1) - logsumexp(marginals[:, bit == 0], axis=1)
        for bit in symbols.labels(modulation).T
    ]
    return np.stack(columns, axis=1).ravel()


def map_soft_bits(modulation, matrix, received, noise_variance):
    indices, sent = _hypotheses(modulation, matrix.shape[1])
    distances = np.sum(np.abs(received - sent @ matrix.T) ** 2, axis=1)
    return _soft_bits(modulation, _marginals(indices, -distances / noise_variance))


def spa_soft_bits(modulation, matrix, received, noise_variance, passes):
    """On the matrix's non-zero entries, all cells at once, in logarithms."""
    messages = np.zeros((*matrix.shape, 2 ** symbols.BITS[modulation]))
    for _ in range(passes):
        incoming = messages.sum(axis=0) - messages
        for cell, row in enumerate(matrix):
            if not (linked := np.flatnonzero(row)).size:
                continue
            indices, sent = _hypotheses(modulation, len(linked))
            priors = incoming[cell, linked, indices].sum(axis=1)
            joint = priors - np.abs(received[cell] - sent @ row[linked]) ** 2 / noise_variance
            outgoing = _marginals(indices, joint) - incoming[cell, linked]
            messages[cell, linked] = outgoing - outgoing.max(axis=1, keepdims=True)
    return _soft_bits(modulation, messages.sum(axis=0))
