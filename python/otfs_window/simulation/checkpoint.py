"""The journal from which an interrupted sweep resumes: a header, then a JSON line for each batch.

Lines are only ever appended, so a crash can damage at most the last, which is then run again.
"""

import json
import os
from dataclasses import asdict
from pathlib import Path

from .packet_points import PacketTally
from .points import Tally
from .sums import Sums
from .two_way import TwoWayTally

_HEADER = {"format": "otfs-simulation-checkpoint", "version": 1}
_LONGEST_LINE = 4096

BatchKey = tuple[str, int, float, int, int]  # fingerprint, seed, SNR, first frame, frames


def _parse(line: bytes) -> object:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        return None


class Checkpoint:
    """Finished batches, by what decides their counts. Without a path it keeps nothing."""

    def __init__(self, path: str | os.PathLike[str] | None) -> None:
        self._path = None if path is None else Path(path)
        self._tallies: dict[BatchKey, Sums] = {}
        if self._path is None:
            return
        if self._path.exists() and not self._path.is_file():
            raise ValueError(f"{path}: a checkpoint must be a regular file")
        if self._path.exists() and self._path.stat().st_size:
            self._read(self._path)
        else:
            self._append(json.dumps(_HEADER) + "\n")

    def get(self, key: BatchKey) -> Sums | None:
        return self._tallies.get(key)

    def put(self, key: BatchKey, tally: Sums) -> None:
        self._append(json.dumps({"batch": key, "tally": asdict(tally)}) + "\n")

    def _append(self, text: str) -> None:
        if self._path is not None:
            with self._path.open("a", encoding="ascii") as journal:
                journal.write(text)

    def _read(self, path: Path) -> None:
        with path.open("rb") as journal:
            line = journal.readline(_LONGEST_LINE)
            header = _parse(line)
            if not isinstance(header, dict) or header.get("format") != _HEADER["format"]:
                raise ValueError(f"{path}: not a simulation checkpoint, so it is left as it is")
            if header != _HEADER:
                raise ValueError(f"{path}: a checkpoint of another version; remove it to run anew")
            for line in journal:
                self._restore(_parse(line))
        if not line.endswith(b"\n"):
            self._append("\n")

    def _restore(self, entry: object) -> None:
        match entry:
            case {"batch": [str(name), int(seed), float(snr), int(first), int(frames)], **rest}:
                fields = rest.get("tally")
                for kind in (Tally, PacketTally, TwoWayTally):
                    if isinstance(fields, dict) and fields.keys() == vars(kind()).keys():
                        tally = kind(**fields)
                        if tally.is_plausible() and tally.trials == frames:
                            self._tallies[name, seed, snr, first, frames] = tally
