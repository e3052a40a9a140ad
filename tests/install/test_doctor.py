import re

import pytest
from gnuradio.otfs_window._installation import BUILD_INFO


def fault_and_cure(result):
    assert result.returncode == 1, result.stdout + result.stderr
    return re.search(r"^FAULT (.*)\n +cure: (.*)", result.stdout, re.MULTILINE).groups()


def make_environment(installed, *options):
    """A venv that holds the module, as pip would leave it."""
    installed.run(BUILD_INFO["python"], "-m", "venv", "--without-pip", *options, installed.prefix)
    site_packages = next(installed.prefix.glob("lib/python*/site-packages"))
    (site_packages / "otfs.pth").write_text(str(installed.package_dir.parents[1]))
    return installed.prefix / "bin/python", installed.prefix / "bin/otfs"


def test_the_cure_for_unseen_blocks_works(installed):
    result = installed.run("otfs", "doctor")
    if "sees the blocks in /usr" in result.stdout:
        pytest.skip("a system-wide copy is installed")
    fault, cure = fault_and_cure(result)
    assert fault.startswith(f"GRC: does not search {installed.prefix}/share/gnuradio/grc/blocks")
    cured = installed.run("sh", "-c", f"{cure.split('`')[1]}; otfs doctor")
    assert cured.returncode == 0
    assert f"sees the blocks in {installed.prefix}" in cured.stdout


def test_the_wrong_python_is_named(installed):
    otfs = make_environment(installed)
    fault, cure = fault_and_cure(installed.run(*otfs, "doctor"))
    assert "does not have GNU Radio" in fault
    assert "--system-site-packages" in cure
    refusal = installed.run(*otfs, "loopback")
    assert refusal.returncode == 2
    assert re.fullmatch(r"otfs: cannot load .* run `otfs doctor`\n", refusal.stderr)


def test_a_newer_numpy_is_named(installed):
    (installed.home / "site/numpy").mkdir(parents=True)
    (installed.home / "site/numpy/__init__.py").write_text("__version__ = '9.0.0'")
    result = installed.run("otfs", "doctor", PYTHONPATH=installed.home / "site")
    fault, cure = fault_and_cure(result)
    assert fault.startswith(f"NumPy: 9.0.0 in {installed.home}/site/numpy is too new")
    assert "pip uninstall numpy" in cure


def test_another_pybind11_is_named(installed):
    extension = next(installed.package_dir.glob("_native*.so"))
    other_abi = re.sub(rb"(__pybind11_internals_v)\d", rb"\g<1>0", extension.read_bytes())
    extension.write_bytes(other_abi)
    assert "unknown base type" in installed.run("otfs", "loopback").stderr
    fault, cure = fault_and_cure(installed.run("otfs", "doctor"))
    assert fault.startswith("pybind11: the module has ABI v0")
    assert "pybind11-dev" in cure


def test_register_gives_an_environment_its_own_grc(installed):
    otfs = make_environment(installed, "--system-site-packages")
    assert installed.run(*otfs, "register").returncode == 0
    example = min(installed.prefix.glob("share/gnuradio/examples/otfs_window/*headless*.grc"))
    compiled = installed.run("grcc", "-o", ".", example)
    assert compiled.returncode == 0, compiled.stdout + compiled.stderr
    assert "otfs_window." in next(installed.home.glob("*.py")).read_text()

    assert installed.run(*otfs, "register", "--undo").returncode == 0
    assert not (installed.prefix / "bin/grcc").exists()
