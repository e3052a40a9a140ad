"""A link file takes its windows by name, by file or by value."""

import json

import numpy as np
import pytest
from gnuradio import otfs_window as otfs

PAPER = otfs.preset("paper")
TAPER = np.linspace(1, 2, 20)


def load(directory, lines):
    (directory / "Win.csv").write_text("\n".join(map(str, TAPER)))
    (directory / "link.yaml").write_text(f"version: 1\npreset: paper\n{lines}\n")
    return otfs.load_link(directory / "link.yaml")


@pytest.mark.parametrize(
    ("text", "window"),
    [
        ("Hann", otfs.windows.hann),
        ("dolph_chebyshev", otfs.windows.dolph_chebyshev),
        ("{name: dc, sidelobe_db: -30}", lambda frame: otfs.windows.dolph_chebyshev(frame, -30)),
        (
            "{name: kaiser, beta: 2, axis: both}",
            lambda frame: otfs.windows.kaiser(frame, 2, axis="both"),
        ),
        *(
            (text, lambda frame: otfs.Window(frame, time=TAPER))
            for text in ("Win.csv", "{file: Win.csv, axis: time}", str(TAPER.tolist()))
        ),
    ],
)
def test_each_form_gives_its_window(text, window, tmp_path):
    assert load(tmp_path, f"rx_window: {text}") == PAPER.replace(rx_window=window(PAPER.frame))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("han", "han' is neither a file nor one of rectangular"),
        ("{name: hamming}", "window must be one of"),
        ("{name: hann, beta: 3}", "beta does not go with hann"),
        ("{name: hann, file: Win.csv}", "give real, name or file"),
        ("{file: Win.csv, axis: frequency}", "30 values along frequency; got 20"),
    ],
)
def test_a_bad_window_is_refused_on_its_line(text, cause, tmp_path):
    with pytest.raises(ValueError, match=f"link.yaml.*3: tx_window: .*{cause}"):
        load(tmp_path, f"tx_window: {text}")


def recording_with(directory, link, **changes):
    path = directory / "burst.sigmf-meta"
    otfs.save_recording(path, np.ones(8, np.complex64), link)
    metadata = json.loads(path.read_text())
    metadata["global"]["otfs:link"] |= changes
    path.write_text(json.dumps(metadata))
    return path


def test_a_recording_cannot_make_the_receiver_open_another_file(tmp_path):
    load(tmp_path, "")
    path = recording_with(tmp_path, PAPER, tx_window=str(tmp_path / "Win.csv"))
    with pytest.raises(ValueError, match="cannot take its window from another file"):
        _ = otfs.Recording(path).link


def test_a_recording_that_names_an_unworkable_detector_still_opens(tmp_path):
    frame = PAPER.frame.replace(prefix="rcp")
    link = otfs.LinkConfig(frame, tx_window=otfs.windows.hann(frame, axis="frequency"))
    with pytest.warns(UserWarning, match="needs prefix 'cp'.*taking detector auto"):
        assert otfs.Recording(recording_with(tmp_path, link, detector="mp")).link == link
