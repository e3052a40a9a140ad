from pathlib import Path

HERE = Path(__file__).parent


def test_loopback_runs_and_needs_nothing_of_the_checkout(installed):
    result = installed.run("otfs", "loopback")
    assert result.returncode == 0, result.stderr
    libraries = installed.run("ldd", next(installed.package_dir.glob("_native*.so"))).stdout
    assert f"=> {installed.prefix}/" in libraries


def test_another_project_finds_and_links_the_kernels(installed):
    for command in [
        ["cmake", "-S", HERE / "consumer", "-B", "build", "-G", "Ninja"],
        ["cmake", "--build", "build"],
    ]:
        result = installed.run(*command, CMAKE_PREFIX_PATH=installed.prefix)
        assert result.returncode == 0, result.stdout + result.stderr
    assert installed.run("build/first_sample").stdout == "4.000\n"


def test_uninstall_removes_our_files_and_no_others(installed):
    ours = [path for path in installed.prefix.rglob("*") if not path.is_dir()]
    (installed.home / "manifest").write_text("\n".join(map(str, ours)))
    package_dir = installed.package_dir
    assert installed.run("otfs", "--help").returncode == 0
    theirs = installed.prefix / "share/gnuradio/examples/otfs_window/mine.grc"
    theirs.write_text("mine")

    script = HERE.parents[1] / "cmake/Uninstall.cmake"
    assert installed.run("cmake", "-DMANIFEST=manifest", "-P", script).returncode == 0
    assert [path for path in installed.prefix.rglob("*") if not path.is_dir()] == [theirs]
    assert not package_dir.exists()
