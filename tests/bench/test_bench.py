"""That the benchmark runs and reports soundly. Nothing here depends on how long anything took."""

import json
import math
import operator

import pytest
from gnuradio.otfs_window import preset
from gnuradio.otfs_window._bench import JOBS, tables
from gnuradio.otfs_window._bench.jobs import accuracy, demanding, scaling, sustained
from gnuradio.otfs_window._bench.machine import describe_machine
from gnuradio.otfs_window._bench.packets import mode_label
from gnuradio.otfs_window._bench.process import in_new_process
from gnuradio.otfs_window._bench.report import Comparison, Measurement, Report
from gnuradio.otfs_window._bench.threshold import threshold_db
from gnuradio.otfs_window._bench.timing import Effort
from gnuradio.otfs_window.cli import main
from gnuradio.otfs_window.cli.commands import bench


@pytest.mark.parametrize(
    "job", ["receiver", "transmitter", "channel", "detectors", "ldpc", "kernels"]
)
def test_a_job_measures_working_code_beside_a_working_baseline(job, capsys):
    assert main(["bench", "--quick", "--json", job]) == 0
    document = json.loads(capsys.readouterr().out)
    rows = document["jobs"][job]["measurements"]
    assert document["version"] == 1
    assert {row["baseline"] for row in rows} == {True, False}
    assert all(row["items"] > 0 for row in rows)
    assert all(row["error_rate"] < 0.05 for row in rows if row["error_unit"])
    assert all(math.isfinite(row["value"]) for row in document["jobs"][job]["comparisons"])


def test_the_scaling_job_decodes_on_each_grid(monkeypatch):
    monkeypatch.setattr(scaling, "SIZES", [(16, 128), (32, 256)])
    report = scaling.run(Effort(quick=True))
    assert [row.error_rate < 0.05 for row in report.measurements if not row.baseline] == [True] * 4
    assert report.comparisons[0].at_most == pytest.approx(13 / 11)


def test_the_accuracy_job_finds_both_thresholds_above_shannons_limit(monkeypatch):
    monkeypatch.setattr(accuracy, "CASES", [("vehicular", "qpsk", "1/2", 200, 3)])
    monkeypatch.setattr(accuracy, "LADDER_CASES", [])
    fast, untuned, cost = (row.value for row in accuracy.run(Effort(quick=True)).comparisons)
    assert -3 < untuned < 10
    assert cost == pytest.approx(fast - untuned, abs=0.01)


def test_the_demanding_job_delivers_what_it_times(monkeypatch):
    monkeypatch.setattr(demanding, "WIDE_SAMPLES", 2_000_000)
    monkeypatch.setattr(demanding, "MOBILE_POINTS", [(15, 9, 60)])
    monkeypatch.setattr(demanding, "TWO_LAYER_POINTS", [(20, 11)])
    report = demanding.run(Effort(quick=True))
    assert [row.name for row in report.measurements if row.error_rate > 0] == []
    assert all(row.met is not None for row in report.comparisons)
    # Full frames of QPSK 1/2 carry 10.7 Mb/s, whatever the speed of the machine.
    row = report.measurements[0]
    bits_per_sample = row.delivered_bits_per_cpu_s / row.items_per_cpu_s
    assert bits_per_sample * row.sample_rate_hz == pytest.approx(10.7e6, rel=0.02)


def test_the_sustained_job_says_a_line_for_each_preset(capsys):
    assert main(["bench", "--quick", "sustained"]) == 0
    lines = capsys.readouterr().out.splitlines()[-4:]
    names = [line.removeprefix("- ").partition(",")[0] for line in lines]
    assert names == ["vehicular", "wideband", "mobile", "mobile-wide"]


def test_a_finding_sorts_the_modes_by_the_cores_they_need():
    costs = [sustained.ModeCost(*cost) for cost in [("A", 1, 0.5), ("B", 3, 1), ("C", 9, 2)]]
    assert sustained.finding("x", costs, 2) == (
        "x, on 2 cores: sustains A down to the threshold; B with 3 dB to spare. "
        "Too slow for C (3.0 cores)."
    )
    assert "sustains none" in sustained.finding("x", costs[1:], 1)


def test_a_label_says_when_a_packet_has_not_the_nominal_code_rate():
    link = preset("wideband").replace(modulation="16qam", code_rate="3/4")
    assert mode_label(link, 5015) == "16QAM 3/4, 5,015 bytes"
    assert mode_label(link, 1500) == "16QAM 3/4, 1,500 bytes (really rate 0.22)"


def test_update_replaces_only_the_tables_of_a_page(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"Before\n{tables.BEGIN}\nstale\n{tables.END}\nAfter\n")
    assert main(["bench", "--quick", "--update", str(page), "modulator"]) == 0
    text = page.read_text()
    assert text.startswith(f"Before\n{tables.BEGIN}\n\n`otfs bench --quick modulator` on ")
    assert text.endswith(f"|\n\n{tables.END}\nAfter\n")
    assert "| Baseline: FFTW, wideband |" in text
    assert "stale" not in text


def test_a_failed_job_gives_status_1_and_leaves_the_page_alone(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(bench, "run_job", lambda *_: in_new_process(operator.truediv, 1, 0))
    page = tmp_path / "page.md"
    page.write_text(f"{tables.BEGIN} kept {tables.END}")
    assert main(["bench", "--update", str(page), "ldpc"]) == 1
    assert "ldpc failed: ZeroDivisionError" in capsys.readouterr().err
    assert "kept" in page.read_text()


def test_wrong_usage_is_refused_before_any_work(tmp_path, capsys):
    (tmp_path / "page.md").write_text("no marks")
    for arguments, cause in [
        (["ldpc", "turbo"], ", ".join(JOBS)),
        (["--update", str(tmp_path / "page.md")], "page.md: the page must have"),
        (["--update", str(tmp_path / "absent.md")], "No such file"),
    ]:
        assert main(["bench", *arguments]) == 2
        (line,) = capsys.readouterr().err.splitlines()
        assert cause in line


def test_tables_show_rates_and_say_when_a_target_is_missed():
    work = Measurement("Work", "samples", 24_680_000, cpu_s=2, wall_s=1, sample_rate_hz=1e7)
    stock = Measurement("Stock", "samples", 2_000_000, cpu_s=1, wall_s=1, baseline=True)
    ratio = work.times_as_fast_as(stock)
    targets = [Comparison("A", ratio, "×", at_least=6), Comparison("B", ratio, "×", at_most=6)]
    report = Report("Title", [work.with_errors(0.005, "packets"), stock], targets)
    lines = tables.render([report], describe_machine(), "otfs bench", markdown=True).splitlines()
    assert "| Work | 12.3 MS | 2.47× | 0.5% of packets |" in lines
    assert "| Baseline: Stock | 2 MS |  |  |" in lines
    assert lines[-2:] == ["| A | 6.17× | ≥ 6× | met |", "| B | 6.17× | ≤ 6× | MISSED |"]


@pytest.mark.parametrize("guess_db", [0, 9])
def test_a_threshold_is_found_from_either_side(guess_db):
    assert threshold_db(lambda db: 1 - db / 7, 0.1, guess_db, 0.5) == pytest.approx(6.3)
    with pytest.raises(ValueError, match="does not pass"):
        threshold_db(lambda db: 1, 0.1, guess_db, 0.5)
