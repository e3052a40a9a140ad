"""A script written for the release's commands still runs."""

import json

import pytest
from release import command_flags, stored_files
from release.recorded import recorded


def test_every_flag_is_still_taken():
    assert command_flags.breaks(recorded("commands"), command_flags.describe()) == []


@pytest.mark.parametrize("words", stored_files.JSON_COMMANDS)
def test_json_keeps_its_keys(run_otfs, words):
    status, output, errors = run_otfs(words)
    assert status == 0, errors
    assert set(recorded("keys")[words]) - set(stored_files.keys_of(json.loads(output))) == set()


@pytest.mark.parametrize(
    "change", [{"choices": ["paper"]}, {"default": "paper"}, {"required": True}, {"count": 2}]
)
def test_the_check_sees_a_changed_flag(change):
    released = recorded("commands")
    flag = released["simulate --preset"]
    assert command_flags.breaks(released, {**released, "simulate --new": flag}) == []
    assert (
        len(command_flags.breaks(released, {**released, "simulate --preset": flag | change})) == 1
    )
    assert command_flags.breaks({**released, "simulate --old": flag}, released)
