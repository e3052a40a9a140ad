import gc
import gzip
import json
import os
import tarfile
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pytest
import sigmf
from faults import rig
from files.captures import shifted
from files.test_recordings import SAMPLES, played, write_pair
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

SENT = rig.payloads(100, 100, 100)
RATE = {"core:sample_rate": 1.92e6}


@pytest.mark.parametrize(
    "later", [{"core:global_index": 90_000}, {"core:datetime": "2024-01-31T12:00:09Z"}]
)
def test_a_marked_break_is_a_gap_and_not_a_bad_header(run_otfs, later):
    bursts = rig.bursts(SENT).reshape(3, -1)
    cut = np.concatenate([bursts[0], bursts[1, :2000], bursts[1, -500:], np.zeros(4000), bursts[2]])
    captures = [{"core:sample_start": 0, "core:datetime": "2024-01-31T12:00:00Z"}]
    captures.append({"core:sample_start": bursts.shape[1] + 2000, **later})
    write_pair(Path(), cut.astype(np.complex64).tobytes(), RATE, captures)
    counters = json.loads(run_otfs("rx --json a.sigmf-meta out")[1])["counters"]
    assert [counters[key] for key in ("gaps", "truncated", "header_errors")] == [1, 1, 0]
    assert Path("out").read_bytes() == SENT[0] + SENT[2]


def test_a_frequency_is_followed_through_retunes_and_a_copy_keeps_the_captures(run_otfs):
    wide = signal.resample_poly(rig.bursts(SENT), 4, 1).reshape(3, -1)
    centres_hz, size = [913.5e6, 916e6, 915e6, 2450e6], wide.shape[1]
    parts = [shifted(wide[n % 3], 915e6 - hz, 7.68e6) for n, hz in enumerate(centres_hz)]
    captures = [
        {"core:sample_start": n * size, "core:frequency": hz, "core:global_index": 2 * n * size}
        | {"core:datetime": f"2024-01-31T12:00:00.{n}Z"}
        for n, hz in enumerate(centres_hz)
    ]
    fields = {"core:sample_rate": 7.68e6, "core:hw": "B210", "core:author": 5}
    write_pair(Path(), np.concatenate(parts).tobytes(), fields, captures)
    run_otfs("rx --frequency 915e6 --record b.sigmf-meta a.sigmf-meta out")
    assert Path("out").read_bytes() == b"".join(SENT)

    copy = sigmf.fromfile("b.sigmf-meta")
    copy.validate()
    assert copy.get_global_field("core:hw") == "B210"
    for ours, theirs in zip(copy.get_captures(), captures, strict=True):
        assert (ours["core:frequency"], ours["core:datetime"]) == (915e6, theirs["core:datetime"])
        for key in ("core:sample_start", "core:global_index"):
            assert ours[key] == pytest.approx(theirs[key] / 4, abs=1)
    status, _, errors = run_otfs("rx --frequency 433e6 a.sigmf-meta out")
    assert (status, "covers 909.66 to 917.34 MHz, and not 433 MHz" in errors) == (2, True)


def test_a_local_time_becomes_utc(tmp_path):
    captures = [{"core:datetime": "2024-01-31 00:15:00.25+0530"}]
    (capture,) = otfs.Recording(write_pair(tmp_path, b"", captures=captures)).captures
    assert capture.datetime == "2024-01-30T18:45:00.25Z"


def test_an_offset_has_no_seam_between_pieces(tmp_path):
    otfs.save_recording(tmp_path / "a.cf32", shifted(np.full(200_000, 1j), 123_456.7, 1e6))
    source = otfs.recording_source(tmp_path / "a.cf32", 1e6, offset_hz=123_456.7, conjugate=True)
    assert_allclose(played(source), np.full(200_000, -1j), atol=1e-6)


@pytest.mark.parametrize("first", [0, 5000], ids=["relative", "absolute"])
def test_headers_with_an_offset(tmp_path, first):
    data = b"HEAD" + SAMPLES[:10].tobytes() + b"H2" + SAMPLES[10:].tobytes()
    captures = [{"core:sample_start": first, "core:header_bytes": 4}]
    captures.append({"core:sample_start": first + 10, "core:header_bytes": 2})
    recording = otfs.Recording(write_pair(tmp_path, data, {"core:offset": 5000}, captures))
    assert_array_equal(recording.read(), SAMPLES)


@pytest.mark.parametrize(
    ("captures", "message"),
    [
        ([{"core:sample_start": -1}], "core:sample_start must be a whole number"),
        ([{"core:global_index": "7"}], "core:global_index must be a whole number"),
        ([{"core:frequency": "915M"}], "core:frequency must be a number"),
        ([{"core:sample_start": 9}, {"core:sample_start": 3}], "in the order"),
    ],
)
def test_unusable_captures_are_named(tmp_path, captures, message):
    with pytest.raises(ValueError, match=f"a.sigmf-meta.*{message}"):
        otfs.Recording(write_pair(tmp_path, b"", captures=captures))


def test_only_an_extension_that_is_required_is_refused(tmp_path):
    def read(name, optional):
        fields = {"core:extensions": [{"name": name, "version": "1.0.0", "optional": optional}]}
        return otfs.Recording(write_pair(tmp_path, SAMPLES.tobytes(), fields)).sample_count

    assert read("packed", True) == read("otfs", False) == len(SAMPLES)
    with pytest.raises(ValueError, match="needs the SigMF extension 'packed'"):
        read("packed", False)


def test_the_version_is_not_left_to_the_package(tmp_path, monkeypatch):
    seen, original = [], sigmf.SigMFFile.__init__

    def note(self, metadata):
        seen.append("core:version" in metadata["global"])
        original(self, metadata)

    monkeypatch.setattr(sigmf.SigMFFile, "__init__", note)
    otfs.save_recording(tmp_path / "a.sigmf-meta", SAMPLES)
    otfs.Recording(tmp_path / "a.sigmf-meta")
    assert set(seen) == {True}


def test_an_annotation_ends_with_the_data(run_otfs):
    rig.bursts(SENT)[:-30].tofile("a.cf32")
    assert run_otfs("rx --record b.sigmf-meta a.cf32 out")[0] == 0
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        recording = sigmf.fromfile("b.sigmf-meta")
    last = recording.get_annotations()[-1]
    assert last["core:sample_start"] + last["core:sample_count"] == recording.sample_count


def test_an_empty_pair_opens_in_the_sigmf_package(tmp_path):
    otfs.save_recording(path := tmp_path / "a.sigmf-meta", SAMPLES)
    otfs.save_recording(path, [])
    sigmf.fromfile(path).validate()
    assert len(otfs.Recording(path).read()) == 0
    path.write_text(path.read_text().replace('"gr-otfs_window"', '"another"'))
    with pytest.raises(ValueError, match="came without its samples"):
        otfs.Recording(path)


def annotating_flowgraph(path):
    top, source = gr.top_block(), blocks.vector_source_c(rig.bursts(SENT[:1]))
    receiver, sink = otfs.receiver(rig.LINK), otfs.recording_sink(path, rig.LINK, annotate=True)
    top.connect(source, receiver)
    top.connect(source, sink)
    top.msg_connect(receiver, "pdus", sink, "pdus")
    return top


def test_an_annotating_sink_lasts_as_long_as_its_flowgraph_and_no_longer(tmp_path):
    open_files = []
    for _ in range(8):
        top = annotating_flowgraph(tmp_path / "a.sigmf-meta")
        gc.collect()
        # Making a block clears out those that are unused.
        otfs.file_receiver(None)
        gc.collect()
        rig.run(top)
        assert len(otfs.Recording(tmp_path / "a.sigmf-meta").annotations) == 1
        open_files.append(len(os.listdir("/proc/self/fd")))
    assert open_files[-1] <= open_files[2]


def promising(path, *members):
    """A compressed tar that ends after the header of its last member: unpacking that would fail."""
    with gzip.open(path, "wb") as file:
        for name, content in members:
            entry = tarfile.TarInfo(name)
            entry.size = content if isinstance(content, int) else len(content)
            file.write(entry.tobuf())
            if not isinstance(content, int):
                file.write(content + bytes(-len(content) % 512))
    return path


META = ("a/a.sigmf-meta", b'{"global": {"core:datatype": "ci8"}}')


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ([("a/a.sigmf-meta", 8 << 30)], "at most 268,435,456 bytes"),
        ([("a/film.mp4", 8 << 30)], "of other files before its recording"),
        ([META, ("a/._a", 8 << 30)], "of other files before its recording"),
        ([META, ("b/b.sigmf-meta", b"{}")], "several recordings"),
        ([(f"{n}", b"") for n in range(1001)], "at most 1,000 members"),
    ],
)
def test_an_archive_past_a_limit_is_refused_before_it_is_unpacked(tmp_path, members, message):
    with pytest.raises(ValueError, match=message):
        otfs.Recording(promising(tmp_path / "a.sigmf.gz", *members))


def test_an_archive_opens_without_unpacking_its_samples(tmp_path):
    path = promising(tmp_path / "a.sigmf.gz", META, ("a/a.sigmf-data", 8 << 30))
    assert otfs.Recording(path).sample_count == 4 << 30


def test_an_archive_with_no_recording(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.sigmf.zip", "w") as archive:
        archive.writestr("notes.txt", "")
    with pytest.raises(ValueError, match="holds no recording"):
        otfs.Recording(tmp_path / "a.sigmf.zip")
