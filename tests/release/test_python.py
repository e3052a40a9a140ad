"""A Python program written for a release still runs, and means the same."""

import ast

import pytest
from gnuradio import otfs_window as otfs
from release import python_names
from release.recorded import FIRST, RELEASES


def test_every_name_takes_the_same_arguments():
    current = python_names.describe()
    for release in RELEASES:
        assert python_names.breaks(release.recorded("python"), current) == [], release


@pytest.mark.parametrize("path", python_names.KEYWORDS_TESTED_BY_CALLING)
def test_each_keyword_is_taken_and_keeps_its_default(path):
    make = getattr(otfs, path.partition(".")[0])
    required = (20, 30) if make is otfs.FrameFormat else (otfs.preset_frame("paper"),)
    (words,) = FIRST.recorded("python")[path]["calls"]
    for name, default in (word.split("=") for word in words if "=" in word):
        assert make(*required, **{name: ast.literal_eval(default)}) == make(*required), name


@pytest.mark.parametrize(
    ("now", "compatible"),
    [
        ("a b=1 * c=2", True),
        ("a b=1 d=0 * e=0 c=2", True),
        ("a=0 b=1 c=2", True),
        ("a d=0 b=1 * c=2", False),
        ("x b=1 * c=2", False),
        ("a b=5 * c=2", False),
        ("a b * c=2", False),
        ("a * b=1 c=2", False),
        ("a b=1", False),
        ("a b=1 **more", False),
        ("a b=1 * c=2 d", False),
    ],
)
def test_the_check_allows_additions_and_nothing_else(now, compatible):
    released = {"f": {"calls": [["a", "b=1", "*", "c=2"]]}}
    assert (python_names.breaks(released, {"f": {"calls": [now.split()]}}) == []) == compatible


def test_the_check_sees_a_lost_name_or_option():
    released = {"NAMES": {"holds": ["a", "b"]}}
    assert python_names.breaks(released, {"NAMES": {"holds": ("a", "c", "b")}, "f": {}}) == []
    assert python_names.breaks(released, {"NAMES": {"holds": ("a",)}})
    assert python_names.breaks(released, {})
