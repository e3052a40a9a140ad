"""Measures the figures in docs/sensing-accuracy.md. It takes about two minutes on one core."""

import sys
import time
from pathlib import Path

from gnuradio.otfs_window import sensing

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from reference import radar
from sensing import trials

SCENES = [
    ("One echo", trials.alone, -20, True),
    ("One echo", trials.alone, 10, True),
    ("45 dB below a neighbour 3 delay bins away", trials.beside(3, 0), 25, True),
    ("45 dB below a neighbour 3 Doppler bins away", trials.beside(0, 3), 25, True),
    ("The same, rebuilding the sent samples", trials.beside(0, 3), 25, False),
    ("6 dB below a neighbour half a bin away in each", trials.beside(0.5, 0.5, -6), 10, True),
]


def main() -> None:
    for name, scene_of, snr_db, given in SCENES:
        (delay_db, doppler_db), missed, extra = trials.errors_over_bound(
            scene_of, snr_db, 150, given
        )
        print(f"| {name} | {snr_db} | {delay_db:+.1f} | {doppler_db:+.1f} | {missed} | {extra} |")
    for rate, maps, targets in ((0.1, 500, ()), (0.01, 2000, ()), (0.1, 500, [(1, 3.3, 2e-4)])):
        alarms = trials.false_alarms(rate, maps, targets)
        print(f"rate {rate}, {len(targets)} echoes: false alarms in {alarms} of {maps} maps")
    sent = trials.bursts(90, 1500)[: int(trials.RATE)]
    three = [
        (1.0, 0.0, 0.0),
        (0.1, 5.4, 6e-4),
        (0.003, 60.7, -1e-3),
    ]
    received = trials.noisy(radar.echoes(sent, three), 10)
    start = time.process_time()
    scene = sensing.sense(trials.LINK, received, sent)
    seconds = time.process_time() - start
    print(f"{len(scene.targets)} targets in {scene.span_s:.2f} s took {seconds:.1f} CPU-seconds")


if __name__ == "__main__":
    main()
