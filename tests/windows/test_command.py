import json

import pytest
from gnuradio.otfs_window import windows

PLAN = "--carrier-hz 4e9 --speed-kmh 500 --max-delay-us 2.5 --bandwidth-hz 1.5e6"


@pytest.fixture
def window(run_otfs):
    return lambda words: run_otfs(f"window {words}")


def test_by_default_it_compares_every_window(window):
    status, output, _ = window("")
    rows = {line.split()[0]: " ".join(line.split()) for line in output.splitlines() if line}
    assert status == 0
    assert set(windows.NAMES) <= set(rows)
    assert rows["dolph-chebyshev"].endswith("-40.0 dB 3.51 bins 3.66 bins -52.4 dB -48.7 dB")


def test_json_holds_the_design(window):
    report = json.loads(window("DC --mainlobe-bins 3 --doppler-bins 9 --json")[1])
    (design,) = report["windows"]
    assert design["mainlobe_bins"] == pytest.approx(3, abs=0.005)
    assert sum(value**2 for value in design["real"]) == pytest.approx(9, rel=1e-5)


def test_it_plans_a_frame(window):
    report = json.loads(window(f"{PLAN} --extra-guard 2 --json")[1])
    assert (report["guard_rows"], report["guard_columns"]) == (4 * (4 + 2) + 1, 2 * 4 + 1)
    assert report["latency_s"] == pytest.approx(32 * 104 / 1.5e6)
    assert "k_max 4, l_max 4" in window(PLAN)[1]


def test_the_optimal_window_beats_the_rectangular(window, tmp_path):
    report = json.loads(window("optimal --snr 20 --json --plot optimal.png")[1])["optimal"]
    assert report["detection_mse"] < report["rectangular_detection_mse"]
    assert (tmp_path / "optimal.png").read_bytes().startswith(b"\x89PNG")


def test_a_files_name_is_drawn_as_text(window, tmp_path):
    (tmp_path / "_$\\bad$.csv").write_text("1\n" * 20)
    status, output, _ = window("hann --csv _$\\bad$.csv --plot own.svg")
    assert status == 0
    assert "-13.2 dB" in output
    assert "bad" in (tmp_path / "own.svg").read_text()


def test_a_picture_never_replaces_the_input(window, tmp_path):
    (path := tmp_path / "own.svg").write_text("1\n" * 20)
    assert "would replace the input" in window("--csv own.svg --plot own.svg")[2]
    assert path.read_text() == "1\n" * 20


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("hamming", "choose from rectangular"),
        ("dc --sidelobe-db 40", "must be from -120 to -3"),
        ("hann --beta 3", "--beta is for the kaiser window"),
        ("optimal hann", "give no other window"),
        ("--speed-kmh 100", "also needs --carrier-hz, --max-delay-us, --bandwidth-hz"),
        (f"{PLAN} --preset paper", "--preset has no effect"),
        ("--extra-guard 5", "the guard must fit"),
        ("--doppler-bins 0", "doppler_bins must be from 1"),
        ("--doppler-bins 99999999999", "too large"),
        ("--preset vehicular --delay-bins 2000000000", "delay_bins must be from 1"),
        ("--csv missing.csv", "missing.csv: No such file"),
        ("--plot window.bmp", "must end in .png"),
    ],
)
def test_wrong_usage_gets_one_line_and_status_two(window, words, cause):
    status, output, errors = window(words)
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert cause in errors
