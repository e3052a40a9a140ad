"""Does the cabled window experiment with the two compiled examples, on the virtual radio.

usage: python run_chain_examples.py DIRECTORY TX_DEVICE RX_DEVICE
test_chain_examples.py runs this inside a network namespace.
"""

import importlib
import json
import socket
import sys

from grc.drive_example import choose, look_at, wait_until
from grc.screen import qt_arguments
from PyQt5 import QtWidgets


def started(name, device):
    assert "driver=otfs_air" in device
    example = importlib.import_module(name)
    graph = getattr(example, name)(device=device, frequency_hz=915e6)
    example.snippets_main_after_init(graph)
    graph.start()
    # In GNU Radio 3.10.12, probes wait for this event, which the generated main() sets.
    if hasattr(graph, "flowgraph_started"):
        graph.flowgraph_started.set()
    graph.show()
    return graph


def main(directory, tx_device, rx_device):
    assert [name for _, name in socket.if_nameindex()] == ["lo"], "run this in its own namespace"
    sys.path.insert(0, directory)
    application = QtWidgets.QApplication(qt_arguments())
    receiver, sender = started("usrp_chain_rx", rx_device), started("usrp_chain_tx", tx_device)
    report = {}
    try:
        choose(receiver, "estimator_name", "Threshold")
        choose(receiver, "detector_name", "MMSE")
        for label in ("Dolph-Chebyshev", "Rectangular"):
            for graph in (sender, receiver):
                choose(graph, "tx_shape", label)
            # The frames that were on their way still have the last window.
            sent = 8 * sender.framer.counters()["bursts"] + 100
            wait_until(lambda sent=sent: receiver.synchronizer.counters()["frames"] > sent)
            receiver.checker.reset()
            wait_until(lambda: receiver.checker.counters()["frames"] >= 200)
            report[label] = receiver.checker.counters()
        wait_until(lambda: "ppm" in receiver.status)
        report |= {
            "counters": receiver.synchronizer.counters(),
            **receiver.synchronizer.last_burst(),
        }
        for graph in (sender, receiver):
            look_at(graph)
    finally:
        sender.close()
        receiver.close()
    application.processEvents()
    print(json.dumps(report))


if __name__ == "__main__":
    main(*sys.argv[1:])
