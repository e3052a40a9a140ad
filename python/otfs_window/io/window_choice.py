"""A window as users give it in a flag or a link file: by its name, or by a CSV file's."""

import os
from typing import Any

from .._native import FrameFormat, Window
from .text import PathLike

#: Which window each keyword of `windows.by_name` shapes.
WINDOW_OF_SETTING = {
    "sidelobe_db": "dolph-chebyshev",
    "mainlobe_bins": "dolph-chebyshev",
    "beta": "kaiser",
    "half_bandwidth_bins": "slepian",
}
_SHORT_NAMES = {"rect": "rectangular", "dc": "dolph-chebyshev", "chebyshev": "dolph-chebyshev"}


def full_window_name(text: str) -> str:
    return _SHORT_NAMES.get(text.lower(), text.lower())


def window_file(text: str, directory: PathLike = "") -> str | None:
    """The file that `text` means, or None if it is the name of a window."""
    from ..windows import NAMES

    if full_window_name(text.replace("_", "-")) in NAMES:
        return None
    return os.path.join(directory, os.path.expanduser(text))


def chosen_window(
    frame: FrameFormat, text: str, directory: PathLike = "", **settings: Any
) -> Window:
    """`settings` are those of `windows.by_name`. A relative file name starts from `directory`."""
    from .. import windows

    path = window_file(text, directory)
    if path is None:
        return windows.by_name(frame, full_window_name(text.replace("_", "-")), **settings)
    if not os.path.exists(path):
        raise ValueError(f"{path!r} is neither a file nor one of {', '.join(windows.NAMES)}")
    return windows.from_csv(frame, path, **settings)
