"""Opens flowgraphs in GRC's real window, which fills the screen, and reports what it draws.

usage: python open_in_editor.py [--pictures DIRECTORY] FLOWGRAPH...
The last line of output is JSON. It needs a display, and a home with no GRC preferences.
"""

import argparse
import json
import time
from pathlib import Path

import gi


def settle(seconds=0.0):
    from gi.repository import Gtk

    deadline = time.monotonic() + seconds
    while Gtk.events_pending() or time.monotonic() < deadline:
        Gtk.main_iteration_do(False)
        time.sleep(0.002)


def drawn(page):
    """Each box is left, top, right and bottom, in pixels."""
    graph, canvas = page.flow_graph, page.viewport.get_allocation()
    boxes = {block.name: block.get_extents() for block in graph.blocks}
    for block in graph.blocks:
        if block.comment:
            boxes[f"the comment of {block.name}"] = block.get_extents_comment()
    return {
        "canvas": [canvas.width, canvas.height],
        "boxes": boxes,
        "errors": graph.get_error_messages(),
    }


def open_editor():
    gi.require_version("Gtk", "3.0")
    gi.require_version("PangoCairo", "1.0")
    from gi.repository import Gio
    from gnuradio import gr
    from gnuradio.grc.gui.Platform import Platform

    # In the other order, GRC's imports are circular.
    # isort: split
    from gnuradio.grc.gui.Application import Application

    version = (gr.major_version(), gr.api_version(), gr.minor_version())
    platform = Platform(
        version=gr.version(), version_parts=version, prefs=gr.prefs(), install_prefix=gr.prefix()
    )
    # It would import all of GNU Radio in another process, only for the Documentation tabs.
    platform._docstring_extractor.query = lambda *_, **__: None
    platform.build_library()
    application = Application([], platform)
    application.set_flags(Gio.ApplicationFlags.NON_UNIQUE)
    application.register()
    application.activate()
    window = application.main_window
    screen = window.get_screen().get_root_window()
    settle(0.2)
    window.resize(screen.get_width(), screen.get_height())
    while window.get_allocated_width() != screen.get_width():
        settle(0.05)
    return window


def photograph(window, path):
    """With our part of the block tree open, and a console that names no paths."""
    from gi.repository import Gdk, Gtk

    tree = window.btwin.treeview
    tree.collapse_all()
    for number, row in enumerate(tree.get_model()):
        if row[0] == "OTFS":
            tree.expand_row(Gtk.TreePath(number), False)
    window.console.text_display.clear()
    settle(0.5)
    picture = Gdk.pixbuf_get_from_window(window.get_window(), 0, 0, *window.get_size())
    picture.savev(str(path), "png", [], [])


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--pictures", type=Path)
    parser.add_argument("flowgraphs", type=Path, nargs="+")
    arguments = parser.parse_args()
    window, report = open_editor(), {}
    for path in arguments.flowgraphs:
        before = window.current_page
        window.new_page(str(path.resolve()), show=True)
        window.page_to_be_closed = before
        window.close_page()
        window.current_page.flow_graph.update()
        window.update()
        settle(0.05)
        report[path.stem] = drawn(window.current_page)
        if arguments.pictures:
            photograph(window, arguments.pictures / f"{path.stem}-editor.png")
    print(json.dumps(report))


if __name__ == "__main__":
    main()
