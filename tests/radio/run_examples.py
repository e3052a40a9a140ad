"""Runs compiled radio examples on the virtual radio, until their receiver has had some packets.

usage: python run_examples.py DIRECTORY NAME=DEVICE_ARGUMENTS...
test_examples.py runs this inside a network namespace.
"""

import importlib
import json
import socket
import sys

from grc.drive_example import look_at, shown, wait_until
from grc.screen import qt_arguments
from PyQt5 import QtWidgets


def main(directory, *choices):
    assert [name for _, name in socket.if_nameindex()] == ["lo"], "run this in its own namespace"
    sys.path.insert(0, directory)
    application = QtWidgets.QApplication(qt_arguments())
    graphs = []
    for choice in choices:
        name, _, device = choice.partition("=")
        assert "driver=otfs_air" in device
        example = importlib.import_module(name)
        graphs.append(graph := getattr(example, name)(device=device, frequency_hz=915e6))
        example.snippets_main_after_init(graph)
        graph.start()
        graph.show()
    listener = graphs[0]
    try:
        wait_until(lambda: listener.receiver.counters()["packets"] >= 5)
        report = {"snr_db": shown(listener, "snr_db"), **listener.receiver.counters()}
        for graph in graphs:
            look_at(graph)
    finally:
        for graph in reversed(graphs):
            graph.close()
    application.processEvents()
    print(json.dumps(report))


if __name__ == "__main__":
    main(*sys.argv[1:])
