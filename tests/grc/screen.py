"""The small screen that every example must fit."""

import os
from pathlib import Path

from PyQt5.QtWidgets import QComboBox

WIDTH, HEIGHT = 1366, 768
XVFB = ["xvfb-run", "-a", "-s", f"-screen 0 {WIDTH}x{HEIGHT}x24"]
# Left for a title bar and a desktop's panel.
DESKTOP_HEIGHT = 80
# Set by tools/screenshot_examples.py.
PICTURES = os.environ.get("OTFS_SCREENSHOTS")


def qt_arguments():
    return ["example", *(["-platform", "xcb"] if PICTURES else [])]


def check_window(graph):
    """GRC's windows scroll rather than grow, so both the window and its contents must fit."""
    assert graph.width() <= WIDTH
    assert graph.height() <= HEIGHT - DESKTOP_HEIGHT
    contents, room = graph.top_widget.size(), graph.top_scroll.maximumViewportSize()
    assert contents.width() <= room.width(), (contents, room)
    assert contents.height() <= room.height(), (contents, room)
    # A chooser with too little room folds its drop-down away.
    boxes = graph.top_widget.findChildren(QComboBox)
    assert [box.currentText() for box in boxes if not box.isVisible()] == []
    if PICTURES:
        graph.grab().save(str(Path(PICTURES, f"{type(graph).__name__}-running.png")))
