import os

import pytest
from gnuradio.otfs_window.io.output import Output, write_file


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_an_input_is_never_replaced_under_any_name(tmp_path, link):
    source = output = tmp_path / "input"
    source.write_text("precious")
    if link:
        output = tmp_path / "alias"
        link(source, output)
    with pytest.raises(ValueError, match="would replace the input"):
        write_file(output, "new", inputs=[source])
    assert source.read_text() == "precious"


def test_an_existing_file_survives_a_failure(tmp_path):
    path = tmp_path / "out"
    path.write_text("old")

    def fail():
        with Output(path) as output:
            output.write(b"new")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail()
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_replacing_keeps_the_mode_and_a_symbolic_link(tmp_path):
    path, alias = tmp_path / "out", tmp_path / "alias"
    path.write_text("old")
    path.chmod(0o600)
    alias.symlink_to(path)
    write_file(alias, "new")
    assert alias.is_symlink()
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", 0o600)


def test_a_missing_directory_is_named(tmp_path):
    with pytest.raises(FileNotFoundError, match="nowhere/out"):
        write_file(tmp_path / "nowhere" / "out", "new")
