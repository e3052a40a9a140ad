import pickle

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import channels, kernel

# Taps and RMS delay spread in ns, as the standards state them.
PUBLISHED = {
    "EPA": (7, 43),
    "EVA": (9, 357),
    "ETU": (9, 991),
    "TDL-A": (23, 200),
    "TDL-B": (23, 200),
    "TDL-C": (24, 200),
    "TDL-D": (14, 200),
    "TDL-E": (15, 200),
    "TDLA30": (12, 30),
    "TDLB100": (12, 100),
    "TDLC300": (12, 300),
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_profiles_have_their_delay_spread_and_unit_power(name):
    model = channels.profile(name.lower(), 70, delay_spread_s=200e-9 if "-" in name else None)
    powers = np.array([abs(tap.gain) ** 2 for tap in model.taps])
    delays_ns = np.array([tap.delay_s * 1e9 for tap in model.taps])
    spread_ns = np.sqrt(np.cov(delays_ns, aweights=powers, ddof=0))
    assert (len(model.taps), spread_ns) == pytest.approx(PUBLISHED[name], rel=0.01)
    assert powers.sum() == pytest.approx(1)


def test_speed_and_carrier_set_the_doppler():
    model = channels.profile("EVA", speed_kmh=500, carrier_hz=4e9)
    assert {round(tap.doppler_hz) for tap in model.taps} == {1853}
    train = channels.profile("HST3", speed_kmh=500, carrier_hz=4e9).train
    assert (train.speed_kmh, round(train.max_doppler_hz)) == (500, 1853)
    assert channels.high_speed_train(1, speed_kmh=175).train.max_doppler_hz == 670


@pytest.mark.parametrize(
    "value",
    [
        channels.profile("TDL-E", 1 / 3, delay_spread_s=1e-7).replace(bulk_delay_samples=2),
        channels.random_paths(3, max_delay_bins=2),
        channels.high_speed_train(start_s=0.1),
        otfs.Impairments(40, dc_offset=0.1j),
    ],
)
def test_values_survive_pickle_and_repr(value):
    assert pickle.loads(pickle.dumps(value)) == value
    assert eval(repr(value), vars(otfs).copy()) == value
    assert value not in (channels.awgn(), otfs.Impairments(), None)


def test_normalized_counts_rays_that_coincide_as_one():
    model = channels.normalized(channels.paths([(1, 0, 0), (1, 0, 0), otfs.Path(2j, 1, 0)]))
    assert np.allclose(kernel.ChannelEmulator(model, 1e6).apply([1]), [0.5**0.5, 0.5**0.5 * 1j])


def test_whole_delays_round_to_the_nearest_sample():
    model = channels.whole_delays(channels.profile("EVA", 5), 1.92e6)
    assert [tap.delay_samples for tap in model.taps] == [0, 0, 0, 1, 1, 1, 2, 3, 5]
    assert not any(tap.delay_s for tap in model.taps)


def test_drawn_paths_give_a_stream_the_first_frames_channel():
    frame, recipe = otfs.preset_frame("paper"), channels.random_paths()
    sent = kernel.Random(0).gaussian(frame.frame_len)
    stream = kernel.ChannelEmulator(channels.drawn_paths(frame, recipe, 7), frame.sample_rate_hz)
    assert np.allclose(stream.process(sent), kernel.FrameChannel(frame, recipe, 7).apply(sent))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: channels.profile("EVB", 5), "one of EPA, EVA"),
        (lambda: channels.profile("EVA"), "doppler_hz, or both"),
        (lambda: channels.profile("EVA", speed_kmh=50), "doppler_hz, or both"),
        (lambda: channels.profile("EVA", 5, speed_kmh=50, carrier_hz=1e9), "either"),
        (lambda: channels.profile("EVA", -5), "doppler_hz must be from 0"),
        (lambda: channels.profile("EVA", 5, delay_spread_s=1e-7), "fixed delay spread"),
        (lambda: channels.profile("TDL-A", 5), "needs a delay spread"),
        (lambda: channels.profile("TDL-A", 5, delay_spread_s=300), "delay_spread_s must be"),
        (lambda: channels.high_speed_train(2), "1 or 3"),
        (lambda: channels.paths([]), "at least one"),
        (lambda: channels.paths([(1, 0)]), r"\(gain, delay_samples, doppler_hz\)"),
        (lambda: channels.paths([(np.nan, 0, 0)]), "gain must be"),
        (lambda: channels.paths([(1, -1, 0)]), "delay_samples must be from 0 to 16384"),
        (lambda: channels.paths([(1, 0, 0)] * 1025), "number of taps"),
        (lambda: channels.random_paths(0), "count"),
        (lambda: channels.normalized(channels.paths([(0, 0, 0)])), "no power"),
    ],
)
def test_refusals(make, words):
    with pytest.raises(ValueError, match=words):
        make()


def read(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "paths.csv").write_bytes(text.encode(encoding))
    return channels.from_csv(tmp_path / "paths.csv", **options).taps


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("delay_ns,power_db,doppler_hz\n0,0,1500\n310.5,-20,-900\n", "utf-8"),
        (
            "Site 4\r\n\r\nDelay (ns);Power (dB);Doppler (Hz)\r\n0;0;1500\r\n310,5;-20;-900",
            "utf-16",
        ),
        ("Doppler [Hz]\tgain\tDelay (µs)\n1500\t1\t0\n-900\t0.1\t0.3105\n", "utf-8-sig"),
        ("delay_s,gain_real,gain_imag,doppler_hz\n0,1,,1500\n3.105e-7,0.1,0,-900\n", "utf-8"),
    ],
)
def test_a_table_reads_the_same_however_it_is_saved(tmp_path, text, encoding):
    values = [(t.gain, t.delay_s * 1e9, t.doppler_hz) for t in read(tmp_path, text, encoding)]
    assert np.allclose(values, [(1, 0, 1500), (0.1, 310.5, -900)])


def test_a_table_of_fading_taps(tmp_path):
    text = """delay_samples,gain,phase_deg,fading,doppler_hz
0,2,90,LOS,
0,1,,Rayleigh,
1.5,1,,rayleigh,7
2,1j,,,
"""
    taps = read(tmp_path, text, doppler_hz=100)
    values = [(t.gain, t.delay_samples, t.doppler_hz, t.fading) for t in taps]
    assert np.allclose(values, [(2j, 0, 70, 0), (1, 0, 100, 1), (1, 1.5, 7, 1), (1j, 2, 0, 0)])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("delay,power_db\n0,0", "line 1.*'delay'"),
        ("power_db\n0", "line 2.*exactly one of delay_samples"),
        ("delay_ns,gain,power_db\n0,1,0", "line 2.*got power_db and gain"),
        ("delay_ns,gain,gain_imag\n0,1,1", "line 2.*gain_imag goes with gain_real"),
        ("delay_ns,gain\n0,1\n-5,1", "line 3.*delay_ns must not be negative"),
        ("delay_samples,gain\n1e6,1", "line 2.*from 0 to 16384"),
        ("delay_ns,gain\n#N/A,1\n5,1", "line 2.*delay_ns"),
        ("delay_ns,power_db\n0,1e5", "line 2.*at most 120"),
        ("delay_ns,gain,fading\n0,1,rician", "line 2.*steady, rayleigh or los"),
        ("delay_ns,gain,fading\n0,1,rayleigh", "line 2.*needs a doppler_hz"),
        pytest.param("delay_ns,gain\n" + "0,1\n" * 1025, "line 1026.*at most 1024", id="long"),
    ],
)
def test_a_bad_table_names_file_line_and_cause(tmp_path, text, words):
    with pytest.raises(ValueError, match=rf"paths\.csv.*{words}"):
        read(tmp_path, text)
