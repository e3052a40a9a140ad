"""Runs a compiled GUI example, works its controls as a user would, and checks what it shows.

usage: python drive_example.py DIRECTORY NAME
"""

import importlib
import sys
import time
from pathlib import Path

import numpy as np
from PyQt5 import QtWidgets

from grc import screen, sound_files


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "the flowgraph stalled"
        QtWidgets.QApplication.processEvents()
        time.sleep(0.02)


def choose(graph, variable, label):
    box = getattr(graph, f"_{variable}_combo_box")
    assert box.findText(label) >= 0
    box.setCurrentText(label)


def measure_ber(*counters, frames=40):
    """Of the frames that follow those already on their way."""
    for count in (80, frames):
        for counter in counters:
            counter.reset()
        wait_until(lambda count=count: all(each.counters()["frames"] >= count for each in counters))
    return ber_so_far(*counters)


def ber_so_far(*counters):
    totals = [counter.counters() for counter in counters]
    return [total["bit_errors"] / total["bits"] for total in totals]


def picture(heat_map):
    (image,) = heat_map.qwidget().plotItem.items
    wait_until(lambda: image.image is not None)
    heat_map.refresh()
    return image.image


def shown(graph, field):
    graph.statistics.refresh()
    text = graph.statistics.qwidget().findChild(QtWidgets.QLabel, field).text()
    return float(text.split()[0].replace(",", ""))


def paper_chain(graph):
    graph.set_snr_db(20)
    assert measure_ber(graph.errors)[0] < 1e-3
    # The strongest path has no delay and 550 Hz: 2.49 bins above row 10, which is 0 Hz.
    tapered = picture(graph.heat_map)
    assert np.unravel_index(tapered.argmax(), tapered.shape) in {(12, 0), (13, 0)}
    choose(graph, "rx_shape", "Rectangular")
    choose(graph, "detector_name", "MMSE")
    graph.set_snr_db(35)
    assert measure_ber(graph.errors)[0] < 1e-3
    assert picture(graph.heat_map)[0, 0] > tapered[0, 0] + 5

    choose(graph, "tx_shape", "Kaiser")
    choose(graph, "estimator_name", "Threshold")
    for method in ("SPA", "MP", "MRC", "EP"):
        choose(graph, "detector_name", method)
        graph.errors.reset()
        wait_until(lambda: graph.errors.counters()["frames"] >= 2)
    graph.set_snr_db(0)
    graph.set_doppler_hz(0)
    assert 0.1 < measure_ber(graph.errors)[0] < 0.4
    assert picture(graph.heat_map)[:, 0].argmax() == 10


def optimal_window(graph):
    wait_until(lambda: graph.errors.counters()["frames"] >= 300)
    optimal, plain = ber_so_far(graph.errors, graph.plain_errors)
    assert optimal < 0.9 * plain
    assert abs(picture(graph.window_map).mean() - 1) < 1e-3
    assert picture(graph.channel_map).shape == (30, 20)
    graph.set_doppler_hz(100)
    optimal, plain = measure_ber(graph.errors, graph.plain_errors, frames=100)
    assert optimal > 1.1 * plain


def packet_link(graph):
    wait_until(lambda: graph.receiver.counters()["packets"] >= 20)
    assert shown(graph, "missed") <= 1
    assert abs(shown(graph, "carrier_offset_hz") - 12) < 2.5
    assert picture(graph.heat_map).max() > -20
    choose(graph, "modulation", "BPSK")
    graph.set_offset_khz(-30)
    wait_until(lambda: abs(shown(graph, "carrier_offset_hz") + 30) < 2.5)
    assert graph.link.modulation == "bpsk"


def two_antennas(graph):
    def samples_for_each_packet():
        before = graph.transmitter.counters()
        wanted = graph.receiver.counters()["packets"] + 15
        wait_until(lambda: graph.receiver.counters()["packets"] >= wanted)
        after = graph.transmitter.counters()
        return (after["samples"] - before["samples"]) / (after["packets"] - before["packets"])

    two_layers = samples_for_each_packet()
    assert shown(graph, "missed") <= 1
    choose(graph, "layers", "One, with diversity")
    wait_until(lambda: samples_for_each_packet() > 1.3 * two_layers)


def moving_targets(graph):
    def echoes():
        seen = graph.sensor.latest
        wait_until(lambda: graph.sensor.latest is not seen)
        return graph.sensor.latest.targets

    wait_until(lambda: len(echoes()) >= 4)
    first = echoes()[1]
    assert abs(first.power_db + 20) < 0.5
    wait_until(lambda: abs(echoes()[1].range_m - first.range_m) > 50)
    (image, *_) = graph.target_map.qwidget().plotItem.items
    wait_until(lambda: image.image is not None)
    assert image.image.max() > -3
    graph.set_weak_db(-15)
    wait_until(lambda: abs(echoes()[1].power_db + 15) < 0.5)


def two_way_link(graph):
    modes, goodputs_mbps = graph.history.curves.values()
    wait_until(lambda: modes[-1] >= 9 and goodputs_mbps[-1] > 0)
    graph.set_snr_db(3)
    wait_until(lambda: 0 < modes[-1] <= 6)


def decode_recording(graph):
    graph.wait()
    assert Path("decoded.bin").read_bytes() == Path("sent.bin").read_bytes()
    assert shown(graph, "packets") > 1


def sound_tx(graph):
    wait_until(lambda: graph.transmitter.counters()["packets"] >= 1)
    # Ten seconds of sound are more than the buffers on the way to the speaker hold.
    played = graph.speaker.pace.nitems_written
    enough = played(0) + 10 * graph.audio_rate_hz
    wait_until(lambda: played(0) > enough)


def sound_rx(graph):
    wait_until(lambda: shown(graph, "packets") >= 1)
    assert picture(graph.heat_map).max() > -40


def look_at(graph, pose_s=0.5):
    """Checks the window's size. For a screenshot, the displays first get time to fill."""
    ready = time.monotonic() + (pose_s if screen.PICTURES else 0)
    QtWidgets.QApplication.processEvents()
    wait_until(lambda: time.monotonic() >= ready)
    screen.check_window(graph)


def main(directory, name):
    sound_files.replace_the_card()
    sys.path.insert(0, directory)
    application = QtWidgets.QApplication(screen.qt_arguments())
    example = importlib.import_module(name)
    graph = getattr(example, name)()
    example.snippets_main_after_init(graph)
    graph.start()
    graph.show()
    try:
        look_at(graph, pose_s=5)
        globals()[name](graph)
    finally:
        graph.close()
    application.processEvents()


if __name__ == "__main__":
    main(*sys.argv[1:])
