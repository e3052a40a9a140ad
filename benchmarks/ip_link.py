"""ping, iperf3 and a file between two network namespaces that only `otfs air` joins, in real time.

It takes about three minutes, and two cores that nothing else uses. The status is 1 if a target
is missed.
"""

import argparse
import json
import os
import random
import re
import signal
import sys
import time
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr
from gnuradio.otfs_window import preset
from gnuradio.otfs_window.network import testbed
from gnuradio.otfs_window.network.testbed import ADDRESSES, Program, Testbed
from gnuradio.otfs_window.radio.device import Radio

OUTAGE_S = 5.0


def verdict(words: str, met: bool) -> bool:
    print(f"{'met   ' if met else 'MISSED'} {words}", flush=True)
    return met


def measure_ping(bed: Testbed, count: int) -> bool:
    output = bed.run_at(0, "ping", "-q", "-c", str(count), "-i", "0.05", ADDRESSES[1])
    received = re.search(r"(\d+) received", output)
    times = re.search(r"= [\d.]+/([\d.]+)/([\d.]+)", output)
    if not (received and times):
        return verdict(f"ping: {output}", False)
    lost = count - int(received[1])
    return verdict(
        f"ping: {lost} of {count} lost; mean {times[1]} ms, longest {times[2]} (target: 0; 60 ms)",
        lost == 0 and float(times[1]) < 60,
    )


def measure_tcp(bed: Testbed, span_s: int) -> bool:
    server = bed.start_at(1, "iperf3", "--server", "--one-off", "--forceflush", "-B", ADDRESSES[1])
    bed.wait_until(lambda: "listening" in server.output())
    result = json.loads(bed.run_at(0, "iperf3", "--json", "-t", str(span_s), "-c", ADDRESSES[1]))
    mbps = result["end"]["sum_received"]["bits_per_second"] / 1e6
    return verdict(f"iperf3: {mbps:.2f} Mb/s received over {span_s} s (target: 2.5)", mbps >= 2.5)


def jam() -> None:
    """The outage: noise on both frequencies, far above the link. Run in the testbed's folder."""
    rate_hz, top = preset("mobile").sample_rate_hz, gr.top_block()
    noise = np.random.default_rng(0).normal(0, 0.2, 1 << 18).astype(np.float32).view(np.complex64)
    sinks = []
    for number, frequency_hz in enumerate(testbed.FREQUENCIES_HZ):
        device = f"{testbed.DEVICES['soapy']},serial={number}"
        sinks.append(sink := Radio("soapy", device, frequency_hz, rate_hz, gain_db=60).open_sink())
        top.connect(blocks.vector_source_c(noise.tolist(), True), sink.ports[0])
        sink.connect(top)
    top.start()
    time.sleep(OUTAGE_S)
    top.stop()
    top.wait()


def measure_copy(bed: Testbed, size_bytes: int) -> bool:
    def delivered() -> int:
        return int(bed.ends[1].latest_json()["delivered_bytes"])

    before, start_s = delivered(), time.monotonic()
    sender, is_whole = bed.start_copy(random.Random(0).randbytes(size_bytes))
    bed.wait_until(lambda: delivered() - before > size_bytes / 10)
    jammer = bed.start([*testbed.ISOLATED, sys.executable, str(Path(__file__).resolve()), "--jam"])
    bed.wait_until(lambda: "link lost" in bed.ends[0].errors() or jammer.has_ended())
    was_cut = not (jammer.has_ended() or sender.has_ended())
    bed.wait_until(jammer.has_ended)
    resumed = delivered()
    bed.wait_until(lambda: delivered() - resumed > size_bytes / 10 or sender.has_ended())
    bed.ends[1].process.send_signal(signal.SIGUSR1)
    bed.wait_until(lambda: "restarting" in bed.ends[1].errors())
    was_restarted = not sender.has_ended()
    bed.wait_until(sender.has_ended, 600)
    return verdict(
        f"file: {size_bytes:,} bytes {'whole' if is_whole() else 'NOT whole'} after "
        f"{time.monotonic() - start_s:.0f} s; cut by a {OUTAGE_S:g} s outage: {was_cut}; "
        f"by a restart of the receiving end's streams: {was_restarted}",
        is_whole() and was_cut and was_restarted,
    )


def cost(program: Program) -> tuple[float, float]:
    """CPU seconds, and resident megabytes."""
    fields = Path(f"/proc/{program.process.pid}/stat").read_text().rpartition(")")[2].split()
    cpu_s = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return cpu_s, int(fields[21]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--driver", choices=testbed.DEVICES, default="uhd")
    parser.add_argument("--pings", type=int, default=1000, help="0 leaves this part out")
    parser.add_argument("--tcp-seconds", type=int, default=20, help="likewise")
    parser.add_argument("--file-bytes", type=int, default=20_000_000, help="likewise")
    parser.add_argument("--jam", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.jam:
        jam()
        return 0
    testbed.require_programs("ping", "iperf3")
    parts = (
        (measure_ping, args.pings),
        (measure_tcp, args.tcp_seconds),
        (measure_copy, args.file_bytes),
    )
    met = []
    with Testbed(drivers=(args.driver, args.driver)) as bed:
        programs = {"first end": bed.ends[0], "second end": bed.ends[1], "air": bed.air}
        for measure, size in (part for part in parts if part[1]):
            start_s, before = time.monotonic(), [cost(each)[0] for each in programs.values()]
            met.append(measure(bed, size))
            for (name, program), earlier_s in zip(programs.items(), before, strict=True):
                cpu_s, megabytes = cost(program)
                cores = (cpu_s - earlier_s) / (time.monotonic() - start_s)
                print(f"       {name}: {cores:.2f} of a core, {megabytes:.0f} MB", flush=True)
        for name, program in programs.items():
            program.stop()
            print(f"{name}: {program.latest_json()}")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
