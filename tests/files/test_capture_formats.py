import numpy as np
import pmt
import pytest
from faults import rig
from files.captures import auxi, chunk, wav_bytes
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import wavfile

SAMPLES = rig.noise(1000, 0.02)
PARTS = SAMPLES.view(np.float32).astype(float)
PCM = np.rint(PARTS * 2**15).astype("<i2")
TWO = np.stack([SAMPLES, SAMPLES[::-1]])


def opened(tmp_path, content, name="a.wav", **options):
    (tmp_path / name).write_bytes(content)
    return otfs.Recording(tmp_path / name, **options)


@pytest.mark.parametrize(
    ("stored", "step"),
    [
        (np.rint(PARTS * 128 + 128).astype("u1"), 2**-7),
        (PCM, 2**-15),
        (np.rint(PARTS * 2**31).astype("<i4"), 1e-7),
        (PARTS.astype("<f4"), 0),
        (PARTS, 0),
    ],
)
def test_a_wav_from_scipy(tmp_path, stored, step):
    wavfile.write(tmp_path / "a.wav", 2_400_000, stored.reshape(-1, 2))
    recording = otfs.Recording(tmp_path / "a.wav")
    assert_allclose(recording.read(), SAMPLES, atol=step, rtol=0)
    assert (recording.sample_rate_hz, recording.sample_count) == (2.4e6, 1000)


def test_a_24_bit_wav_from_the_stock_sink(tmp_path):
    top, split = gr.top_block(), blocks.complex_to_float()
    sink = blocks.wavfile_sink(
        str(tmp_path / "a"), 2, 96_000, blocks.FORMAT_RF64, blocks.FORMAT_PCM_24
    )
    top.connect(blocks.vector_source_c(SAMPLES), split, sink)
    top.connect((split, 1), (sink, 1))
    rig.run(top)
    sink.close()
    recording = otfs.Recording(tmp_path / "a")
    assert recording.datatype == "ci24_le"
    assert_allclose(np.concatenate(list(recording.chunks(7))), SAMPLES, atol=3e-7)


@pytest.mark.parametrize(
    "options",
    [
        {"rf64": True, "after": chunk(b"LIST", bytes(40))},
        {"extensible": True},
        {"before": chunk(b"JUNK", b"odd"), "after": chunk(b"id3 ", bytes(99))},
        {"data_size": 0},
        {"data_size": 400},
        {"data_size": 0xFFFFFFFF},
    ],
    ids=["rf64", "extensible", "other chunks", "never closed", "stale size", "streamed"],
)
def test_wav_headers(tmp_path, options):
    recording = opened(tmp_path, wav_bytes(PCM.tobytes(), 16, **options))
    assert_allclose(recording.read(), SAMPLES, atol=2**-15)


CONSOLE = '<?xml version="1.0"?><SDR-XML-Root><Definition RadioCenterFreq="433920000"/>'


@pytest.mark.parametrize(
    ("name", "options", "frequency_hz"),
    [
        ("a.wav", {"before": auxi(915_000_000)}, 915e6),
        ("a.wav", {"after": auxi(915_000_000)}, 915e6),
        ("a.wav", {"before": chunk(b"auxi", CONSOLE.encode("utf-16-le"))}, 433.92e6),
        ("SDRSharp_20240131_120000Z_868300000Hz_IQ.wav", {}, 868.3e6),
        ("SDRuno_20240131_120000Z_88110kHz.wav", {}, 88.11e6),
        ("baseband_5800000000Hz_12-00-00.wav", {"before": auxi(5_800_000_000 % 2**32)}, 5.8e9),
        ("wide_20MHz.wav", {}, None),
    ],
)
def test_the_frequency_of_a_wav(tmp_path, name, options, frequency_hz):
    assert (
        opened(tmp_path, wav_bytes(PCM.tobytes(), 16, **options), name).frequency_hz == frequency_hz
    )


def test_the_time_of_a_wav(tmp_path):
    recording = opened(tmp_path, wav_bytes(PCM.tobytes(), 16, before=auxi(1)))
    assert recording.captures[0].datetime == "2024-01-31T12:00:05.250Z"


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (wav_bytes(bytes(8), 16, tracks=1), {}, "is mono"),
        (wav_bytes(bytes(8), 8, encoding=7), {}, "encoding 7"),
        (wav_bytes(bytes(8), 16, tracks=0), {}, "must hold integers"),
        (wav_bytes(bytes(8), 16)[:30], {}, "damaged"),
        (wav_bytes(bytes(8), 16), {"datatype": "cf32"}, "says that it is ci16_le"),
        (bytes(80), {}, "has no .wav header"),
    ],
)
def test_an_unusable_wav_is_named(tmp_path, content, options, message):
    with pytest.raises(ValueError, match=f"a.wav.*{message}"):
        opened(tmp_path, content, **options)


def test_a_gqrx_name(tmp_path):
    recording = opened(tmp_path, SAMPLES.tobytes(), "gqrx_20240131_120000_915000000_2400000_fc.raw")
    assert (recording.frequency_hz, recording.sample_rate_hz) == (915e6, 2.4e6)
    assert_array_equal(recording.read(), SAMPLES)


@pytest.mark.parametrize(
    ("array", "options"),
    [
        (SAMPLES, {}),
        (SAMPLES.astype(">c16"), {}),
        (SAMPLES[:, None], {}),
        (PARTS.reshape(-1, 2), {}),
        (PARTS.reshape(-1, 2).T.copy(), {}),
        (PCM.reshape(-1, 2), {}),
        (PCM.view([("re", "<i2"), ("im", "<i2")]), {}),
        (PCM, {"datatype": "ci16"}),
    ],
)
def test_npy(tmp_path, array, options):
    np.save(tmp_path / "a.npy", array)
    recording = otfs.Recording(tmp_path / "a.npy", **options)
    assert recording.sample_count == 1000
    assert_allclose(np.concatenate(list(recording.chunks(300))), SAMPLES, atol=2**-15)


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (PARTS, "must be complex"),
        (np.zeros((3, 4, 5), complex), r"shape \(3, 4, 5\)"),
        (np.array([{}]), "not an array of numbers"),
        (np.zeros((9, 2), bool), "cannot be bool"),
    ],
)
def test_an_unusable_npy_is_named(tmp_path, array, message):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(ValueError, match=f"a.npy.*{message}"):
        otfs.Recording(tmp_path / "a.npy")


def tag(offset, key, value):
    return gr.python_to_tag({"offset": offset, "key": pmt.intern(key), "value": value})


def time_tag(offset, whole_s, fraction_s):
    value = pmt.make_tuple(pmt.from_uint64(whole_s), pmt.from_double(fraction_s))
    return tag(offset, "rx_time", value)


def meta_sink(
    path, source, item_bytes=8, kind=blocks.GR_FILE_FLOAT, is_complex=True, detached=False
):
    top = gr.top_block()
    sink = blocks.file_meta_sink(
        item_bytes, str(path), 1e6, 1, kind, is_complex, 300, pmt.make_dict(), detached
    )
    top.connect(source, sink)
    rig.run(top)
    sink.close()
    return path


@pytest.mark.parametrize("name", ["inline", "detached", "detached.hdr"])
def test_the_file_meta_sink_with_a_retune_and_an_overflow(tmp_path, name):
    tags = [time_tag(0, 1_700_000_000, 0.5), tag(0, "rx_freq", pmt.from_double(915e6))]
    tags += [tag(350, "other", pmt.PMT_T), tag(450, "rx_freq", pmt.from_double(916e6))]
    tags += [time_tag(800, 1_700_000_000, 0.501)]
    source = blocks.vector_source_c(SAMPLES, tags=tags)
    meta_sink(tmp_path / name.removesuffix(".hdr"), source, detached=name != "inline")
    recording = otfs.Recording(tmp_path / name)
    assert_array_equal(recording.read(), SAMPLES)
    assert recording.sample_rate_hz == 1e6
    found = [
        (one.sample_start, one.frequency_hz, one.skipped_samples) for one in recording.captures
    ]
    assert found == [(0, 915e6, 0), (450, 916e6, 0), (800, 916e6, 200)]


def test_the_file_meta_sink_with_pairs_of_shorts(tmp_path):
    source = blocks.vector_source_s(PCM, vlen=2)
    path = meta_sink(tmp_path / "a", source, 4, blocks.GR_FILE_SHORT, is_complex=False)
    assert_allclose(otfs.Recording(path).read(), SAMPLES, atol=2**-15)


def test_a_file_meta_sink_that_was_killed(tmp_path):
    content = meta_sink(tmp_path / "a", blocks.vector_source_c(SAMPLES)).read_bytes()
    size_at = content.rindex(b"bytes") + 6
    cut = content[:size_at] + bytes(8) + content[size_at + 8 : -3]
    assert_array_equal(opened(tmp_path, cut, "b").read(), SAMPLES[:-1])


def test_unusable_file_meta_sink_recordings_are_named(tmp_path):
    path = meta_sink(tmp_path / "a", blocks.vector_source_f(PARTS), 4, is_complex=False)
    with pytest.raises(ValueError, match="does not describe complex samples"):
        otfs.Recording(path)
    assert_array_equal(otfs.Recording(path, datatype="cf32").read(), SAMPLES)
    content = path.read_bytes()
    with pytest.raises(ValueError, match=r"header at byte \d+ is damaged"):
        opened(tmp_path, content[:500] + content[700:], "b", datatype="cf32")


def two_channels(directory, form):
    path, interleaved = directory / f"a.{form.split()[0]}", TWO.T.tobytes()
    if form == "wav":
        path.write_bytes(wav_bytes(interleaved, 32, tracks=4, encoding=3))
    elif form == "cf32":
        path.write_bytes(interleaved)
    elif form == "sigmf-meta":
        path.write_text('{"global": {"core:datatype": "cf32_le", "core:num_channels": 2}}')
        path.with_suffix(".sigmf-data").write_bytes(interleaved)
    else:
        np.save(path, {"npy rows": TWO, "npy columns": TWO.T.copy(), "npy fortran": TWO.T}[form])
    return path


@pytest.mark.parametrize(
    "form", ["wav", "cf32", "sigmf-meta", "npy rows", "npy columns", "npy fortran"]
)
def test_channels_one_at_a_time_and_together(tmp_path, form):
    path, options = two_channels(tmp_path, form), {"channel_count": 2} if form == "cf32" else {}
    recording = otfs.Recording(path, **options)
    assert (recording.channel_count, recording.sample_count) == (2, 1000)
    assert_array_equal(recording.read_channels(), TWO)
    assert_array_equal(otfs.Recording(path, channel=1, **options).read(), TWO[1])
    with pytest.raises(ValueError, match="has 2 channels, and none was chosen"):
        recording.read()
    with pytest.raises(ValueError, match="channel must be from 0 to 1"):
        otfs.Recording(path, channel=2, **options)

    top, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in range(3)]
    source = otfs.recording_source(recording, all_channels=True)
    top.connect((source, 0), sinks[0])
    top.connect((source, 1), sinks[1])
    top.connect(otfs.recording_source(recording, channel=1), sinks[2])
    rig.run(top)
    assert_array_equal([sink.data() for sink in sinks], TWO[[0, 1, 1]])
