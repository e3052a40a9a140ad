import os
import signal

import pytest

# Tests already run one to a core, so BLAS threads would only fight over them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A shell's background job ignores Ctrl-C, and so would the programs that tests interrupt.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

SIMD_LEVELS = ("plain", "avx2", "avx512")


@pytest.fixture(params=SIMD_LEVELS)
def simd_level(request):
    """Runs a test once for each SIMD path that this processor has."""
    from gnuradio.otfs_window import kernel

    best = kernel.best_simd_level()
    if SIMD_LEVELS.index(request.param) > SIMD_LEVELS.index(best):
        pytest.skip(f"this processor has no {request.param}")
    kernel.set_simd_level(request.param)
    yield request.param
    kernel.set_simd_level(best)


@pytest.fixture
def run_otfs(tmp_path, monkeypatch, capfd):
    """Runs `otfs WORDS MORE...` in an empty directory, and gives (status, output, errors)."""
    from gnuradio.otfs_window.cli import main

    monkeypatch.chdir(tmp_path)

    def run(words, *more):
        capfd.readouterr()
        try:
            status = main([*words.split(), *more])
        except SystemExit as end:
            status = end.code
        return status, *capfd.readouterr()

    return run
