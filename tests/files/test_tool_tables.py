"""Tables as NumPy, pandas, R, MATLAB and spreadsheets write them."""

import cmath
import io

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import channels, windows
from gnuradio.otfs_window.io import cells, matrix, table
from numpy.testing import assert_allclose

FRAME = otfs.FrameFormat(3, 4)
PATHS = np.array([[0, 0, 1500], [310, -20, -900]])
TAPER = np.array([0.1, 1, 0.5])
GRID = (1 + np.arange(12).reshape(3, 4)) / 16


def savetxt(array, **options):
    np.savetxt(text := io.StringIO(), array, **options)
    return text.getvalue()


def saved(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    return tmp_path / "a.csv"


PATH_TABLES = {
    "numpy": savetxt(PATHS, delimiter=",", header="Site 4\ndelay_ns,power_db,doppler_hz"),
    "numpy spaces": savetxt(PATHS, header="delay_ns, power_db, doppler_hz"),
    "numpy units": savetxt(PATHS, header="Delay (ns) Power [dB] Doppler (Hz)"),
    "pandas": ",delay_ns,power_db,doppler_hz\n0,0,0,1500\n1,310,-20,-900\n",
    "pandas again": ",Unnamed: 0,delay_ns,power_db,doppler_hz\n0,0,0,0,1500\n1,1,310,-20,-900\n",
    "R csv": '"","Delay..ns.","power_db","doppler_hz","phase_deg"\n"1",0,0,1500,NA\n'
    '"2",310,-20,-900,NA\n',
    "R table": '"delay_ns" "power_db" "doppler_hz"\n"los" 0 0 1500\n"2" 310 -20 -900\n',
    "MATLAB": "% delay_s\tgain\tdoppler_khz\n0\t1+0i\t1.5\n3.1e-07\t0.1+0i\t-0.9\n",
    "MATLAB table": "Row,Delay_ms_,Power_linear_,Doppler_Hz_\na,0,1,1500\nb,0.00031,0.01,-900\n",
    "3GPP": "Tap #,Excess tap delay [ns],Relative power [dB],Doppler shift (Hz)\n"
    "1,0,0,1500\n2,310,-20,-900\n",
    "number sign": "#,delay_ns,power_db,doppler_hz\n1,0,0,1500\n2,310,-20,-900\n",
    "remarks": 'delay_ns,power_db,doppler_hz,Remarks\n0,0,1500,"direct, 1,5 m"\n310,-20,-900\n',
    "long remarks": 'delay_ns,power_db,doppler_hz,Note\n0,0,1500,"a\n\n5,1"\n'
    '310,-20,-900,5" dish\n',
    "units twice": "Tap,Delay (ns),Power,Doppler (Hz)\n-,ns,dB,Hz\n1,0,0,1500\n2,310,-20,-900\n",
    "row of units": "Delay;Power;Doppler;Note\nµs;dB;Hz\n0;0;1500;x\n0,31;-20;-900;\n",
}


@pytest.mark.parametrize("writer", PATH_TABLES)
def test_paths(tmp_path, writer):
    taps = channels.from_csv(saved(tmp_path, PATH_TABLES[writer])).taps
    found = [(tap.delay_s * 1e9, tap.gain, tap.doppler_hz) for tap in taps]
    assert_allclose(found, [(0, 1, 1500), (310, 0.1, -900)], rtol=1e-6)


def test_microseconds_are_never_taken_for_seconds(tmp_path):
    (path := tmp_path / "a.csv").write_text("Delay (µs),gain\n2,1\n", "cp1252")
    assert channels.from_csv(path).taps[0].delay_s == pytest.approx(2e-6)
    for encoding in ("ascii", "cp437", "shift_jis"):
        path.write_text("Delay (µs),gain\n0,1\n", encoding, errors="replace")
        with pytest.raises(ValueError, match="unknown column"):
            channels.from_csv(path)


def test_the_label_that_pandas_puts_above_a_series(tmp_path):
    window = windows.from_csv(FRAME, saved(tmp_path, "0\n1.0\n2.0\n3.0\n4.0\n"))
    assert_allclose(window.values[0] / window.values[0, 2], [3, 4, 1, 2], rtol=1e-6)


def test_fading_paths_take_the_default_doppler_on_the_command_line(run_otfs, tmp_path):
    saved(tmp_path, "Tap,Delay (ns),Power (dB),Fading\n1,0,0,Rayleigh\n")
    otfs.save_recording("in.cf32", np.ones(2000))
    assert run_otfs("channel --path-file a.csv in.cf32 a.cf32")[0] == 0
    run_otfs("channel --path-file a.csv --doppler-hz 1853 in.cf32 b.cf32")
    assert (tmp_path / "a.cf32").read_bytes() == (tmp_path / "b.cf32").read_bytes()


def test_a_phase_in_radians(tmp_path):
    (tap,) = channels.from_csv(saved(tmp_path, "delay_s,gain,Phase (rad)\n0,1,2\n")).taps
    assert tap.gain == pytest.approx(cmath.exp(2j))


def test_a_column_that_may_matter_is_not_skipped(tmp_path):
    with pytest.raises(ValueError, match="line 1: unknown column 'Spectrum'"):
        channels.from_csv(saved(tmp_path, "delay_ns,power_db,Spectrum\n0,0,Jakes\n"))


ROWS = [",".join(map(str, row)) for row in GRID]
WINDOW_TABLES = {
    "numpy": (savetxt(TAPER, header="Dolph-Chebyshev, sidelobes at 60 dB"), TAPER),
    "numpy dB": (savetxt(20 * np.log10(TAPER), header="gain_db"), TAPER),
    "numpy index": (savetxt(np.c_[[-1, 0, 1], TAPER], header="n,w"), TAPER),
    "numpy parts": (savetxt([[1, 0], [0, 2], [3, 0]], header="re im"), [1, 2j, 3]),
    "pandas": (",0\n0,0.1\n1,1.0\n2,0.5\n", TAPER),
    "pandas whole": (",0\n0,1\n1,10\n2,5\n", TAPER),
    "pandas grid": (",0,1,2,3\n" + "".join(f"{n},{row}\n" for n, row in enumerate(ROWS)), GRID),
    "pandas grid no index": ("\n".join(["0,1,2,3", *ROWS]), GRID),
    "R csv": ('"","x"\n"1",0.1\n"2",1\n"3",0.5\n', TAPER),
    "R csv2": ('"";"x"\n"1";0,1\n"2";1\n"3";0,5\n', TAPER),
    "R table": ('"x"\n"1" 0.1\n"2" 1\n"3" 0.5\n', TAPER),
    "R grid": ('"","V1","V2","V3","V4"\n' + "".join(f'"r",{row}\n' for row in ROWS), GRID),
    "MATLAB": ("% taper\n   1.0000000e-01\n   1.0000000e+00\n   5.0000000e-01\n", TAPER),
    "MATLAB table": ("\n".join(["Var1,Var2,Var3,Var4", *ROWS]), GRID),
    "dB": ("n,Gain (dB)\n0,-20\n1,0\n2,-inf\n", [0.1, 1, 0]),
    "row of units": ("n;Gain\n;dB\n0;-20\n1;0\n2;-40\n", [0.1, 1, 0.01]),
    "units with a dash": ("n,Gain\n-,dB\n0,-20\n1,0\n2,-40\n", [0.1, 1, 0.01]),
    "title in dB": ("Chebyshev 60 dB\n0.1\n1\n0.5\n", TAPER),
    "index and parts": ("index,real,imag\n0,1,0\n1,0,2\n2,3,0\n", [1, 2j, 3]),
    "polar": ("Magnitude (dB),Phase (deg)\n0,0\n20,90\n0,180\n", [1, 10j, -1]),
    "time": ("Time (ms),w\n0.075,0.1\n0.15,1\n0.225,0.5\n", TAPER),
    "remarks": ("n,w,Comment\n1,0.1,the first of them all\n2,1\n3,0.5,last\n", TAPER),
    "margin": (",weight\n,0.1\n,1\n,0.5\n", TAPER),
}


@pytest.mark.parametrize("writer", WINDOW_TABLES)
def test_windows(tmp_path, writer):
    text, expected = WINDOW_TABLES[writer]
    expected = np.broadcast_to(np.reshape(expected, (3, -1)), FRAME.shape)
    values = windows.from_csv(FRAME, saved(tmp_path, text)).values
    assert_allclose(values, expected / np.sqrt(np.mean(abs(expected) ** 2)), atol=1e-6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("index\n0\n1\n2\n", "line 1: there is only an index"),
        ("index,weight\n0,\n1,0.5\n2,1\n", "line 2: the cell under 'weight' is empty"),
        ("1,2,3,4\n1,,3,4\n1,2,3,4\n", "line 2: the cell in column 2 is empty"),
        ("n,weight\n0,0.5\n1,1\n3,0.5\n", "line 4: n does not rise evenly"),
        ("gain,phase\n1,0.5\n1,0\n1,0\n", "line 1: name the unit"),
        ("-20\n0\n-20\n", "if these are levels in dB"),
        ("gain_db\n1\n1e9\n1\n", "line 3: '1e9' is not a level in dB"),
        ("0\n0.75\n0.75\n0.5\n0\n", "got 5"),
    ],
)
def test_a_bad_window_is_refused_with_its_true_cause(tmp_path, text, message):
    with pytest.raises(ValueError, match=f"a.csv.*{message}"):
        windows.from_csv(FRAME, saved(tmp_path, text))


@pytest.mark.parametrize(
    ("kind", "piece", "count", "message"),
    [
        ("paths", "0,1\n", 400_000, "at most 1024 paths"),
        ("paths", "0,1\n", 1_000_000, "at most 2,097,152 bytes"),
        ("paths", "#\n", 900_000, "comments"),
        ("window", "1\n", 900_000, "at most 20080 rows"),
        ("window", "1,", 900_000, "at most 20080 cells"),
        ("window", "1 ", 900_000, "at most 20080 cells"),
    ],
)
def test_too_much_is_refused_unparsed(tmp_path, monkeypatch, kind, piece, count, message):
    for module in (cells, table, matrix):
        monkeypatch.setattr(module, "split", None)
    path = saved(tmp_path, "delay_ns,gain\n" + piece * count)
    with pytest.raises(ValueError, match=message):
        channels.from_csv(path) if kind == "paths" else windows.from_csv(FRAME, path)
