"""The installed package tells a type checker what its bindings take."""

import sys

PROGRAM = """
import gnuradio.otfs_window as otfs
link = otfs.LinkConfig(otfs.preset_frame("paper"), backoff_db="much")
reveal_type(link.burst_len(100))
"""


def test_mypy_finds_a_wrong_argument_of_a_binding(installed):
    (installed.home / "program.py").write_text(PROGRAM)
    options = ("--no-site-packages", "--ignore-missing-imports", "--follow-imports=silent")
    result = installed.run(
        *(sys.executable, "-m", "mypy", *options, installed.home / "program.py"),
        MYPYPATH=installed.package_dir.parents[1],
    )
    assert (installed.package_dir / "py.typed").is_file()
    assert 'Argument "backoff_db" to "LinkConfig" has incompatible type "str"' in result.stdout
    assert 'Revealed type is "builtins.int"' in result.stdout
