import numpy as np
import pytest
from gnuradio.otfs_window.io.matrix import read_matrix
from gnuradio.otfs_window.io.table import read_table

COLUMNS = ("delay_ns", "power_db", "doppler_hz")
PLAIN = "delay_ns,power_db,doppler_hz\n0,0,1500\n310,-3.6,-900.25\n"
EUROPEAN = PLAIN.replace(",", ";").replace(".", ",")
SAVED_FORMS = {
    "plain": PLAIN.encode(),
    "bom": PLAIN.encode("utf-8-sig"),
    "utf16": PLAIN.encode("utf-16"),
    "utf16-unmarked": PLAIN.encode("utf-16-be"),
    "crlf": PLAIN.replace("\n", "\r\n").encode(),
    "cr": PLAIN.replace("\n", "\r").encode(),
    "european": EUROPEAN.encode(),
    "excel": ("sep=;\nMeßfahrt 3;;\n;;\n" + EUROPEAN + ";;\n").encode("cp1252"),
    "tabs": PLAIN.replace(",", "\t").encode("utf-16"),
    "spaces": PLAIN.replace(",", "   ").encode(),
    "case": PLAIN.replace("delay_ns,power_db", 'Delay (ns), "POWER [dB]"').encode(),
    "title": ("Paths, with delay_ns first\n\n" + PLAIN.replace("\n", "\n\n")).encode(),
    "minus": PLAIN.replace("-", "−").encode(),
    "margin": "".join(f",{line},\n" for line in PLAIN.splitlines()).encode(),
}


def saved(tmp_path, content):
    path = tmp_path / "table.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def values(path):
    rows = read_table(path, COLUMNS, required=["delay_ns"])
    return [[row.number(name, 0) for name in COLUMNS] for row in rows]


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_every_saved_form_reads_the_same(tmp_path, form):
    assert values(saved(tmp_path, SAVED_FORMS[form])) == [[0, 0, 1500], [310, -3.6, -900.25]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("delay_ns,dopler_hz\n1,2\n", "line 1: unknown column 'dopler_hz'; did you mean doppler"),
        ("delay_ns,Delay NS\n1,2\n", "line 1: column delay_ns appears twice"),
        ("\npower_db\n1\n", "line 2: column delay_ns is missing"),
        ("delay_ns;doppler_hz\n\n0;1,500\n", "line 3: doppler_hz: '1,500' is ambiguous"),
        ("delay_ns;doppler_hz\n0,5;1.500\n", "line 2: doppler_hz: '1.500' is ambiguous"),
        ('delay_ns,doppler_hz\n0,"1,500"\n', "line 2: doppler_hz: '1,500' is ambiguous"),
        ("delay_ns,power_db\n0,-3,6\n", "line 2: .* decimal commas need semicolons"),
        ("delay_ns,power_db\n0\n", "line 2: expected 2 cells; got 1"),
        ("delay_ns\nnan\n", "line 2: delay_ns: 'nan' is not a number"),
        ("delay_ns,power_db\n1,2\n#N/A,3\n", "line 3: delay_ns: '#n/a' is not a number"),
        ("delay_ns\n1e999\n", "line 2: delay_ns: '1e999' is too large"),
        ("delay_ns\n1+2j\n", "line 2: delay_ns must be a real number"),
        ("1,2\ndelay_ns,power_db\n3,4\n", "line 1: numbers above the header"),
        ("delay_ns\n", "line 1: no rows"),
        ("0,1,2\n", "line 1: no header row"),
        ("", "line 1: no header row"),
        (b"PK\x03\x04\0\0", "workbook"),
        (bytes(range(256)), "not a text file"),
    ],
)
def test_a_bad_table_names_file_line_and_cause(tmp_path, content, message):
    with pytest.raises(ValueError, match=f"table.csv.*{message}"):
        values(saved(tmp_path, content))


def test_other_cells_settle_an_ambiguous_mark(tmp_path):
    assert values(saved(tmp_path, "delay_ns;doppler_hz\n0,25;1,500\n")) == [[0.25, 0, 1.5]]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("0.5\n1\n", [[0.5], [1]]),
        ("My 2 weights\nweight\n0,5\n1\n", [[0.5], [1]]),
        ("1,2,3\n4,5,6\n", [[1, 2, 3], [4, 5, 6]]),
        ("1,5;2\n3;4\n", [[1.5, 2], [3, 4]]),
        ("1,5 -2\n3 4\n", [[1.5, -2], [3, 4]]),
        ("1+2i, 3 - 0.5j\n", [[1 + 2j, 3 - 0.5j]]),
        (" (1.0e+00+2.0e+00j)  (3.0e+00-1.0e+00j)\n", [[1 + 2j, 3 - 1j]]),
        ("Real,Imag\n1,2\n3,4\n", [[1 + 2j], [3 + 4j]]),
        ("im;re\n1;2\n", [[2 + 1j]]),
    ],
)
def test_matrix(tmp_path, content, expected):
    np.testing.assert_array_equal(read_matrix(saved(tmp_path, content)), expected)


def test_one_comma_on_each_line_needs_the_expected_shape(tmp_path):
    path = saved(tmp_path, "0,5\n1,25\n")
    with pytest.raises(ValueError, match="line 1: '0,5' could be one number or two"):
        read_matrix(path)
    assert read_matrix(path, two_columns=False).tolist() == [[0.5], [1.25]]
    assert read_matrix(path, two_columns=True).tolist() == [[0, 5], [1, 25]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1;2\n3\n", "line 2: expected 2 cells"),
        ("1;x\n3;4\n", "line 1: 'x' is not a number"),
        ("nan\n3\n", "line 1: 'nan' is not a number"),
        ("#DIV/0!\n3\n", "line 1: '#DIV/0!' is not a number"),
        ("title\n", "no numbers"),
    ],
)
def test_a_bad_matrix_is_refused(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        read_matrix(saved(tmp_path, content))
