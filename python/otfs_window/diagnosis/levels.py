"""What the radio did to the samples: level, clipping, coarse steps, DC and IQ imbalance."""

import math
from dataclasses import dataclass

import numpy as np

from .excerpt import Samples, block_powers

FLOOR_DB = -200.0

_BLOCK_LEN = 256
_MOST_BLOCKS = 1024
# Within this share of the largest value, a value counts as clipped.
_CLIPPING_MARGIN = 0.002


def decibels(power: float) -> float:
    return max(10 * math.log10(power), FLOOR_DB) if power > 0 else FLOOR_DB


@dataclass(frozen=True)
class Levels:
    """Of a capture's louder part. 0 dB is a magnitude of 1; `_dbc` is relative to `level_db`."""

    level_db: float = FLOOR_DB  #: without the DC
    peak_db: float = FLOOR_DB
    clipped_share: float = 0.0  #: of the values of I and Q
    clipping_dbc: float = FLOOR_DB  #: the distortion that this share causes
    rounding_dbc: float = FLOOR_DB  #: the noise of the steps between values
    dc_dbc: float = FLOOR_DB
    image_dbc: float = FLOOR_DB  #: the mirror image that IQ imbalance causes


def _clipping_dbc(share: float) -> float:
    """Of a Gaussian signal, by Bussgang's split into a scaled copy and uncorrelated distortion."""
    from scipy.special import erfcinv

    if share <= 0:
        return FLOOR_DB
    share = min(share, 0.999)
    limit, gain = math.sqrt(2) * float(erfcinv(share)), 1 - share
    power = gain - limit * math.sqrt(2 / math.pi) * math.exp(-(limit**2) / 2) + limit**2 * share
    return decibels(power / gain**2 - 1)


def _share_at_the_limit(values: np.ndarray) -> float:
    """A limit holds many more values than the stretch just below it does."""
    shortfall = 1 - values / values.max() if values.max() > 0 else np.ones(1)
    at_limit = np.count_nonzero(shortfall <= _CLIPPING_MARGIN)
    return max(0, 2 * at_limit - np.count_nonzero(shortfall <= 2 * _CLIPPING_MARGIN) - 2) / len(
        values
    )


def measure_levels(samples: Samples) -> Levels:
    powers = block_powers(samples, block_len := min(_BLOCK_LEN, max(len(samples), 1)))
    if not powers.any():
        return Levels()
    loud = np.flatnonzero(powers >= 0.5 * np.median(powers[powers >= 0.1 * powers.mean()]))
    loud = loud[:: math.ceil(len(loud) / _MOST_BLOCKS)]
    chosen = samples[: len(powers) * block_len].reshape(-1, block_len)[loud].ravel().astype(complex)
    parts, dc = chosen.view(float), chosen.mean()
    power = max(float(np.mean(abs(chosen - dc) ** 2)), 1e-30)

    # With so few steps in use that most values lie next to zero, the largest is no limit.
    steps = np.unique(parts)
    step = float(np.diff(steps).min()) if len(steps) > 1 else 0.0
    coarse = len(steps) < 32 and abs(steps).max() < 0.5 and 0 in steps
    rails = _share_at_the_limit(parts) + _share_at_the_limit(-parts)
    share = 0.0 if coarse else max(rails, _share_at_the_limit(abs(chosen)))
    # An image of amplitude b leaves E[x²] = 2b / (1 + b²) of the power.
    skew = min(float(abs(np.mean((chosen - dc) ** 2))) / power, 1.0)
    image = skew / (1 + math.sqrt(1 - skew**2))
    return Levels(
        level_db=decibels(power),
        peak_db=decibels(float(np.abs(samples).max()) ** 2),
        clipped_share=share,
        clipping_dbc=_clipping_dbc(share),
        rounding_dbc=decibels(step**2 / 6 / power) if 0 in steps else FLOOR_DB,
        dc_dbc=decibels(abs(dc) ** 2 / power),
        image_dbc=decibels(image**2),
    )
