"""A C++ program written for the released headers still compiles, links and runs."""

import os
import subprocess
from pathlib import Path

from gnuradio.otfs_window import _installation
from release.recorded import RELEASES, ROOT

LIBRARY_DIR = _installation.PACKAGE_DIR.parents[2] / "lib"


def output_of(*command):
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, (result.stdout + result.stderr)[:6000]
    return result.stdout


def test_a_program_that_uses_every_declaration_runs(tmp_path):
    # GNU Radio's headers take most of the time, so one program holds every release's declarations.
    (tmp_path / "declarations.inc").write_text(
        "".join(
            f"#define use_every_declaration use_those_of_release_{index}\n"
            f'#include "{release.directory}/declarations.inc"\n#undef use_every_declaration\n'
            for index, release in enumerate(RELEASES)
        )
    )
    packages = ("gnuradio-runtime", "gnuradio-fft", "spdlog", "volk")
    output_of(
        *(os.environ.get("CXX", "c++"), "-std=c++17", "-w", f"-I{ROOT}/include", f"-I{tmp_path}"),
        *(Path(__file__).with_name("program.cc"), "-o", tmp_path / "program"),
        *(f"-L{LIBRARY_DIR}", f"-Wl,-rpath,{LIBRARY_DIR}", "-lgnuradio-otfs_window"),
        *output_of("pkg-config", "--cflags", "--libs", *packages).split(),
    )
    assert output_of(tmp_path / "program").splitlines() == [
        "own estimator and detector: 0 wrong bits",
        "own detector in the joint detector: 0 wrong bits",
        "the library's detector: 0 wrong bits",
        "packet 7: hello",
        "flowgraph: 1 packet",
    ]
