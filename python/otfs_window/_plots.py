"""What every picture shares. Matplotlib loads on first use and never needs a display."""

import io
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .io.output import write_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")
_DOTS_PER_INCH = 120


def new_figure(
    rows: int = 1, columns: int = 1, size_inches: tuple[float, float] | None = None, **options: Any
) -> tuple["Figure", Any]:
    """A figure and its gridded axes, as `pyplot.subplots` gives them but with no global state."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=size_inches or (1 + 5.4 * columns, 4.2 * rows), layout="constrained")
    axes = figure.subplots(rows, columns, **options)
    for one in figure.axes:
        one.grid(alpha=0.3)
        one.set_axisbelow(True)
    return figure, axes


def literal(text: object) -> str:
    """A user's text, such as a file name, as a title or label that is never read as mathtext."""
    printable = "".join(c if c.isprintable() else "?" for c in str(text))
    # A legend hides the labels that start with an underscore.
    return (" " if printable.startswith("_") else "") + printable.replace("$", r"\$")


def power_db(power: ArrayLike, floor_db: float = -200.0) -> NDArray[np.float64]:
    """10·log10, with zeros held at a floor that can be drawn."""
    return 10 * np.log10(np.maximum(np.asarray(power, float), 10 ** (floor_db / 10)))


def picture_format(path: str | os.PathLike[str]) -> str:
    """The format that a file name asks for. Call it before long work, to refuse a bad one early."""
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix not in FORMATS:
        raise ValueError(f"{path}: a picture's name must end in .{', .'.join(FORMATS)}")
    return suffix


def save(figure: "Figure", path: str | os.PathLike[str]) -> None:
    """Write a figure as PNG, SVG or PDF. A failure leaves an existing file as it was."""
    picture = io.BytesIO()
    figure.savefig(picture, format=picture_format(path), dpi=_DOTS_PER_INCH)
    write_file(path, picture.getvalue())
