"""The layout of a SigMF recording: a pair of files, or an archive."""

import math
from pathlib import Path
from typing import Any

from . import sigmf_archive, sigmf_metadata
from .layout import Capture, Layout
from .sample_types import SampleType
from .source import size_of
from .text import PathLike, read_bytes

# Some recorders stamp whole seconds, so a smaller disagreement is no sign of a break.
_DATETIME_TOLERANCE_S = 1.0


def _field(metadata: dict[str, Any], name: str, default: Any) -> Any:
    value = metadata["global"].get(f"core:{name}")
    return default if value is None else value


def _starts(metadata: dict[str, Any]) -> list[int]:
    """Counted from the file's first sample.

    The schema calls sample_start absolute in one place and relative to the file in another.
    Writers do both, and only a relative one can lie below core:offset.
    """
    starts = [int(capture["core:sample_start"]) for capture in metadata["captures"]]
    offset = int(_field(metadata, "offset", 0))
    return [start - offset for start in starts] if starts and starts[0] >= offset else starts


def _captures(metadata: dict[str, Any]) -> list[Capture]:
    rate_hz = _field(metadata, "sample_rate", 0)
    captures: list[Capture] = []
    skipped, first_lead, stamped = 0, None, None
    for start, entry in zip(_starts(metadata), metadata["captures"], strict=True):
        when, time_s = sigmf_metadata.instant_of(entry.get("core:datetime")) or (None, None)
        index = entry.get("core:global_index")
        if first_lead is None:
            first_lead = int(entry["core:sample_start"] if index is None else index) - start
        if index is not None:
            skipped = int(index) - start - first_lead
        elif time_s is not None and stamped and 1 <= rate_hz <= 1e12:
            late_s = time_s - stamped[0] - (start + skipped - stamped[1]) / rate_hz
            skipped += round(late_s * rate_hz) if abs(late_s) > _DATETIME_TOLERANCE_S else 0
        if time_s is not None:
            stamped = time_s, start + skipped
        frequency_hz = entry.get("core:frequency")
        if frequency_hz is None and captures:
            frequency_hz = captures[-1].frequency_hz
        captures.append(Capture(start, frequency_hz, when, skipped))
    if not captures or captures[0].sample_start:
        captures.insert(0, Capture(0, captures[0].frequency_hz if captures else None))
    return captures


def _spans(metadata: dict[str, Any], size: float, stride_bytes: int) -> list[tuple[int, float]]:
    """SigMF allows a header before each capture."""
    left = size - _field(metadata, "trailing_bytes", 0)
    headers = {0: 0}
    for start, capture in zip(_starts(metadata), metadata["captures"], strict=True):
        if header_bytes := int(capture.get("core:header_bytes") or 0):
            headers[start * stride_bytes] = headers.get(start * stride_bytes, 0) + header_bytes
    spans: list[tuple[int, float]] = []
    for first, end in zip(headers, [*list(headers)[1:], math.inf], strict=True):
        if (length := min(end - first, left - headers[first])) <= 0:
            break
        spans.append((headers[first], length))
        left -= headers[first] + length
    return spans


def _layout(metadata: dict[str, Any], paths: tuple[PathLike, ...], size: int | None) -> Layout:
    try:
        sample_type = SampleType.named(_field(metadata, "datatype", ""))
    except ValueError as error:
        raise ValueError(f"{paths[0]}: {error}") from None
    channel_count = int(_field(metadata, "num_channels", 1))
    stride_bytes = sample_type.size_bytes * channel_count
    return Layout(
        "SigMF",
        paths,
        _spans(metadata, math.inf if size is None else size, stride_bytes),
        sample_type,
        channel_count,
        _field(metadata, "sample_rate", None),
        _captures(metadata),
        metadata["global"],
        metadata["annotations"],
        is_pipe=size is None,
    )


def read_pair(meta_path: Path, data_path: Path) -> Layout:
    content = read_bytes(meta_path, sigmf_metadata.LARGEST_METADATA_BYTES)
    metadata = sigmf_metadata.parse(content, meta_path)
    dataset = _field(metadata, "dataset", data_path.name)
    if Path(dataset).name != dataset:
        raise ValueError(f"{meta_path}: core:dataset must name a file in the same directory")
    data_path = meta_path.parent / dataset
    if _field(metadata, "metadata_only", False) is True and not data_path.exists():
        if _field(metadata, "recorder", "") != sigmf_metadata.RECORDER:
            raise ValueError(f"{meta_path}: has core:metadata_only, and came without its samples")
        return _layout(metadata, (meta_path,), 0)
    return _layout(metadata, (meta_path, data_path), size_of(data_path))


def read_archive(path: PathLike) -> Layout:
    metadata, member, size = sigmf_archive.find_recording(path)
    layout = _layout(metadata, (path,), size)
    layout.opener = lambda: sigmf_archive.open_dataset(path, member)
    return layout
