"""Measures the overload table of docs/performance.md: `./dev python benchmarks/overload.py`.

A receiver shares one core with busy processes, and takes samples at their true rate from a model
of a radio, whose buffer overflows if they wait too long. It needs that core otherwise idle.
"""

import multiprocessing
import os
import time

from gnuradio import otfs_window as otfs
from gnuradio.otfs_window._bench.streams import Stream

RADIO_BUFFER_S, READ_S, DURATION_S = 0.1, 0.005, 8
# Near the threshold of 256QAM every burst needs several attempts. The other has some margin.
CASES = [(18, 25), (12, 16.5)]
RIVALS = (0, 1, 2, 3, 5, 7)
COLUMNS = ["Busy processes", "Live (Mb/s)", "Hurried", "Dropped", "Overflows"]
COLUMNS += ["Not live (Mb/s)", "Overflows"]


def _spin(until_s: float) -> None:
    while time.monotonic() < until_s:
        pass


def listen(stream: Stream, live: bool) -> tuple[float, dict[str, int]]:
    """The goodput in b/s while the samples last, and the counters. A gap is an overflow."""
    rate_hz, samples = stream.link.sample_rate_hz, stream.samples[0]
    receiver = otfs.kernel.PacketReceiver(stream.link, threads=1, live=live)
    start_s, read = time.monotonic(), 0
    while read < len(samples):
        time.sleep(max(start_s + read / rate_hz + READ_S - time.monotonic(), 0))
        due = int((time.monotonic() - start_s) * rate_hz)
        if due - read > RADIO_BUFFER_S * rate_hz:
            receiver.mark_gap()
        else:
            receiver.process(samples[read:due])
        read = due
    counters = receiver.counters()
    return 8 * counters["payload_bytes"] * rate_hz / len(samples), counters


def beside(rivals: int, stream: Stream, live: bool) -> tuple[float, dict[str, int]]:
    until_s = time.monotonic() + DURATION_S
    others = [multiprocessing.Process(target=_spin, args=(until_s,)) for _ in range(rivals)]
    for other in others:
        other.start()
    result = listen(stream, live)
    for other in others:
        other.join()
    return result


def main() -> None:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    for mcs, snr_db in CASES:
        link = otfs.preset("mobile").replace(mcs=mcs)
        stream = Stream("mobile", link, snr_db, round(DURATION_S * link.sample_rate_hz))
        print(f"\n{stream.label}\n")
        print(f"| {' | '.join(COLUMNS)} |\n{'|---' * len(COLUMNS)}|")
        for rivals in RIVALS:
            (live_bps, live), (waiting_bps, waiting) = (
                beside(rivals, stream, flag) for flag in (True, False)
            )
            cells = [
                rivals,
                f"{live_bps / 1e6:.2f}",
                live["hurried_bursts"],
                live["dropped_bursts"],
                live["gaps"],
                f"{waiting_bps / 1e6:.2f}",
                waiting["gaps"],
            ]
            print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
