"""Measures the goodput of docs/goodput.md, and rewrites its tables and figures.

./dev python benchmarks/goodput                        only rewrite, from the stored results
./dev python benchmarks/goodput LINK... [--only TEXT]  first measure these links again

Everything is seeded. `nr` installs Sionna, about 1.1 GB, into a Python environment of its own.
"""

import argparse
import functools
from collections.abc import Callable, Iterable
from pathlib import Path

import cases
import figures
import nr_link
import own_links
import sionna_process
import stored
import tables
from mode_search import Result

ROOT = Path(__file__).resolve().parents[2]
_CURVES = [case for channel in cases.CHANNELS for case in cases.curve(channel)]
_OWN_LINKS = {
    "format-2": (own_links.format_2, [*_CURVES, *cases.WIDE, cases.SHORT_PACKETS, *cases.MAP]),
    "format-2-ofdm": (own_links.format_2_ofdm, _CURVES),
    "format-1": (own_links.format_1, _CURVES),
    "frame-ofdm": (own_links.frame_ofdm, _CURVES),
}
_NR_CASES = [*cases.curve(cases.FAST_EVA), *cases.MAP]


def _keep(link: str, key: str, result: Result) -> None:
    stored.store(link, key, result)
    outcome = f"{result.goodput_bps / 1e6:.2f} Mb/s, {result.lost} of {result.sent} lost"
    print(f"{link}; {key}: {result.mode}, {outcome}", flush=True)


def _measure(
    link: str, only: str, best: Callable[[cases.Case], Result], among: Iterable[cases.Case]
) -> None:
    chosen = [case for case in among if only in case.key]
    if not chosen:
        raise SystemExit(f"no case of {link} has {only!r} in its name")
    for case in chosen:
        _keep(link, case.key, best(case))


def main() -> None:
    names = [*_OWN_LINKS, "nr"]
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("links", nargs="*", metavar="LINK", help=", ".join(names))
    parser.add_argument("--only", default="", metavar="TEXT", help="cases with this in their name")
    parser.add_argument(
        "--sionna-venv",
        type=Path,
        default=Path.home() / ".cache" / "otfs_window" / "sionna",
        metavar="DIRECTORY",
        help="made if it is missing (default: %(default)s)",
    )
    args = parser.parse_args()
    if unknown := [link for link in args.links if link not in names]:
        parser.error(f"LINK must be one of {', '.join(names)}; got {unknown[0]!r}")
    for link in args.links:
        if link == "nr":
            with sionna_process.started(args.sionna_venv) as sionna:
                _measure(link, args.only, functools.partial(nr_link.best, sionna), _NR_CASES)
        else:
            _measure(link, args.only, *_OWN_LINKS[link])
    for page, page_tables in tables.PAGES.items():
        tables.rewrite(ROOT / page, page_tables)
    figures.draw(ROOT / "docs" / "figures")


if __name__ == "__main__":
    main()
