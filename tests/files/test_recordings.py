import gc
import json
import os
import tarfile
import threading
import tracemalloc

import numpy as np
import pytest
import sigmf
from faults import rig
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs

SAMPLES = rig.noise(1000, 0.05)
SIGMF_NAMES = ["a.sigmf-meta", "a.sigmf", "a.sigmf.gz", "a.sigmf.xz", "a.sigmf.zip"]


def played(source):
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(source, sink)
    rig.run(top)
    return np.array(sink.data())


def write_pair(directory, data, fields=None, captures=None, encoding="utf-8"):
    metadata = {"global": {"core:datatype": "cf32_le", "core:version": "1.0.0", **(fields or {})}}
    if captures:
        metadata["captures"] = captures
    (directory / "a.sigmf-data").write_bytes(data)
    (directory / "a.sigmf-meta").write_text(json.dumps(metadata), encoding)
    return directory / "a.sigmf-meta"


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("a.cf32", np.array([0.5, -1], "<f4")),
        ("a.bin", np.array([0.5, -1], "<f4")),
        ("a.ci16", np.array([16384, -32768], "<i2")),
        ("a.SC16", np.array([16384, -32768], "<i2")),
        ("a.ci8", np.array([64, -128], "i1")),
        ("a.cu8", np.array([192, 0], "u1")),
    ],
)
def test_raw_types_both_ways(tmp_path, name, parts):
    path = tmp_path / name
    otfs.save_recording(path, [0.5 - 1j])
    assert path.read_bytes() == parts.tobytes()
    path.write_bytes(parts.tobytes() + b"\1")
    assert played(otfs.recording_source(path)).tolist() == [0.5 - 1j]


def test_integers_saturate(tmp_path):
    otfs.save_recording(tmp_path / "a.ci8", [1 - 3j, np.nan])
    assert np.fromfile(tmp_path / "a.ci8", "i1").tolist() == [127, -128, 0, 0]


@pytest.mark.parametrize(
    ("name", "datatype"),
    list(zip(SIGMF_NAMES, ["cf32", "ci16", "ci8", "cu8", "ci16_be"], strict=True)),
)
def test_the_sigmf_package_reads_what_the_sink_writes(tmp_path, name, datatype):
    top, path = gr.top_block(), tmp_path / name
    sink = otfs.recording_sink(path, rig.LINK, frequency_hz=2.45e9, datatype=datatype)
    top.connect(blocks.vector_source_c(SAMPLES), sink)
    rig.run(top)
    theirs, ours = sigmf.fromfile(path), otfs.Recording(path)
    theirs.validate()
    np.testing.assert_allclose(theirs.read_samples(), SAMPLES, atol=1 / 128)
    np.testing.assert_array_equal(ours.read(), theirs.read_samples())
    assert (ours.sample_rate_hz, ours.frequency_hz, ours.sample_count) == (1.92e6, 2.45e9, 1000)
    assert ours.link == rig.LINK


@pytest.mark.parametrize("name", SIGMF_NAMES)
def test_the_source_reads_what_the_sigmf_package_writes(tmp_path, name):
    sigmf.fromarray(SAMPLES).tofile(tmp_path / name)
    np.testing.assert_array_equal(played(otfs.recording_source(tmp_path / name)), SAMPLES)


@pytest.mark.parametrize("name", ["a", "a.sigmf-data", "a.sigmf-meta"])
def test_bare_metadata_is_enough(tmp_path, name):
    write_pair(tmp_path, SAMPLES.tobytes(), captures=[{"core:frequency": 1e9}], encoding="utf-16")
    recording = otfs.Recording(tmp_path / name)
    assert (recording.sample_rate_hz, recording.link, recording.frequency_hz) == (None, None, 1e9)
    np.testing.assert_array_equal(recording.read(), SAMPLES)


def test_headers_and_trailers_are_skipped(tmp_path):
    data = b"HEAD" + SAMPLES[:10].tobytes() + b"H2" + SAMPLES[10:].tobytes() + bytes(16)
    captures = [{"core:header_bytes": 4}, {"core:sample_start": 10, "core:header_bytes": 2}]
    (tmp_path / "other.dat").write_bytes(data)
    fields = {"core:trailing_bytes": 16, "core:dataset": "other.dat"}
    recording = otfs.Recording(write_pair(tmp_path, b"", fields, captures))
    assert recording.sample_count == len(SAMPLES)
    np.testing.assert_array_equal(recording.read(), SAMPLES)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"core:datatype": "rf32_le"}, "must be complex"),
        ({"core:datatype": None}, "core:datatype"),
        ({"core:sample_rate": "fast"}, "core:sample_rate"),
        ({"core:sample_rate": float("nan")}, "sample rate"),
        ({"core:num_channels": 0}, "num_channels"),
        ({"core:dataset": "sub/other"}, "core:dataset"),
        ({"otfs:link": {"version": 2}}, "version 2 is unknown"),
    ],
)
def test_unusable_metadata_is_named(tmp_path, fields, message):
    with pytest.raises(ValueError, match=f"a.sigmf-meta.*{message}"):
        assert otfs.Recording(write_pair(tmp_path, b"", fields)).link


@pytest.mark.parametrize("name", SIGMF_NAMES)
def test_a_cut_file_is_named(tmp_path, name):
    otfs.save_recording(path := tmp_path / name, SAMPLES)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 3])
    with pytest.raises(ValueError, match=f"{name}.*(damaged|not valid JSON)"):
        otfs.Recording(path).read()


def test_a_compressed_archive_is_read_in_constant_memory(tmp_path):
    meta = write_pair(tmp_path, bytes(32 << 20))
    with tarfile.open(path := tmp_path / "a.sigmf.gz", "w:gz", compresslevel=1) as archive:
        for member in (meta.with_suffix(".sigmf-data"), meta):
            archive.add(member, f"./a/{member.name}")
    recording = otfs.Recording(path)
    tracemalloc.start()
    count = sum(len(chunk) for chunk in recording.chunks())
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 4 << 20
    assert peak_bytes < 4 << 20


def test_a_pipe_may_split_samples(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")

    def write():
        with open(path, "wb", buffering=0) as pipe:
            for start in range(0, SAMPLES.nbytes, 1001):
                pipe.write(SAMPLES.tobytes()[start : start + 1001])

    threading.Thread(target=write, daemon=True).start()
    np.testing.assert_array_equal(np.concatenate(list(otfs.Recording(path).chunks(50))), SAMPLES)


@pytest.mark.parametrize("file_rate_hz", [1e6, 1.9201e6, 2.048e6, 25e6])
def test_resampling_keeps_a_tone_clean_to_its_last_sample(tmp_path, file_rate_hz):
    tone_hz, duration_s = 0.4 * min(file_rate_hz, 1.92e6), 0.004
    time_s = np.arange(round(duration_s * file_rate_hz)) / file_rate_hz
    otfs.save_recording(tmp_path / "a.cf32", np.exp(2j * np.pi * tone_hz * time_s))
    out = played(otfs.recording_source(tmp_path / "a.cf32", 1.92e6, file_rate_hz=file_rate_hz))
    assert np.sum(abs(out) > 0.5) == pytest.approx(duration_s * 1.92e6, abs=2)
    steady = (out * np.exp(-2j * np.pi * tone_hz / 1.92e6 * np.arange(len(out))))[200:7000]
    assert abs(steady.mean()) == pytest.approx(1, abs=0.01)
    assert steady.std() < 2e-3


def test_repeat(tmp_path):
    otfs.save_recording(tmp_path / "a.cf32", SAMPLES)
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(otfs.recording_source(tmp_path / "a.cf32", repeat=True), blocks.head(8, 2500), sink)
    # Nothing but the flowgraph refers to the source now, and making a block clears out the unused.
    otfs.file_receiver(None)
    gc.collect()
    rig.run(top)
    np.testing.assert_array_equal(sink.data(), np.resize(SAMPLES, 2500))


@pytest.mark.parametrize("name", ["a.cf32", "a.sigmf-meta", "a.sigmf"])
def test_a_sink_goes_on_after_a_restart(tmp_path, name):
    top, source = gr.top_block(), blocks.vector_source_c(SAMPLES)
    top.connect(source, otfs.recording_sink(tmp_path / name))
    for _ in range(2):
        rig.run(top)
        source.rewind()
    np.testing.assert_array_equal(otfs.Recording(tmp_path / name).read(), np.tile(SAMPLES, 2))


def test_a_flowgraph_does_not_replace_what_it_reads(tmp_path):
    otfs.save_recording(path := tmp_path / "a.cf32", SAMPLES)
    top, sink = gr.top_block(), otfs.recording_sink(path)
    top.connect(otfs.recording_source(path), blocks.multiply_const_cc(0), sink)
    rig.run(top)
    with pytest.raises(ValueError, match="would replace the input"):
        sink.check()
    assert path.read_bytes() == SAMPLES.tobytes()
