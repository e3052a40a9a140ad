"""The sizes of a run that a sweep and a set of frames both accept."""

import operator
from collections.abc import Sequence

from .._checks import require_range

LARGEST_FRAMES = 10**12
LARGEST_POINT_COUNT = 1000
SNR_RANGE_DB = (-100, 200)


def require_run(snrs_db: Sequence[float], frames: int, seed: int) -> None:
    require_range("the number of SNRs", len(snrs_db), 1, LARGEST_POINT_COUNT)
    for snr_db in snrs_db:
        require_range("snr_db", snr_db, *SNR_RANGE_DB)
    require_range("frames", operator.index(frames), 1, LARGEST_FRAMES)
    if not 0 <= operator.index(seed) < 2**64:
        raise ValueError(f"seed must be from 0 to 2^64 − 1; got {seed}")
