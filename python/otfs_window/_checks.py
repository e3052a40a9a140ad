"""Argument checks, worded as the kernels word theirs."""


def require_range(name: str, value: float, lowest: float, highest: float, reason: str = "") -> None:
    """Raise ValueError unless lowest ≤ value ≤ highest. Also refuses NaN."""
    if not lowest <= value <= highest:
        because = f" ({reason})" if reason else ""
        raise ValueError(f"{name} must be from {lowest:g} to {highest:g}{because}; got {value:g}")
