"""The examples as GRC draws them on a small screen, with its panels as they first open."""

import itertools
import json
import sys
from pathlib import Path

import pytest
from gnuradio import gr
from grc.editor import ROOT
from grc.test_examples import EXAMPLES, compiled, run  # noqa: F401

from grc import screen


def overlap(one, other):
    return all(one[axis] < other[axis + 2] and other[axis] < one[axis + 2] for axis in (0, 1))


def faults(drawing):
    (width, height), boxes = drawing["canvas"], drawing["boxes"]
    outside = [
        f"{name} is not all in view"
        for name, (left, top, right, bottom) in boxes.items()
        if left < 0 or top < 0 or right > width or bottom > height
    ]
    pairs = itertools.combinations(boxes, 2)
    covered = [f"{a} overlaps {b}" for a, b in pairs if overlap(boxes[a], boxes[b])]
    return drawing["errors"] + outside + covered


@pytest.mark.skipif(
    not gr.version().lstrip("v").startswith("3.10.5."),
    reason="the examples are laid out for the sizes that the stock blocks have in 3.10.5",
)
def test_every_canvas_is_in_view_with_nothing_covered(compiled):  # noqa: F811
    script = Path(__file__).with_name("open_in_editor.py")
    pictures = ["--pictures", screen.PICTURES] if screen.PICTURES else []
    sources = [ROOT / "examples" / f"{name}.grc" for name in EXAMPLES]
    # The home that grcc used has its cache of block descriptions.
    output = run(compiled, *screen.XVFB, sys.executable, script, *pictures, *sources)
    drawings = json.loads(next(line for line in output.splitlines() if line.startswith("{")))
    assert {name: faults(each) for name, each in drawings.items()} == {
        name: [] for name in EXAMPLES
    }
    width, height = drawings["paper_chain"]["canvas"]
    assert width < screen.WIDTH - 100, "the block tree is not open"
    assert height < screen.HEIGHT - 150, "the console is not open"


def test_the_check_sees_a_block_out_of_view_and_a_covered_one():
    boxes = {"a": [0, 0, 50, 50], "b": [50, 0, 101, 50], "c": [40, 49, 45, 60]}
    found = faults({"canvas": [100, 100], "boxes": boxes, "errors": []})
    assert found == ["b is not all in view", "a overlaps c"]
