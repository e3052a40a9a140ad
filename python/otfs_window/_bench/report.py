"""What a job finds."""

from dataclasses import asdict, dataclass, field
from typing import Any


@dataclass
class Measurement:
    """One piece of work. A figure that does not apply to it, or was not measured, is None."""

    name: str
    unit: str
    """What `items` counts: "samples", "bits" or "bytes"."""
    items: int
    cpu_s: float
    wall_s: float
    sample_rate_hz: float | None = None
    median_latency_s: float | None = None
    p99_latency_s: float | None = None
    memory_bytes: int | None = None
    startup_s: float | None = None
    error_rate: float | None = None
    error_unit: str | None = None
    """What `error_rate` is a share of: "bits", "blocks" or "packets"."""
    baseline: bool = False
    delivered_bits: int | None = None
    """The payload that a receiver passed on."""

    @property
    def delivered_bits_per_cpu_s(self) -> float | None:
        return None if self.delivered_bits is None else self.delivered_bits / self.cpu_s

    @property
    def items_per_cpu_s(self) -> float:
        return self.items / self.cpu_s

    @property
    def real_time_factor(self) -> float | None:
        return self.items / self.wall_s / self.sample_rate_hz if self.sample_rate_hz else None

    @property
    def error_percent(self) -> float | None:
        return None if self.error_rate is None else 100 * self.error_rate

    @property
    def memory_mb(self) -> float | None:
        return None if self.memory_bytes is None else self.memory_bytes / 1e6

    def times_as_fast_as(self, other: "Measurement") -> float:
        return self.items_per_cpu_s / other.items_per_cpu_s

    def with_errors(self, error_rate: float, error_unit: str) -> "Measurement":
        self.error_rate, self.error_unit = float(error_rate), error_unit
        return self


@dataclass
class Comparison:
    """A figure derived from measurements, with its target if it has one."""

    name: str
    value: float | None
    unit: str
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self) -> bool | None:
        if self.value is None:
            return None
        if self.at_least is not None:
            return bool(self.value >= self.at_least)
        return None if self.at_most is None else bool(self.value <= self.at_most)


@dataclass
class Report:
    title: str
    measurements: list[Measurement] = field(default_factory=list)
    comparisons: list[Comparison] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    """Sentences for the user."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "title": self.title,
            "measurements": [
                {
                    **asdict(row),
                    "items_per_cpu_s": row.items_per_cpu_s,
                    "delivered_bits_per_cpu_s": row.delivered_bits_per_cpu_s,
                    "real_time_factor": row.real_time_factor,
                }
                for row in self.measurements
            ],
            "comparisons": [{**asdict(row), "met": row.met} for row in self.comparisons],
            "findings": self.findings,
        }
