import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import windows
from numpy.testing import assert_allclose

FRAME = otfs.FrameFormat(3, 4)


def read(tmp_path, content, frame=FRAME, **options):
    path = tmp_path / "window.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return windows.from_csv(frame, path, **options).values


def normalized(values, shape=FRAME.shape):
    values = np.broadcast_to(values, shape)
    return values / np.sqrt(np.mean(np.abs(values) ** 2))


@pytest.mark.parametrize(
    "content",
    [
        "0.5\n1\n0.25\n",
        "0.5, 1, 0.25",
        "0,5;1;0,25",
        "0,5\r\n1,0\r\n\r\n0,25\r\n",
        "My window\nweight\n0.5\n1\n0.25\n".encode("utf-16"),
        "\ufeffn,weight\n1,0.5\n2,1\n3,0.25\n",
        "weight,n\n0.5,0\n1,1\n0.25,2\n",
        "2e-60\n4e-60\n1e-60\n",
    ],
)
def test_a_taper_reads_the_same_however_it_was_saved(tmp_path, content):
    assert_allclose(read(tmp_path, content), normalized([[0.5], [1], [0.25]]), rtol=1e-6)


def test_a_taper_along_frequency_ascends(tmp_path):
    assert_allclose(read(tmp_path, "1 2 3 4"), normalized([3, 4, 1, 2]), rtol=1e-6)


def test_a_square_frame_takes_time_unless_told(tmp_path):
    frame = otfs.FrameFormat(3, 3)
    assert_allclose(read(tmp_path, "1 2 3", frame), normalized([[1], [2], [3]], (3, 3)), rtol=1e-6)
    along_frequency = read(tmp_path, "1 2 3", frame, axis="frequency")
    assert_allclose(along_frequency, normalized([2, 3, 1], (3, 3)), rtol=1e-6)


def test_a_complex_window_saved_by_numpy_comes_back(tmp_path):
    window = otfs.Window(FRAME, np.arange(12).reshape(3, 4) - 2j)
    np.savetxt(path := tmp_path / "saved.csv", window.values, delimiter=",")
    assert_allclose(windows.from_csv(FRAME, path).values, window.values, rtol=1e-6)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 2 3 4 5", "3 values along time, 4 along frequency, or 3 rows of 4; got 5"),
        ("1 2 3\n" * 4, "got 4 rows of 3"),
        ("0 0 0", "all zeros"),
        ("1\nnan\n1", "line 2"),
        ("0,1\n1,2\n2,1", "could be one number or two"),
        ("", "no numbers"),
    ],
)
def test_a_bad_file_is_named_with_the_cause(tmp_path, content, message):
    with pytest.raises(ValueError, match=f"window.csv.*{message}"):
        read(tmp_path, content)
