"""Seeded curves of the packet link, for the rows of the table in docs/sensitivity.md.

    ./dev python tests/release/sensitivity.py OUT.json

0.1.0/sensitivity.json is what this wrote with the compiled kernels of 0.1.0.
"""

import sys
from typing import NamedTuple

from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import simulation

OFFSETS = otfs.Impairments(carrier_offset_hz=45e3, clock_offset_ppm=40)
MARGIN_DB = 0.4


class Case(NamedTuple):
    preset: str
    modulation: str
    code_rate: str
    packet_bytes: int
    published_db: float  #: the SNR at which 0.1.0's manual promised 1% loss
    steep_db: float  #: where about a quarter are lost, so that few packets show a small shift
    packets: int

    @property
    def label(self):
        return f"{self.preset} {self.modulation} {self.code_rate} {self.packet_bytes}"

    def curve(self, snr_db, packets):
        mode = {"modulation": self.modulation, "code_rate": self.code_rate}
        scenario = simulation.PacketScenario.from_preset(
            self.preset, self.packet_bytes, impairments=OFFSETS, **mode
        )
        sweep = simulation.Sweep(scenario, snr_db, packets, label=self.label)
        return simulation.simulate_all([sweep], workers=1)[0]


CASES = [
    Case("vehicular", "qpsk", "1/2", 1, 0.5, -3, 400),
    Case("vehicular", "qpsk", "1/2", 253, 5, 2.8, 400),
    Case("vehicular", "16qam", "1/2", 513, 12, 9, 300),
    Case("vehicular", "64qam", "3/4", 1163, 23.5, 20.5, 200),
    Case("wideband", "qpsk", "1/2", 1, 0, -3, 150),
    Case("wideband", "qpsk", "1/2", 1667, 4.5, 2.6, 100),
    Case("wideband", "16qam", "3/4", 5015, 15.5, 13.5, 100),
]

if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    curves = [
        case.curve([case.steep_db - MARGIN_DB, case.steep_db, case.published_db], case.packets)
        for case in CASES
    ]
    simulation.save(curves, sys.argv[1])
