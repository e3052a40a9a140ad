"""The SNR at which an error rate is reached."""

from collections.abc import Callable


def threshold_db(
    error_rate_at: Callable[[float], float],
    target: float,
    low_db: float,
    high_db: float,
    step_db: float,
) -> float:
    """By bisection, so every SNR must get the same noise. Refuses one outside the range."""
    below, above = low_db, high_db
    while above - below > step_db:
        middle = (below + above) / 2
        if error_rate_at(middle) <= target:
            above = middle
        else:
            below = middle
    if (above == high_db and error_rate_at(above) > target) or (
        below == low_db and error_rate_at(below) <= target
    ):
        raise ValueError(f"the error rate does not pass {target} from {low_db} to {high_db} dB")
    return (below + above) / 2
