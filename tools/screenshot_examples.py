"""Photographs every example, in GRC and running, and renews the manual's pictures of them.

usage: ./dev python tools/screenshot_examples.py DIRECTORY

The examples' tests take the pictures, so this needs what `./dev test` installs. Radio examples
run on the virtual radio, and sound examples on files.
"""

import os
import subprocess
import sys
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
_TESTS = (
    "tests/grc/test_canvases.py",
    "tests/grc/test_examples.py",
    "tests/radio/test_examples.py",
    "tests/radio/test_chain_examples.py",
)
_IN_THE_MANUAL = {
    "paper_chain-editor.png": "grc-editor.png",
    "paper_chain-running.png": "grc-running.png",
    "packet_link-running.png": "grc-packet-link.png",
}


def main(directory: Path) -> None:
    directory.mkdir(parents=True, exist_ok=True)
    screen = ["xvfb-run", "-a", "-s", "-screen 0 1366x768x24"]
    subprocess.run(
        [*screen, sys.executable, "-m", "pytest", "-q", *_TESTS],
        cwd=ROOT,
        env=os.environ | {"OTFS_SCREENSHOTS": str(directory.resolve())},
        check=True,
    )
    for taken, shown in _IN_THE_MANUAL.items():
        picture = Image.open(directory / taken).convert("RGB")
        # Of Pillow's methods, this one keeps the few pixels of a port or a curve in their colour.
        picture.quantize(method=Image.Quantize.FASTOCTREE).save(
            ROOT / "docs/figures" / shown, optimize=True
        )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
