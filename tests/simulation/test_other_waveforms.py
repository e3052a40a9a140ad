"""OTSM, AFDM and DFT-spread OFDM against their defining equations and dense receivers."""

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import simulation
from reference import lattice_frame, other_waveforms, symbols, waveform

NAMES = ("otsm", "afdm", "dft-s-ofdm")
WHITE, PATHS = otfs.channels.paths([(1, 0, 0)]), otfs.channels.random_paths(3)
CASES = [
    *((name, prefix) for name in NAMES for prefix in ("cp", "zp")),
    *((name, prefix) for name in NAMES[:2] for prefix in ("rcp", "rzp")),
]


def small(prefix="cp", **changes):
    return otfs.FrameFormat(8, 12, prefix, 2, max_doppler_bins=1, **changes)


def sent_frame(name, frame):
    scenario = simulation.Scenario(frame=frame, channel=WHITE, waveform=name, modulation="16qam")
    return scenario.frames(200, 1)[0]


def run(snr_db, frames, **settings):
    scenario = simulation.Scenario(**settings)
    return simulation.simulate(scenario, snr_db, frames=frames, seed=3, workers=1).points[0]


@pytest.mark.parametrize(("name", "prefix"), CASES)
def test_the_samples_follow_the_defining_equation(name, prefix):
    frame = small(prefix)
    sent = sent_frame(name, frame)
    samples = np.fft.ifft(sent["tf"], norm="ortho").ravel()
    expected = other_waveforms.samples_matrix(name, frame, 12) @ sent["symbols"]
    assert np.allclose(samples, expected, atol=1e-4)


@pytest.mark.parametrize("name", NAMES)
def test_with_a_lattice_the_data_take_the_other_subcarriers(name):
    frame = small(pilot="lattice", pilot_len=2, fft_size=16, max_delay_bins=1)
    sent, (data, pilots) = sent_frame(name, frame), lattice_frame.tf_cells(frame)
    expected = other_waveforms.tf_matrix(name, frame, 10) @ sent["symbols"]
    assert np.allclose(sent["tf"].ravel()[data.ravel()], expected, atol=1e-4)
    assert np.allclose(sent["tf"].ravel()[pilots], lattice_frame.pilot_values(frame), atol=1e-4)


def test_afdms_cyclic_prefix_is_chirp_periodic():
    frame = small("rcp")
    sent, length = sent_frame("afdm", frame), frame.cell_count
    samples = otfs.kernel.Multicarrier(frame).modulate(sent["tf"])
    t, c1 = np.arange(-2, 0), other_waveforms.afdm_c1(frame, length)
    chirp_periodic = samples[-2:] * np.exp(-2j * np.pi * c1 * (length**2 + 2 * length * t))
    assert np.allclose(samples[:2], chirp_periodic, atol=1e-4)


def test_afdm_gives_each_delay_and_doppler_a_diagonal_of_its_own():
    frame = small("rcp")
    spreading, places = other_waveforms.tf_matrix("afdm", frame, 12), set()
    for delay in range(3):
        for bins in (-1, 0, 1):
            channel = waveform.tf_channel_matrix(frame, [(1, delay, bins * frame.doppler_bin_hz)])
            column = abs(spreading.conj().T @ channel @ spreading[:, 0])
            assert column.max() == pytest.approx(1)
            places.add(column.argmax())
    assert len(places) == 9


@pytest.mark.parametrize(("name", "prefix"), [case for case in CASES if "zp" not in case[1]])
def test_mmse_makes_the_dense_equalisers_errors(name, prefix):
    frame = small(prefix, channel_terms=6)
    settings = {"frame": frame, "channel": PATHS, "waveform": name, "modulation": "16qam"}
    spreading, errors = other_waveforms.tf_matrix(name, frame, 12), 0
    # Symbols that are spread together share a gain.
    block = np.arange(96) % 8 if prefix == "cp" and name != "otsm" else np.zeros(96, int)
    for one in simulation.Scenario(**settings).frames(12, 20, seed=3):
        paths = zip(
            *(one[f"path_{x}"] for x in ("gains", "delays_samples", "dopplers_hz")), strict=True
        )
        matrix = waveform.tf_channel_matrix(frame, list(paths)) @ spreading
        gram = matrix.conj().T @ matrix
        inverse = np.linalg.inv(gram + one["noise_variance"] * np.eye(96))
        gains = np.bincount(block, np.diag(inverse @ gram).real) / np.bincount(block)
        estimate = inverse @ matrix.conj().T @ one["tf"].ravel() / gains[block]
        variances = 1 / gains[block] - 1
        soft_bits = symbols.soft_bits("16qam", estimate, variances[:, None])
        errors += np.sum((soft_bits > 0) != one["bits"])
    assert errors > 300
    assert run(12, 20, detector="mmse", **settings).bit_errors == pytest.approx(errors, abs=3)


@pytest.mark.parametrize(("name", "prefix"), CASES)
def test_ep_improves_on_mmse(name, prefix):
    frame = otfs.FrameFormat(8, 32, prefix, 3)
    settings = {"frame": frame, "channel": otfs.channels.random_paths(5), "waveform": name}
    mmse, ep = (run(13, 100, detector=method, **settings).bit_errors for method in ("mmse", "ep"))
    assert ep < 0.75 * mmse


def test_all_meet_the_same_bits_channel_and_energy():
    def first(name):
        scenario = simulation.Scenario.from_preset("mobile", waveform=name, code_rate="1/2")
        point = simulation.simulate(scenario, 10, frames=1, workers=1).points[0]
        return scenario.frames(10, 1)[0], point.ebn0_db

    reference, ebn0_db = first("otfs")
    for one, other_ebn0_db in map(first, ("ofdm", *NAMES)):
        assert other_ebn0_db == pytest.approx(ebn0_db, abs=1e-3)
        for field in ("coded_bits", "channel_terms"):
            assert np.array_equal(one[field], reference[field])


@pytest.mark.parametrize("name", simulation.WAVEFORMS)
def test_each_step_of_the_estimating_receiver_helps(name):
    settings = {"frame": otfs.preset_frame("mobile"), "waveform": name, "known_noise": False}
    settings |= {"channel": otfs.channels.profile("EVA", 1853), "code_rate": "1/2"}
    steps = ({"reestimations": 0}, {"reestimations": 1}, {"reestimations": 1, "turbo_passes": 3})
    pilots, detector, decoder = (run(6, 20, **settings, **step) for step in steps)
    assert pilots.response_mse > detector.response_mse > decoder.response_mse
    assert decoder.frame_errors < pilots.frame_errors


@pytest.mark.parametrize(
    ("name", "settings", "cause"),
    [
        ("otsm", {"frame": otfs.FrameFormat(12, 8)}, "power of two"),
        ("afdm", {"frame": otfs.FrameFormat(8, 9)}, "even number of data cells"),
        ("dft-s-ofdm", {"frame": small("rcp")}, "prefix must be 'cp' or 'zp'"),
        ("afdm", {"frame": otfs.preset_frame("paper")}, "pilot must be 'none' or 'lattice'"),
        ("afdm", {"estimator": "subspace"}, "subspace with pilot 'lattice'"),
        ("otsm", {"detector": "mp"}, "with OTSM, detector must be one of mmse, ep"),
        ("otsm", {"window": "dc-tx"}, "window applies only to OTFS"),
        ("afdm", {"ofdm_boost_db": 3}, "applies only to OFDM"),
    ],
)
def test_what_does_not_apply_is_refused(name, settings, cause):
    with pytest.raises(ValueError, match=cause):
        run(10, 1, **{"frame": small(), "channel": WHITE, "waveform": name, **settings})
