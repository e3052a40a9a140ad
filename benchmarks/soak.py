"""A long run of the packet link: no packet may arrive corrupted, and memory must stay flat.

./dev python benchmarks/soak.py [--packets 100000]

One flowgraph carries packets of 1 to 200 bytes on `vehicular` through EVA at 1,853 Hz, with carrier
and clock offsets. Lower --snr to soak the path of failing packets too. Error rates are the job of
`otfs simulate --packet-bytes`, whose receivers live for one batch and so cannot show a leak.
"""

import argparse
import hashlib
import sys
import time
from pathlib import Path
from typing import Any

import pmt
from gnuradio import gr
from gnuradio import otfs_window as otfs

SEQUENCE_MODULUS = 1 << 20
CHECKPOINTS = 10
LARGEST_GROWTH_MB = 5


def payload_for(sequence: int) -> bytes:
    """Made again on arrival, so the check itself needs no memory."""
    stream = hashlib.shake_128(str(sequence % SEQUENCE_MODULUS).encode()).digest(201)
    return stream[1 : 2 + stream[0] % 200]


def resident_mb() -> float:
    return int(Path("/proc/self/status").read_text().partition("VmRSS:")[2].split()[0]) / 1024


class Checker(gr.basic_block):
    def __init__(self) -> None:
        super().__init__("checker", None, None)
        self.intact = self.corrupted = 0
        self.message_port_register_in(pmt.intern("pdus"))
        self.set_msg_handler(pmt.intern("pdus"), self.check)

    def check(self, pdu: Any) -> None:
        sequence = pmt.to_uint64(pmt.dict_ref(pmt.car(pdu), pmt.intern("sequence"), pmt.PMT_NIL))
        if bytes(pmt.u8vector_elements(pmt.cdr(pdu))) == payload_for(sequence):
            self.intact += 1
        else:
            self.corrupted += 1


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--packets", type=int, default=100_000)
    parser.add_argument("--snr", type=float, default=10, metavar="DB")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    if args.packets < CHECKPOINTS:
        parser.error(f"--packets must be at least {CHECKPOINTS}")

    link = otfs.preset("vehicular")
    rate_hz = link.sample_rate_hz
    model = otfs.channels.profile("EVA", doppler_hz=1853)
    offsets = otfs.Impairments(carrier_offset_hz=20e3, clock_offset_ppm=20)
    transmitter = otfs.transmitter(link, gap_samples=50, queue_bytes=1 << 17)
    receiver, checker, top = otfs.receiver(link), Checker(), gr.top_block()
    top.connect(
        transmitter,
        otfs.channel_emulator(model, rate_hz, args.snr, link.burst_power, args.seed),
        otfs.radio_impairments(offsets, rate_hz, args.seed),
        receiver,
    )
    top.msg_connect(receiver, "pdus", checker, "pdus")

    memory_mb = []
    top.start()
    for sequence in range(args.packets):
        transmitter.send(payload_for(sequence))
        if (sequence + 1) % (args.packets // CHECKPOINTS) == 0:
            memory_mb.append(resident_mb())
            print(f"{sequence + 1:>9,} queued {checker.intact:>9,} intact {memory_mb[-1]:7.1f} MB")
    transmitter.finish()
    top.wait()

    lost = args.packets - checker.intact - checker.corrupted
    growth_mb = max(memory_mb) - memory_mb[0]
    print(
        f"{args.packets:,} sent: {checker.intact:,} intact, {lost:,} lost, "
        f"{checker.corrupted} corrupted; memory grew {growth_mb:.1f} MB after the first tenth; "
        f"{time.process_time():.0f} CPU-seconds\n{receiver.counters()}"
    )
    return int(checker.corrupted > 0 or growth_mb > LARGEST_GROWTH_MB or 2 * lost > args.packets)


if __name__ == "__main__":
    sys.exit(main())
