"""Argument checks, worded as the kernels word theirs, and errors put in one line."""


def require_range(name: str, value: float, lowest: float, highest: float, reason: str = "") -> None:
    """Raise ValueError unless lowest ≤ value ≤ highest. Also refuses NaN."""
    if not lowest <= value <= highest:
        because = f" ({reason})" if reason else ""
        got = value if isinstance(value, int) else f"{value:.10g}"
        raise ValueError(f"{name} must be from {lowest:.10g} to {highest:.10g}{because}; got {got}")


def describe_error(error: Exception) -> str:
    """Its cause in one line, with the file's name if it has one."""
    if isinstance(error, OSError) and error.strerror:
        name = "" if error.filename is None else f"{error.filename or repr('')}: "
        return name + error.strerror
    return " ".join(str(error).split())
