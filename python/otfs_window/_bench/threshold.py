"""The SNR at which an error rate is reached."""

from collections.abc import Callable

_MOST_STEPS = 20


def threshold_db(
    error_rate_at: Callable[[float], float], target: float, guess_db: float, step_db: float
) -> float:
    """Steps from the guess until the target is passed, and interpolates.

    Every SNR should get the same noise, scaled, so that the curve is smooth.
    """
    snr_db, rate = guess_db, error_rate_at(guess_db)
    step_db = step_db if rate > target else -step_db
    for _ in range(_MOST_STEPS):
        next_rate = error_rate_at(snr_db + step_db)
        if (next_rate > target) != (rate > target):
            return snr_db + step_db * (rate - target) / (rate - next_rate)
        snr_db, rate = snr_db + step_db, next_rate
    raise ValueError(f"the error rate does not pass {target} from {guess_db} to {snr_db} dB")
