"""The manual's PyTorch example. PyTorch is no dependency, so this is usually skipped."""

import importlib.util
import re
import subprocess
import sys
from pathlib import Path

import pytest

PAGE = Path(__file__).resolve().parents[2] / "docs/data-sets.md"
CHECKS = """
learned, threshold = (curve.points[2] for curve in curves[:2])
assert learned.ber < threshold.ber and learned.response_mse < threshold.response_mse

import copy
from gnuradio.otfs_window.own.fingerprint import Fingerprint
before = Fingerprint(network)
model = copy.deepcopy(model)
assert not before.opaque and Fingerprint(network).digest == before.digest
model[0].bias.data += 1
assert Fingerprint(network).digest != before.digest

loader = torch.utils.data.DataLoader(scenario.frames(10, 8), 4, shuffle=True, num_workers=1)
assert [batch["grid"].shape for batch in loader] == [(4, 20, 30)] * 2
"""


@pytest.mark.skipif(not importlib.util.find_spec("torch"), reason="needs PyTorch")
def test_the_network_trains_and_beats_the_threshold_estimator(tmp_path):
    (code,) = re.findall(r"```python\n(import torch\n.*?)```", PAGE.read_text(), re.S)
    subprocess.run([sys.executable, "-c", code + CHECKS], cwd=tmp_path, check=True)
    assert (tmp_path / "learned.png").stat().st_size > 10_000
