"""The measured results: a JSON file for each link, with one entry for each case."""

import dataclasses
import json
from pathlib import Path

from gnuradio.otfs_window.io.output import write_file
from mode_search import Result

DIRECTORY = Path(__file__).resolve().parent / "results"
VERSION = 1
#: Each link's file, and its name in the tables and figures.
LINKS = {
    "format-2": "format 2",
    "format-2-ofdm": "format 2 as OFDM",
    "frame-ofdm": "frame OFDM",
    "format-1": "format 1",
    "nr": "5G NR",
}


def load(link: str) -> dict[str, Result]:
    """By Case.key. Empty if the link has not been measured."""
    path = DIRECTORY / f"{link}.json"
    if not path.exists():
        return {}
    try:
        content = json.loads(path.read_text("utf-8"))
        if content["version"] != VERSION:
            raise ValueError(f"its version is {content['version']!r}, not {VERSION}")
        return {key: Result(**fields) for key, fields in content["results"].items()}
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise SystemExit(f"{path} is not a file of goodput results: {error!r}") from None


def store(link: str, key: str, result: Result) -> None:
    """Replaces one entry. Each has a line of its own, so that a diff shows which cases changed."""
    rates = {name: round(getattr(result, name)) for name in ("goodput_bps", "low_bps", "high_bps")}
    results = load(link) | {key: dataclasses.replace(result, **rates)}
    lines = ",\n".join(f"{json.dumps(k)}: {json.dumps(vars(one))}" for k, one in results.items())
    text = f'{{"version": {VERSION}, "results": {{\n{lines}\n}}}}\n'
    write_file(DIRECTORY / f"{link}.json", text.encode())
