"""SigMF metadata, checked and written by the `sigmf` package, with this module's extension."""

import contextlib
import json
import math
import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timezone
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from .layout import Capture
from .text import PathLike, decode, line_error

META_SUFFIX = ".sigmf-meta"
DATA_SUFFIX = ".sigmf-data"
LINK_KEY = "otfs:link"
RECORDER = "gr-otfs_window"
LARGEST_METADATA_BYTES = 256 << 20

_DATETIME = re.compile(
    r"(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(\.\d+)?(?:Z|([+-]\d\d):?(\d\d))", re.ASCII
)
_EXTENSION = {"name": "otfs", "version": "1.0.0", "optional": True}
# Only what decides how samples are read must be valid: real files bend the other rules.
_GLOBAL_KEYS = ("datatype", "sample_rate", "num_channels", "dataset", "trailing_bytes", "offset")
_CAPTURE_COUNTS = ("core:sample_start", "core:header_bytes", "core:global_index")
# What stays true of a recording when its samples are copied, shifted or resampled.
_DESCRIPTION_KEYS = ("hw", "author", "description", "license")


def package() -> ModuleType:
    """The `sigmf` package, which is slow to import and which raw files do not need."""
    try:
        import sigmf
    except ImportError:
        raise ValueError("SigMF recordings need the sigmf package: pip install sigmf") from None
    return sigmf


def pair_paths(path: PathLike) -> tuple[Path, Path] | None:
    """The metadata and dataset files, if `path` names one of them."""
    path = Path(path)
    if path.suffix.lower() not in (META_SUFFIX, DATA_SUFFIX):
        return None
    case = str.upper if path.suffix.isupper() else str.lower
    return path.with_suffix(case(META_SUFFIX)), path.with_suffix(case(DATA_SUFFIX))


class Instant(NamedTuple):
    text: str  #: in UTC, as core:datetime must be
    seconds: float  #: since 1970


def instant_of(text: object) -> Instant | None:
    """None unless this is a date and time with a time zone."""
    if match := _DATETIME.fullmatch(text) if isinstance(text, str) else None:
        date, time, fraction, hours, minutes = match.groups("")
        with contextlib.suppress(ValueError, OverflowError):
            local = datetime.fromisoformat(f"{date}T{time}{hours or '+00'}:{minutes or '00'}")
            utc = local.astimezone(timezone.utc).replace(tzinfo=None)
            return Instant(
                f"{utc.isoformat()}{fraction}Z", local.timestamp() + float(fraction or 0)
            )
    return None


def _core_fields(section: Mapping[str, Any], names: Sequence[str]) -> dict[str, Any]:
    keys = [f"core:{name}" for name in names]
    return {key: section[key] for key in keys if section.get(key) is not None}


def _validated(metadata: dict[str, Any], path: PathLike) -> Any:
    # Some releases of the package supply the version themselves, and some require it.
    metadata["global"]["core:version"] = getattr(package(), "__specification__", "1.2.0")
    described = package().SigMFFile(metadata)
    from jsonschema import ValidationError

    try:
        described.validate()
    except ValidationError as error:
        where = "".join(f"{part}: " for part in list(error.absolute_path)[-1:])
        raise ValueError(f"{path}: {where}{error.message[:200]}") from None
    return described


def _check_captures(captures: list[dict[str, Any]], path: PathLike) -> None:
    """Not left to the schema, which takes minutes over the captures of a long frequency scan."""
    start = 0
    for capture in captures:
        if capture.get("core:sample_start") is None:
            capture["core:sample_start"] = start
        for key in _CAPTURE_COUNTS:
            value = 0 if capture.get(key) is None else capture[key]
            if type(value) not in (int, float) or not 0 <= value < 2**63 or value % 1:
                raise ValueError(f"{path}: {key} must be a whole number; got {value!r:.40}")
        value = 0 if capture.get("core:frequency") is None else capture["core:frequency"]
        if type(value) not in (int, float) or not abs(value) <= 1e12:
            raise ValueError(f"{path}: core:frequency must be a number in Hz; got {value!r:.40}")
        if capture["core:sample_start"] < start:
            raise ValueError(f"{path}: the captures must be in the order of core:sample_start")
        start = capture["core:sample_start"]


def _check_extensions(extensions: object, path: PathLike) -> None:
    for one in extensions if isinstance(extensions, list) else ():
        required = isinstance(one, dict) and one.get("optional") is False
        if required and one.get("name") != _EXTENSION["name"]:
            raise ValueError(
                f"{path}: needs the SigMF extension {one.get('name')!r:.60}, which is unknown "
                "here; if the samples are plain, mark it optional in core:extensions"
            )


def description_in(fields: Mapping[str, Any]) -> dict[str, Any]:
    """The global fields that a copy of the recording should keep, if they are well formed."""
    found = _core_fields(fields, _DESCRIPTION_KEYS)
    kept: dict[str, Any] = {key: value for key, value in found.items() if isinstance(value, str)}
    place = fields.get("core:geolocation")
    point = place.get("coordinates") if isinstance(place, dict) else None
    if (
        isinstance(point, list)
        and len(point) in (2, 3)
        and all(type(one) in (int, float) and abs(one) < math.inf for one in point)
    ):
        kept["core:geolocation"] = {"type": "Point", "coordinates": point}
    return kept


def parse(content: bytes, path: PathLike) -> dict[str, Any]:
    """Metadata with all three sections, and with a sample_start in every capture."""
    try:
        metadata = json.loads(decode(content, path))
    except json.JSONDecodeError as error:
        raise line_error(path, error.lineno, f"not valid JSON: {error.msg}") from None
    except RecursionError:
        raise ValueError(f"{path}: nested too deeply to be SigMF metadata") from None
    if not isinstance(metadata, dict) or not isinstance(metadata.get("global"), dict):
        raise ValueError(f"{path}: not SigMF metadata, which has a 'global' object")
    for section in ("captures", "annotations"):
        entries = metadata[section] = metadata.get(section) or []
        if not isinstance(entries, list) or not all(isinstance(one, dict) for one in entries):
            raise ValueError(f"{path}: '{section}' must be a list of objects")
    _check_captures(metadata["captures"], path)
    _check_extensions(metadata["global"].get("core:extensions"), path)
    essentials = _core_fields(metadata["global"], _GLOBAL_KEYS)
    _validated({"global": essentials, "captures": [], "annotations": []}, path)
    return metadata


def describe(
    path: PathLike,
    datatype: str,
    sample_rate_hz: float | None,
    link: Mapping[str, Any] | None,
    description: Mapping[str, Any],
    channel_count: int = 1,
) -> Any:
    """A valid `sigmf.SigMFFile` for a recording about to be made."""
    fields = {
        **description,
        "core:datatype": datatype,
        "core:sample_rate": sample_rate_hz,
        "core:num_channels": channel_count if channel_count > 1 else None,
        "core:recorder": RECORDER,
        "core:extensions": [_EXTENSION],
        LINK_KEY: link,
    }
    given = {key: value for key, value in fields.items() if value is not None}
    return _validated({"global": given, "captures": [], "annotations": []}, path)


def _capture_fields(capture: Capture, has_gaps: bool) -> dict[str, Any]:
    index = capture.sample_start + capture.skipped_samples
    fields = {
        "core:sample_start": capture.sample_start,
        "core:frequency": capture.frequency_hz,
        "core:datetime": capture.datetime,
        "core:global_index": index if has_gaps and 0 <= index < 2**63 else None,
    }
    return {key: value for key, value in fields.items() if value is not None}


def serialise(
    described: Any,
    captures: Sequence[Capture],
    annotations: Sequence[Mapping[str, Any]],
    metadata_only: bool = False,
) -> bytes:
    metadata = described.ordered_metadata()
    if metadata_only:
        metadata["global"] = {**metadata["global"], "core:metadata_only": True}
    has_gaps = any(capture.skipped_samples for capture in captures)
    metadata["captures"] = [_capture_fields(capture, has_gaps) for capture in captures]
    # SigMFFile.add_annotation would sort the whole list again for each one.
    metadata["annotations"] = sorted(annotations, key=lambda one: one["core:sample_start"])
    return (package().SigMFFile(metadata).dumps() + "\n").encode()
