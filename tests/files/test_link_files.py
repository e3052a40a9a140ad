import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window.io import yaml_text

PLAIN = "version: 1\npreset: vehicular\nmodulation: 16qam\nframe:\n  pilot_db: 28.5\n"


def loaded(tmp_path, content):
    path = tmp_path / "link.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return otfs.load_link(path)


@pytest.mark.parametrize("name", otfs.PRESET_NAMES)
def test_presets_survive_a_round_trip(tmp_path, name):
    otfs.save_link(tmp_path / "link.yaml", otfs.preset(name))
    assert otfs.load_link(tmp_path / "link.yaml") == otfs.preset(name)


def test_every_setting_survives_a_round_trip(tmp_path):
    frame = otfs.preset("paper").frame.replace(channel_terms=3, fractional_delay=False, pilot_len=1)
    values = np.exp(0.1j * np.random.default_rng(0).normal(size=frame.shape))
    link = otfs.LinkConfig(
        frame,
        "bpsk",
        "none",
        tx_window=otfs.windows.dolph_chebyshev(frame),
        rx_window=otfs.Window(frame, values),
        preamble_repeats=6,
        backoff_db=15.125,
        estimator="threshold",
        detector="mmse",
        reestimations=0,
        max_carrier_offset_hz=1e3,
    )
    otfs.save_link(tmp_path / "link.yaml", link)
    assert otfs.load_link(tmp_path / "link.yaml") == link


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-8-sig"),
        PLAIN.replace("\n", "\r\n\r\n").encode("utf-16"),
        PLAIN.upper(),
        PLAIN.replace("28.5", "28,5"),
        PLAIN.replace("28.5", '"2.85e1"').replace("pilot_db", "Pilot (dB)"),
        ("Link for Meßfahrt 3\n\n---\n" + PLAIN).encode("cp1252"),
    ],
)
def test_every_saved_form_reads_the_same(tmp_path, content):
    base = otfs.preset("vehicular")
    expected = base.replace(modulation="16qam", frame=base.frame.replace(pilot_db=28.5))
    assert loaded(tmp_path, content) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN + "  pilot_bd: 3\n", "line 6: unknown key 'pilot_bd'; did you mean pilot_db"),
        (PLAIN + "fft_size: 256\n", "line 6: fft_size belongs under frame"),
        (PLAIN + "Modulation: qpsk\n", "line 6: modulation is already set on line 3"),
        (PLAIN + "max_carrier_offset_hz: 5,000\n", "line 6: .* is ambiguous"),
        (PLAIN + "  fft_size: 12.5\n", "line 6: fft_size: .* not a whole number"),
        (PLAIN + "  fft_size: 1e30\n", "line 6: fft_size: .* not a whole number"),
        (PLAIN + "  fft_size: 5\n", "line 6: fft_size must be"),
        (PLAIN + "  full_guard: maybe\n", "line 6: full_guard: .* neither true nor false"),
        (PLAIN + "code_rate: 7/8\n", "line 6: code.rate must be"),
        (PLAIN + "detector:\n", "line 6: detector: needs one value"),
        (PLAIN + "tx_window:\n", "line 6: tx_window needs"),
        (PLAIN + "tx_window: {real: [1, 2]}\n", "line 6: tx_window: .*32 values"),
        (PLAIN + "rx_window: {real: [1, 2]}\n", "line 6: rx_window: .*32 values"),
        (PLAIN + "  delay_bins: 200\n", "line 4: fft_size must be"),
        (PLAIN + "tx_window: {real: [[1, 2], 3]}\n", "line 6: real: .*same length"),
        (PLAIN + "tx_window: &a {real: [1]}\nrx_window: *a\n", "aliases"),
        (PLAIN.replace("  ", "\t"), "line 5: .*spaces, not tabs"),
        ("code_rate 3/4\n" + PLAIN, "line [12]: not valid YAML"),
        (PLAIN.replace("vehicular", "fast"), "line 2: preset must be"),
        (PLAIN.replace("version: 1", "version: 2"), "line 1: version 2 is unknown"),
        (PLAIN.replace("version: 1", ""), "needs the line 'version: 1'"),
        ("version: 1\n", "name a preset"),
        ("", "needs the line 'version: 1'"),
        ("a: " + "[" * 1000, "nested too deeply"),
        (PLAIN + "---\nversion: 1\n", "line 6: a second document"),
        (PLAIN + "[a, b]: 1\n", "line 6: a key must be a plain name"),
        (PLAIN + "detector: \x01\n", "line 6: .*a control character"),
        # These two are refused before the mistakes at their ends are reached.
        ("".join(f"k{n}: 1\n" for n in range(2000)) + "]", "line 1001: .*more than 1,000 keys"),
        (PLAIN + f"tx_window: [{'1, ' * 5000}x]\n", "line 6: tx_window: has 5,001 values"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_bad_file_names_line_and_cause(tmp_path, content, message):
    with pytest.raises(ValueError, match=f"link.yaml.*{message}"):
        loaded(tmp_path, content)


def test_a_single_value_may_be_named_and_used_again(tmp_path):
    link = loaded(tmp_path, PLAIN + "  max_delay_bins: &same 4\n  max_doppler_bins: *same\n")
    assert link.frame.max_doppler_bins == 4


def test_saving_warns_of_a_file_too_large_to_load(tmp_path, monkeypatch):
    monkeypatch.setattr(yaml_text, "_LARGEST_BYTES", 100)
    with pytest.warns(UserWarning, match="that can be read back"):
        otfs.save_link(tmp_path / "link.yaml", otfs.preset("paper"))
