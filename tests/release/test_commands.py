"""A script written for a release's commands still runs."""

import pytest
from release import command_flags
from release.recorded import FIRST, RELEASES


def test_every_flag_is_still_taken():
    current = command_flags.describe()
    for release in RELEASES:
        assert command_flags.breaks(release.recorded("commands"), current) == [], release


@pytest.mark.parametrize(
    "change", [{"choices": ["paper"]}, {"default": "paper"}, {"required": True}, {"count": 2}]
)
def test_the_check_sees_a_changed_flag(change):
    released = FIRST.recorded("commands")
    flag = released["simulate --preset"]
    assert command_flags.breaks(released, {**released, "simulate --new": flag}) == []
    assert (
        len(command_flags.breaks(released, {**released, "simulate --preset": flag | change})) == 1
    )
    assert command_flags.breaks({**released, "simulate --old": flag}, released)
