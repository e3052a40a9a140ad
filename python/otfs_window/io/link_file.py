"""Link configurations as versioned documents: YAML files, and the same fields inside SigMF."""

import os
import re
import warnings
from collections.abc import Mapping
from typing import Any

from .. import _native
from .._native import FrameFormat, LinkConfig, Window
from .._tables import DETECTORS, LINK_OPTIONS, LINK_WINDOWS
from ..presets import preset
from .numbers import parse_number
from .text import Lines, PathLike, line_error, unknown_name
from .window_choice import WINDOW_OF_SETTING, chosen_window, full_window_name, window_file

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
    "pilot_boost_db": float,
}
_WINDOW_FIELDS: dict[str, Any] = {
    **{"real": list, "imag": list, "name": str, "file": os.PathLike, "axis": str},
    **dict.fromkeys(WINDOW_OF_SETTING, float),
}
_FIELDS: dict[str, Any] = {
    "version": int,
    "preset": str,
    "frame": _FRAME_FIELDS,
    **{name: option.kind for name, option in LINK_OPTIONS.items()},
    **dict.fromkeys(LINK_WINDOWS, _WINDOW_FIELDS),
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
    if kind is os.PathLike:
        return str(value)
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


def _spelled_out(window: Any) -> Any:
    """A window given on one line, as the section that it stands for."""
    if isinstance(window, str):
        return {"file" if window_file(window) else "name": window}
    return {"real": window} if isinstance(window, list) else window


def _longest_list(window: Any) -> int:
    """The most values in any part of a window, with those of its rows counted together."""
    parts = window.values() if isinstance(window, dict) else [window]
    lists = [part for part in parts if isinstance(part, list)]
    counts = (sum(len(row) if isinstance(row, list) else 1 for row in rows) for rows in lists)
    return max(counts, default=0)


def _window_from(parts: dict[str, Any], frame: FrameFormat, directory: str | None) -> Window:
    """`directory` holds the link file. Without one, the document may name no other file."""
    sources = [key for key in ("real", "name", "file") if key in parts]
    if len(sources) != 1:
        raise ValueError("needs its real part" if "imag" in parts else "give real, name or file")
    settings = dict(parts)
    given = settings.pop(source := sources[0])
    name = full_window_name(given.replace("_", "-")) if source == "name" else ""
    shapes = [key for key, owner in WINDOW_OF_SETTING.items() if owner == name]
    for key in settings.keys() - ({"imag"} if source == "real" else {"axis", *shapes}):
        raise ValueError(f"{key} does not go with {name or source}")
    if source == "real":
        return _native._window_from_plain(frame, parts)
    from .. import windows

    if source == "name":
        return windows.by_name(frame, name, **settings)
    if directory is None:
        raise ValueError("a recording cannot take its window from another file")
    return chosen_window(
        frame, os.path.join(directory or ".", os.path.expanduser(given)), **settings
    )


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
    settings = dict(given)
    windows = {name: settings.pop(name) for name in LINK_WINDOWS if name in settings}
    values = document.section(settings, _FIELDS, ())
    del values["version"]
    directory = None if lines is None else os.path.dirname(path)
    try:
        link = _link_without_windows(values)
    except ValueError as error:
        raise document.error_about(str(error)) from None
    # One at a time, since a kernel's message does not say which window it means.
    for name, window in windows.items():
        # Counted first, since reading a million numbers takes seconds.
        if (count := _longest_list(window)) > link.frame.cell_count:
            cause = f"has {count:,} values, and the frame only {link.frame.cell_count:,} cells"
            raise document.error((name,), f"{name}: {cause}")
        parts = document.section(_spelled_out(window), _WINDOW_FIELDS, (name,))
        try:
            link = link.replace(**{name: _window_from(parts, link.frame, directory)})
        except ValueError as error:
            raise document.error((name,), f"{name}: {error}") from None
    return link


def _link_without_windows(values: dict[str, Any]) -> LinkConfig:
    changes = values.pop("frame", {})
    if "preset" in values:
        base = preset(values.pop("preset"))
        return base.replace(frame=base.frame.replace(**changes), **values)
    if not {"doppler_bins", "delay_bins"} <= changes.keys():
        raise ValueError("name a preset, or give a frame with doppler_bins and delay_bins")
    return LinkConfig(FrameFormat(**changes), **values)


def link_from_recording(given: Any, path: PathLike) -> LinkConfig:
    """The link in a recording's metadata. Its signal does not depend on the detector named."""
    try:
        return link_from_document(given, path)
    except ValueError as error:
        if not isinstance(given, dict) or given.get("detector") not in list(DETECTORS):
            raise
        link = link_from_document({**given, "detector": "auto"}, path)
        warnings.warn(f"{error}; taking detector auto", stacklevel=2)
        return link


def link_to_document(link: LinkConfig) -> dict[str, Any]:
    """Every setting is spelled out, so the document does not depend on what a preset means."""
    return {"version": FORMAT_VERSION, **link.to_dict()}


def _read(path: PathLike) -> tuple[Any, Lines]:
    # Not at the top, so that `otfs doctor` can still say that PyYAML is missing.
    from .yaml_text import read_yaml

    return read_yaml(path, _FIELDS)


def load_link(path: PathLike) -> LinkConfig:
    """Return the `LinkConfig` in a YAML file of up to 4 MiB.

    A mistake raises a ValueError that names the file, the line and the cause.

    Example:

        >>> otfs.save_link("link.yaml", otfs.preset("mobile").replace(code_rate="3/4"))
        >>> otfs.load_link("link.yaml").code_rate
        '3/4'
    """
    given, lines = _read(path)
    return link_from_document(given, path, lines)


def window_files_of(path: PathLike) -> list[str]:
    """The CSV files that a link file names. A pipe cannot be read twice, so it names none."""
    given = _read(path)[0] if os.path.isfile(path) else None
    sections = [_spelled_out(given.get(name)) for name in LINK_WINDOWS if isinstance(given, dict)]
    files = [str(one["file"]) for one in sections if isinstance(one, dict) and "file" in one]
    return [os.path.join(os.path.dirname(path), os.path.expanduser(file)) for file in files]


def save_link(path: PathLike, link: LinkConfig) -> None:
    """Write a link as a YAML file for `load_link`, with every setting spelled out."""
    from .yaml_text import write_yaml

    write_yaml(path, link_to_document(link))
