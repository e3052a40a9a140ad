"""SigMF metadata, checked and written by the `sigmf` package, with this module's extension."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from .text import PathLike, decode, line_error

META_SUFFIX = ".sigmf-meta"
DATA_SUFFIX = ".sigmf-data"
LINK_KEY = "otfs:link"
LARGEST_METADATA_BYTES = 256 << 20

_EXTENSION = {"name": "otfs", "version": "1.0.0", "optional": True}
# Only what decides how samples are read must be valid: real files bend the other rules.
_GLOBAL_KEYS = ("datatype", "sample_rate", "num_channels", "dataset", "trailing_bytes", "offset")
_CAPTURE_KEYS = ("sample_start", "frequency", "header_bytes")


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


def _core_fields(section: Mapping[str, Any], names: Sequence[str]) -> dict[str, Any]:
    keys = [f"core:{name}" for name in names]
    return {key: section[key] for key in keys if section.get(key) is not None}


def _validated(metadata: dict[str, Any], path: PathLike) -> Any:
    described = package().SigMFFile(metadata)
    from jsonschema import ValidationError

    try:
        described.validate()
    except ValidationError as error:
        where = "".join(f"{part}: " for part in list(error.absolute_path)[-1:])
        raise ValueError(f"{path}: {where}{error.message[:200]}") from None
    return described


def parse(content: bytes, path: PathLike) -> dict[str, Any]:
    """Metadata with all three sections, and with a sample_start in every capture."""
    if len(content) > LARGEST_METADATA_BYTES:
        raise ValueError(f"{path}: metadata may have at most {LARGEST_METADATA_BYTES:,} bytes")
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
    start = 0
    for capture in metadata["captures"]:
        start = capture.setdefault("core:sample_start", start)
    essentials = {
        "global": _core_fields(metadata["global"], _GLOBAL_KEYS),
        "captures": [_core_fields(capture, _CAPTURE_KEYS) for capture in metadata["captures"]],
        "annotations": [],
    }
    _validated(essentials, path)
    return metadata


def describe(
    path: PathLike,
    datatype: str,
    sample_rate_hz: float | None,
    frequency_hz: float | None,
    link: Mapping[str, Any] | None,
) -> Any:
    """A valid `sigmf.SigMFFile` for a recording about to be made."""
    fields = {
        "core:datatype": datatype,
        "core:sample_rate": sample_rate_hz,
        "core:recorder": "gr-otfs_window",
        "core:extensions": [_EXTENSION],
        LINK_KEY: link,
    }
    capture = {"core:sample_start": 0, "core:frequency": frequency_hz}
    metadata = {
        "global": {key: value for key, value in fields.items() if value is not None},
        "captures": [{key: value for key, value in capture.items() if value is not None}],
        "annotations": [],
    }
    return _validated(metadata, path)


def serialise(described: Any, annotations: Sequence[Mapping[str, Any]]) -> bytes:
    metadata = described.ordered_metadata()
    # SigMFFile.add_annotation would sort the whole list again for each one.
    metadata["annotations"] = sorted(annotations, key=lambda one: one["core:sample_start"])
    return (package().SigMFFile(metadata).dumps() + "\n").encode()
