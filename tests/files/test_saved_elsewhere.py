"""Files as other people's programs save them, which must be read right or refused by name."""

import warnings

import pytest
from gnuradio import otfs_window as otfs


def goodput_in(tmp_path, cell):
    (path := tmp_path / "a.csv").write_text(f"snr_db;goodput_bps\n10;{cell}\n", "utf-8")
    return otfs.simulation.load(path)[0].points[0].goodput_bps


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("815,719.5", 815719.5),
        ("815.719,5", 815719.5),
        ("815 719,5", 815719.5),
        ("1,250.125", 1250.125),
        ("3,910,000", 3910000),
        ("3.910.000", 3910000),
        ("17\u202f880", 17880),
        ("17\xa0880", 17880),
    ],
)
def test_thousands_separators_that_can_mean_nothing_else(tmp_path, cell, value):
    assert goodput_in(tmp_path, cell) == value


@pytest.mark.parametrize("cell", ["17,880", "17.880", "1,25.5", "1,250,5", "0,250.5", "1 2"])
def test_other_groups_of_digits_are_refused(tmp_path, cell):
    with pytest.raises(ValueError, match=r"line 2: goodput_bps: .*(ambiguous|not a number)"):
        goodput_in(tmp_path, cell)


@pytest.mark.parametrize(
    ("label", "encoding", "is_kept"),
    [
        ("Größe à 5 µs", "cp1252", True),
        ("Измерение", "utf-8", True),
        ("Измерение", "cp1251", False),
        ("测量结果", "gbk", False),
    ],
)
def test_a_label_is_kept_or_else_there_is_a_warning(tmp_path, label, encoding, is_kept):
    (path := tmp_path / "a.csv").write_text(f"snr_db,fer,label\n10,0.5,{label}\n", encoding)
    with warnings.catch_warnings(record=True) as given:
        warnings.simplefilter("always")
        (curve,) = otfs.simulation.load(path)
    assert curve.points[0].fer == 0.5
    assert (curve.label == label) == is_kept
    assert any("a.csv is not UTF-8" in str(one.message) for one in given) != is_kept


@pytest.mark.parametrize(
    ("offset", "value", "cause"),
    [(6, 99, "version"), (8, 1, "password"), (10, 9, "compression method")],
    ids=["later version", "encrypted", "Deflate64"],
)
def test_a_zip_file_that_python_cannot_unpack_is_refused(tmp_path, offset, value, cause):
    otfs.save_recording(path := tmp_path / "a.sigmf.zip", [1, 1j], sample_rate_hz=1e6)
    content = bytearray(path.read_bytes())
    content[content.rindex(b"PK\x01\x02") + offset] = value  # in the last member's directory entry
    path.write_bytes(content)
    with pytest.raises(ValueError, match=rf"a\.sigmf\.zip: .*{cause}"):
        otfs.Recording(path).read()
