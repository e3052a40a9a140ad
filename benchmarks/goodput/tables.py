"""The tables of docs/goodput.md and of the README here, from the stored results."""

from collections.abc import Callable, Sequence
from pathlib import Path

import cases
import stored
from mode_search import Result


def _table(titles: Sequence[object], rows: Sequence[Sequence[object]]) -> list[str]:
    head, *body = (f"| {' | '.join(map(str, cells))} |" for cells in (titles, *rows))
    return [head, "|---" * len(titles) + "|", *body]


def _with_interval(result: Result) -> str:
    digits = 2 if result.goodput_bps < 1e7 else 1
    rates = (result.goodput_bps, result.low_bps, result.high_bps)
    return "{} ({}–{})".format(*(f"{bps / 1e6:.{digits}f}" for bps in rates))


def lead(ours: Result, theirs: Result) -> str:
    """Format 2's goodput over another link's."""
    if ours.goodput_bps == 0 or theirs.goodput_bps == 0:
        return "only format 2" if ours.goodput_bps else "−100%" if theirs.goodput_bps else "0%"
    percent = round(100 * (ours.goodput_bps / theirs.goodput_bps - 1))
    return f"{percent:+}%".replace("-", "−") if percent else "0%"


def is_clear(ours: Result, theirs: Result) -> bool:
    """Whether the two intervals lie apart."""
    return ours.low_bps > theirs.high_bps or theirs.low_bps > ours.high_bps


def _marked_lead(ours: Result, theirs: Result) -> str:
    return f"**{lead(ours, theirs)}**" if is_clear(ours, theirs) else lead(ours, theirs)


def _targets() -> list[str]:
    results, rows = stored.load("format-2"), []
    for case, target in cases.TARGETS.items():
        result = results[case.key]
        setting = (f"`{case.preset}`", f"{case.packet_bytes:,}", case.snr_db)
        outcome = (result.settings["mcs"], f"{result.lost:,} of {result.sent:,}")
        share = f"{result.goodput_bps / case.capacity_bps:.0%}"
        rows.append((*setting, *outcome, _with_interval(result), target, share))
    titles = ("Preset", "Bytes", "SNR (dB)", "MCS", "Packets lost", "Mb/s", "Design target")
    return _table((*titles, "Share of capacity"), rows)


def _summary() -> list[str]:
    ours, theirs, rows = stored.load("format-2"), stored.load("nr"), []
    for case in cases.curve(cases.FAST_EVA):
        mine, nr = ours[case.key], theirs[case.key]
        rows.append((case.snr_db, _with_interval(mine), _with_interval(nr), _marked_lead(mine, nr)))
    return _table(("SNR (dB)", "`mobile` (Mb/s)", "5G NR (Mb/s)", "Lead over NR"), rows)


def _beside_nr() -> list[str]:
    ours, theirs, rows = stored.load("format-2"), stored.load("nr"), []
    for case in cases.curve(cases.FAST_EVA):
        nr = theirs[case.key]
        outcome = (f"{nr.lost:,} of {nr.sent:,}", _with_interval(nr))
        rows.append((case.snr_db, nr.mode, *outcome, _marked_lead(ours[case.key], nr)))
    return _table(("SNR (dB)", "NR's best", "Blocks lost", "NR (Mb/s)", "Format 2's lead"), rows)


def _baselines() -> list[str]:
    ours, rows = stored.load("format-2"), []
    for channel in cases.CHANNELS:
        keys = [case.key for case in cases.curve(channel)]
        rates = (f"{ours[key].goodput_bps / 1e6:.2f}" for key in keys)
        rows.append([channel, "Format 2 (Mb/s)", *rates])
        for link in ("format-1", "frame-ofdm", "format-2-ofdm"):
            theirs = stored.load(link)
            leads = (_marked_lead(ours[key], theirs[key]) for key in keys)
            rows.append(["", f"over {stored.LINKS[link]}", *leads])
    return _table(("Channel", "", *(f"{snr_db} dB" for snr_db in cases.SNRS_DB)), rows)


def _map() -> list[str]:
    ours, theirs, rows = stored.load("format-2"), stored.load("nr"), []
    for case in cases.MAP:
        mine, nr = ours[case.key], theirs[case.key]
        place = case.channel.removeprefix("TDL-C, ")
        rows.append(
            (place, mine.settings["mcs"], _with_interval(mine), nr.mode, _with_interval(nr))
        )
    return _table(("Spread, Doppler", "MCS", "Format 2 (Mb/s)", "NR's best", "NR (Mb/s)"), rows)


Tables = dict[str, Callable[[], list[str]]]
PAGES: dict[str, Tables] = {
    "docs/goodput.md": {"summary": _summary},
    "benchmarks/goodput/README.md": {
        "targets": _targets,
        "nr": _beside_nr,
        "baselines": _baselines,
        "map": _map,
    },
}


def rewrite(page: Path, tables: Tables) -> None:
    text = page.read_text("utf-8")
    for name, table in tables.items():
        before, begin, rest = text.partition(f"<!-- {name}:begin -->")
        _, end, after = rest.partition(f"<!-- {name}:end -->")
        if not end:
            raise SystemExit(f"{page} has lost the marks around its table {name!r}")
        text = "\n".join([before + begin, "", *table(), "", end + after])
    page.write_text(text, "utf-8")
