"""Follows docs/recipe-cabled-test.md, with virtual radios in place of its two USRPs."""

import re
import subprocess
from pathlib import Path

from radio.conftest import _virtual_radio, lab  # noqa: F401
from radio.lab import UHD

PAGE = Path(__file__).resolve().parents[2] / "docs" / "recipe-cabled-test.md"


def test_the_cabled_recipe_delivers_its_file(lab, run_otfs):  # noqa: F811
    text = PAGE.read_text().replace("\\\n", "")
    receive, send = (
        re.sub(r"serial=\w+", UHD, words) + " --radio-timeout 60"
        for words in re.findall(r"^otfs (.* --uhd .*)", text, re.MULTILINE)
    )
    subprocess.run(["sh", "-c", re.search(r"^head .*", text, re.M)[0]], cwd=lab.folder, check=True)
    lab.air("--preset mobile --snr 20 --paced --wait-for-receivers 1")
    receiver = lab.otfs(receive)
    lab.otfs(send).result()
    receiver.result()
    assert run_otfs(re.search(r"`otfs (rx first-test.*?)`", text)[1])[0] == 0
    sent = (lab.folder / "sent.bin").read_bytes()
    assert [(lab.folder / name).read_bytes() for name in ("received.bin", "again.bin")] == [
        sent
    ] * 2
