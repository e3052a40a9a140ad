"""Measures the table in docs/sound.md. It takes about a minute on one core."""

import contextlib
import functools
import io
import json
import os
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio.otfs_window.cli import main as otfs
from pyroomacoustics.experimental import measure_rt60

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from reference import room

FILE_BYTES, PACKET_BYTES = 1500, 500
# Rooms, distance in m, reverberation in s, tx's flags, and what differs in the recording.
CASES: list[tuple[int, float, float, str, dict[str, float]]] = [
    (10, 1, 0.3, "", {}),
    (3, 1, 0.3, "", {"snr_db": 3}),
    (3, 1, 0.3, "", {"sway_m": 0.01}),
    (3, 1, 0.3, "", {"sway_m": 0.05}),
    (3, 1, 0.3, "--mcs 8", {}),
    (3, 2, 0.5, "", {}),
    (3, 2, 0.5, "--mcs 1", {}),
]


responses_of = functools.cache(room.responses)


def run(words: str) -> str:
    with contextlib.redirect_stdout(output := io.StringIO()):
        otfs(words.split())
    return output.getvalue()


def row(rooms: int, metres: float, seconds: float, flags: str, recording: dict[str, Any]) -> str:
    run(f"tx --preset acoustic --packet-bytes {PACKET_BYTES} {flags} in sent.wav")
    air_time_s = os.path.getsize("sent.wav") / (2 * room.RATE_HZ) - 1  # less the silences
    packets, decays_s = 0, []
    for seed in range(rooms):
        responses = responses_of(100 + seed, metres, seconds)
        decays_s.append(measure_rt60(responses[0], room.RATE_HZ, decay_db=30))
        room.record("sent.wav", "heard.wav", responses, seed, 200 * (-1) ** seed, **recording)
        report = run("rx --preset acoustic --input-channel 0 --json heard.wav out")
        packets += json.loads(report)["packets"]
    return (
        f"| {metres} m, {statistics.median(decays_s):.2f} s, {recording} | {flags} | "
        f"{8 * FILE_BYTES / air_time_s:,.0f} b/s | "
        f"{packets} of {rooms * FILE_BYTES // PACKET_BYTES} |"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as directory:
        os.chdir(directory)
        Path("in").write_bytes(np.random.default_rng(0).bytes(FILE_BYTES))
        for case in CASES:
            print(row(*case), flush=True)
