"""Link configurations as versioned documents: YAML files, and the same fields inside SigMF."""

import re
from collections.abc import Mapping
from typing import Any

from .._native import LinkConfig
from ..presets import preset
from .numbers import parse_number
from .output import write_file
from .text import PathLike, line_error, unknown_name
from .yaml_text import Lines, read_yaml

FORMAT_VERSION = 1

_FRAME_FIELDS: dict[str, Any] = {
    "doppler_bins": int,
    "delay_bins": int,
    "prefix": str,
    "prefix_len": int,
    "fft_size": int,
    "subcarrier_spacing_hz": float,
    "pulse": str,
    "max_doppler_bins": int,
    "max_delay_bins": int,
    "fractional_delay": bool,
    "pilot": str,
    "pilot_db": float,
    "pilot_len": int,
    "extra_guard": int,
    "full_guard": bool,
    "channel_terms": int,
}
_WINDOW_FIELDS = {"real": list, "imag": list}
_FIELDS: dict[str, Any] = {
    "version": int,
    "preset": str,
    "frame": _FRAME_FIELDS,
    "modulation": str,
    "code_rate": str,
    "tx_window": _WINDOW_FIELDS,
    "preamble_repeats": int,
    "backoff_db": float,
    "rx_window": _WINDOW_FIELDS,
    "estimator": str,
    "detector": str,
    "reestimations": int,
    "max_carrier_offset_hz": float,
}
_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def _number(value: Any) -> float:
    if isinstance(value, float):
        return value
    number = parse_number(str(value), {"."})
    if number.imag:
        raise ValueError(f"{value!r} is not a real number")
    return number.real


def _typed(value: Any, kind: type) -> Any:
    if kind is list and isinstance(value, list):
        if len({len(row) if isinstance(row, list) else None for row in value}) > 1:
            raise ValueError("all rows must have the same length")
        return [[*map(_number, row)] if isinstance(row, list) else _number(row) for row in value]
    if kind is list or value is None or isinstance(value, list | dict):
        raise ValueError("needs a list of numbers" if kind is list else "needs one value")
    text = str(value).strip().lower()
    if kind is bool:
        if text not in _TRUTHS:
            raise ValueError(f"{value!r} is neither true nor false")
        return _TRUTHS[text]
    if kind is str:
        return text
    number = _number(value)
    if kind is int and not (number.is_integer() and abs(number) < 2**31):
        raise ValueError(f"{value!r} is not a whole number below 2³¹")
    return kind(number)


class _Document:
    def __init__(self, path: PathLike, lines: Lines) -> None:
        self._path = path
        self._lines = lines

    def error(self, place: tuple[str, ...], cause: str) -> ValueError:
        if place in self._lines:
            return line_error(self._path, self._lines[place], cause)
        return ValueError(f"{self._path}: {cause}")

    def error_about(self, cause: str) -> ValueError:
        """A kernel's message, on the line of the first key that it mentions."""
        places = {place[-1]: place for place in self._lines if place != ("frame",)}
        words = re.findall(r"\w+", cause.replace("code rate", "code_rate"))
        # A preset's value that no longer fits is on no line of the file.
        otherwise = ("frame",) if _FRAME_FIELDS.keys() & words else ()
        return self.error(next((places[w] for w in words if w in places), otherwise), cause)

    def section(self, given: Any, fields: Mapping[str, Any], place: tuple[str, ...]) -> Any:
        if not isinstance(given, dict):
            raise self.error(place, f"{place[-1]} needs indented 'key: value' lines below it")
        values = {}
        for key, value in given.items():
            here = (*place, key)
            if key not in fields:
                misplaced = not place and key in _FRAME_FIELDS
                cause = f"{key} belongs under frame" if misplaced else None
                raise self.error(here, cause or unknown_name("key", key, fields))
            if isinstance(fields[key], dict):
                values[key] = self.section(value, fields[key], here)
                continue
            try:
                values[key] = _typed(value, fields[key])
            except ValueError as error:
                raise self.error(here, f"{key}: {error}") from None
        return values


def link_from_document(given: Any, path: PathLike, lines: Lines | None = None) -> LinkConfig:
    document = _Document(path, lines or {})
    if not isinstance(given, dict) or "version" not in given:
        cause = f"a link configuration needs the line 'version: {FORMAT_VERSION}'"
        raise document.error(next(iter(lines or ()), ()), cause)
    # Before the other keys, which a later version may well have changed.
    if document.section({"version": given["version"]}, _FIELDS, ())["version"] != FORMAT_VERSION:
        cause = f"version {given['version']} is unknown; this release reads {FORMAT_VERSION}"
        raise document.error(("version",), cause)
    values = document.section(given, _FIELDS, ())
    del values["version"]
    windows = {name: values.pop(name) for name in ("tx_window", "rx_window") if name in values}
    try:
        base = preset(values.pop("preset")).to_dict() if "preset" in values else {}
        frame = {**base.get("frame", {}), **values.get("frame", {})}
        if not {"doppler_bins", "delay_bins"} <= frame.keys():
            raise ValueError("name a preset, or give a frame with doppler_bins and delay_bins")
        values = {**base, **values, "frame": frame}
        link = LinkConfig.from_dict(values)
    except ValueError as error:
        raise document.error_about(str(error)) from None
    # One at a time, since a kernel's message does not say which window it means.
    for name, parts in windows.items():
        if "real" not in parts:
            raise document.error((name,), f"{name} needs its real part")
        zeros = [[0] * len(row) if isinstance(row, list) else 0 for row in parts["real"]]
        values[name] = {"imag": zeros, **parts}
        try:
            link = LinkConfig.from_dict(values)
        except ValueError as error:
            raise document.error((name,), f"{name}: {error}") from None
    return link


def link_to_document(link: LinkConfig) -> dict[str, Any]:
    """Every setting is spelled out, so the document does not depend on what a preset means."""
    return {"version": FORMAT_VERSION, **link.to_dict()}


def load_link(path: PathLike) -> LinkConfig:
    """Read a YAML link configuration. A ValueError names the file, line and cause."""
    given, lines = read_yaml(path, _FIELDS)
    return link_from_document(given, path, lines)


def save_link(path: PathLike, link: LinkConfig) -> None:
    """Write a YAML link configuration."""
    import yaml

    write_file(path, yaml.safe_dump(link_to_document(link), sort_keys=False))
