"""Reports as tables, for a terminal or for Markdown."""

from collections.abc import Callable, Iterable

from .machine import Machine
from .report import Comparison, Measurement, Report

BEGIN, END = "<!-- bench:begin -->", "<!-- bench:end -->"
_UNITS = {"samples": "MS", "bits": "Mb", "bytes": "MB"}


def _rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.10g}"


def _scaled(value: float | None, factor: float = 1, unit: str = "") -> str:
    return "" if value is None else _rounded(value * factor) + unit


def _latency(row: Measurement) -> str:
    if row.median_latency_s is None:
        return ""
    return f"{_scaled(row.median_latency_s, 1e3)} / {_scaled(row.p99_latency_s, 1e3)}"


def _errors(row: Measurement) -> str:
    return "" if row.error_rate is None else f"{_scaled(row.error_percent)}% of {row.error_unit}"


_COLUMNS: dict[str, Callable[[Measurement], str]] = {
    "Work": lambda row: f"Baseline: {row.name}" if row.baseline else row.name,
    "Per CPU-second": lambda row: _scaled(row.items_per_cpu_s, 1e-6, f" {_UNITS[row.unit]}"),
    "Delivered per CPU-second": lambda row: _scaled(row.delivered_bits_per_cpu_s, 1e-6, " Mb"),
    "Real time": lambda row: _scaled(row.real_time_factor, unit="×"),
    "Median / p99 (ms)": _latency,
    "Memory": lambda row: _scaled(row.memory_mb, unit=" MB"),
    "Start-up": lambda row: _scaled(row.startup_s, 1e3, " ms"),
    "Errors": _errors,
}


def _comparison_cells(row: Comparison) -> list[str]:
    unit = row.unit if row.unit in ("×", "%") else f" {row.unit}"
    target = ""
    if row.at_least is not None:
        target = f"≥ {_scaled(row.at_least, unit=unit)}"
    elif row.at_most is not None:
        target = f"≤ {_scaled(row.at_most, unit=unit)}"
    verdict = {True: "met", False: "MISSED", None: ""}[row.met]
    return [row.name, _scaled(row.value, unit=unit), target, verdict]


def _table(header: Iterable[str], rows: list[list[str]], markdown: bool) -> str:
    """Leaves out the columns that are empty."""
    columns = [column for column in zip(header, *rows, strict=True) if any(column[1:])]
    lines = list(zip(*columns, strict=True))
    if markdown:
        lines.insert(1, ("---",) * len(columns))
        return "\n".join(f"| {' | '.join(line)} |" for line in lines)
    widths = [max(map(len, column)) for column in columns]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def render(reports: Iterable[Report], machine: Machine, command: str, markdown: bool) -> str:
    parts = [
        f"{f'`{command}`' if markdown else command} on {machine.processor}, {machine.cores} cores, "
        f"SIMD level {machine.simd_level}, GNU Radio {machine.gnuradio_version}; "
        f"load average {machine.load_average} at the start."
    ]
    for report in reports:
        parts.append(f"### {report.title}" if markdown else f"== {report.title}")
        measured = [[cell(row) for cell in _COLUMNS.values()] for row in report.measurements]
        compared = [_comparison_cells(row) for row in report.comparisons]
        if measured:
            parts.append(_table(_COLUMNS, measured, markdown))
        if compared:
            parts.append(_table(("Figure", "Measured", "Target", "Result"), compared, markdown))
        if report.findings:
            parts.append("\n".join(f"- {finding}" for finding in report.findings))
    return "\n\n".join(parts)


def split_page(page: str) -> tuple[str, str]:
    """What comes before and after a page's tables, the two marks included."""
    before, begin, rest = page.partition(BEGIN)
    _, end, after = rest.partition(END)
    if not end:
        raise ValueError(f"the page must have {BEGIN} and then {END}")
    return before + begin, end + after
