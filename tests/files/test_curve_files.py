import json
import math
from dataclasses import replace
from pathlib import Path

import pytest
from gnuradio.otfs_window import _plots, simulation

RUN = "simulate --preset paper-spa --snr 6,10 --frames 5"


def test_every_output_of_the_simulator_reads_back(run_otfs):
    Path("printed.json").write_text(run_otfs(f"{RUN} --json -o a.json")[1])
    (curve,) = simulation.load("a.json")
    curves = [replace(curve, label=label, scenario={}) for label in ('=1, "two"', "1,500 Hz")]
    simulation.save(curves, "a.csv")
    assert simulation.load("a.csv") == curves
    assert simulation.load("printed.json") == [simulation.Curve(curve.points, "printed")]


def test_packet_results_read_back_from_a_table(run_otfs):
    Path("a.txt").write_text(run_otfs(f"{RUN} --packet-bytes 5 --json -o a.csv")[1])
    assert simulation.load("a.csv")[0].points == simulation.load("a.txt")[0].points


def test_a_label_in_a_windows_code_page(tmp_path):
    curve = {"label": "Fading à 5 µs", "points": [{"snr_db": 6, "ber": 0.1}]}
    document = {"format": "otfs-simulation-results", "version": 1, "curves": [curve]}
    (tmp_path / "a.json").write_text(json.dumps(document, ensure_ascii=False), "cp1252")
    assert simulation.load(tmp_path / "a.json")[0].label == curve["label"]


@pytest.mark.parametrize(
    "text",
    [
        "SNR (dB),BER\n6,0.02\n10,1e-3\n",
        "# snr ber\n6 2.0e-02\n10 1.0e-03\n",
        ",Es/N0 [dB],Bit error rate,Their figure\n0,6,0.02,3a\n1,10,0.001,3a\n",
        "SNR;BER;FER\n6;0,02;NaN\n10;0,001;\n",
    ],
)
def test_a_plain_table(tmp_path, text):
    (tmp_path / "theirs.txt").write_text(text)
    (curve,) = simulation.load(tmp_path / "theirs.txt")
    assert (curve.label, curve.column("snr_db")) == ("theirs", [6, 10])
    assert curve.column("ber") == curve.column("ber_high") == [0.02, 0.001]
    assert math.isnan(curve.points[0].fer)
    for name in ("copy.json", "copy.csv"):
        simulation.save([curve], tmp_path / name)
        assert simulation.load(tmp_path / name)[0].column("ber") == [0.02, 0.001]


def test_a_curve_against_ebn0_is_drawn_at_equal_ebn0(run_otfs, monkeypatch):
    figures = []
    monkeypatch.setattr(_plots, "save", lambda figure, _: figures.append(figure))
    Path("a.csv").write_text("label,Eb/N0 (dB),BLER\nA,20,0.5\nB,20,0.2\nA,22,0.1\n")
    ours = json.loads(run_otfs(f"{RUN} --json --compare a.csv --plot a.png")[1])[0]
    lines = {line.get_label(): line.get_xydata() for line in figures[0].axes[0].lines}
    lead_db = ours["ebn0_db"] - ours["snr_db"]
    expected = [20 - lead_db, 0.5, 22 - lead_db, 0.1]
    assert list(lines["A (at equal Eb/N0)"].ravel()) == pytest.approx(expected)
    assert len(lines["B (at equal Eb/N0)"]) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("6,0.1\n10,0.01\n", "line 1: no header row"),
        ("snr,errors\n6,0.1\n", "line 2: a curve needs one of fer, ber"),
        ("x,ber\n6,0.1\n", "line 2: a point needs 'snr_db' or 'ebn0_db'"),
        ("snr,ber\n6,0.1\n8,-3\n", "line 3: 'ber' must be from 0 to 1"),
        ("snr,ber,version\n6,0.1,9\n", "version 9"),
        pytest.param("snr,ber\n" + "6,0\n" * 30_000, "at most 20000 points", id="long"),
    ],
)
def test_an_unusable_table_is_named(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(ValueError, match=f"a.csv.*{message}"):
        simulation.load(tmp_path / "a.csv")
