"""Every public member is documented in sentences, and the examples give what they show."""

import dataclasses
import doctest

import numpy as np
import pytest
from docs.public_members import docstring_of, members_of_class, public_members
from gnuradio import otfs_window as otfs

MEMBERS = list(public_members())
EXAMPLES = [member for member in MEMBERS if ">>> " in member.text]
ENTRY_POINTS = {
    *("otfs_window", "FrameFormat", "LinkConfig", "ChannelModel", "Recording", "transmitter"),
    *("modulate", "preset", "load_link", "channels.profile", "windows", "own", "sensing.sense"),
    *("kernel.Detector", "kernel.PacketReceiver", "simulation.simulate", "blocks.FrameBlock"),
}


def test_every_public_member_has_more_than_a_signature():
    assert [member.name for member in MEMBERS if not member.text] == []


def test_every_summary_is_a_sentence():
    def is_sentence(text):
        return not text[0].islower() and text.split("\n\n")[0].endswith((".", ":"))

    assert [member.name for member in MEMBERS if member.text and not is_sentence(member.text)] == []


def test_a_member_with_no_words_of_its_own_is_noticed():
    @dataclasses.dataclass
    class Sample:
        """Has members of every kind.

        - `listed`: It has a bullet.
        """

        listed: int
        field: int

        def method(self):
            self.attribute = 1

        @property
        def computed(self):
            return 1

    found = members_of_class("", Sample, package=__name__)
    missing = {member.name for member in found if not member.text}
    assert missing == {".field", ".method", ".attribute", ".computed"}
    assert docstring_of(otfs._native._sequence_modulus) == ""


def test_the_main_entry_points_have_examples():
    assert {member.name for member in EXAMPLES} >= ENTRY_POINTS


@pytest.mark.parametrize("member", EXAMPLES, ids=lambda member: member.name)
def test_example_gives_what_it_shows(member, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"np": np, "otfs": otfs, "__name__": "example"}
    example = doctest.DocTestParser().get_doctest(member.text, names, member.name, None, 0)
    report = []
    assert doctest.DocTestRunner(verbose=False).run(example, out=report.append).failed == 0, (
        "".join(report)
    )
