"""What the medium does to samples, seen through stock blocks and compared with closed forms."""

import os
import socket
import stat
from pathlib import Path

import numpy as np
import pytest

SCENES = Path(__file__).with_name("scenes.py")


def run_scene(lab, name, air=""):
    medium = lab.air(f"--paced --wait-for-receivers 1 {air}")
    lab.python(SCENES, name).result()
    return dict(np.load(lab.folder / "scene.npz")), medium.interrupt().json


def test_a_timed_burst_arrives_at_its_time_delayed_scaled_and_with_its_start_muted(lab):
    scene, totals = run_scene(lab, "timed_bursts", "--path 7,0,0,90 --loss-db 66")
    sent, heard = scene["sent"], scene["heard"]
    expected = np.zeros_like(heard)
    # Gains of 33 and 27 dB. The second burst abuts the first and is dropped; the fourth is past.
    for start in (10_000, 12_002):
        expected[start + 7 + 48 : start + 7 + 1000] = 1j * 10 ** (-6 / 20) * sent[48:]
    np.testing.assert_allclose(heard, expected, atol=1e-6)
    assert scene["first_time_s"] == pytest.approx(0.2, abs=1e-9)
    assert list(scene["events"]) == ["burst_ack", "time_error", "burst_ack", "time_error"]
    assert (totals["bursts"], totals["late_bursts"], totals["underflows"]) == (2, 2, 0)


def test_a_wide_receiver_hears_those_in_its_band_at_their_offsets_over_the_noise(lab):
    scene, _ = run_scene(lab, "three_transmitters", "--snr 20 --signal-power 0.01 --loss-db 60")
    heard = scene["heard"]
    lines = np.fft.fft(heard) / len(heard)
    bins = [round(hz / 4e6 * len(heard)) for hz in (1.1e6, -0.4e6)]
    assert abs(lines[bins]) == pytest.approx([0.1, 0.2], rel=0.01)
    lines[bins] = 0
    # The third, which is out of band, would stand far above this.
    assert np.sum(abs(lines) ** 2) == pytest.approx(1e-4 * 4 / 1.92, rel=0.03)


def test_each_pair_of_antennas_fades_alone_and_the_channels_stay_aligned(lab):
    scene, _ = run_scene(lab, "two_by_two", "--channel EPA --doppler-hz 2000 --loss-db 60")
    times = np.arange(scene["heard"].shape[1])
    gains = np.array(
        [
            (heard * np.exp(-2j * np.pi * cycles * times)).reshape(-1, 40).mean(axis=1) / 0.1
            for heard in scene["heard"]
            for cycles in (0.05, -0.05)
        ]
    )
    correlation = abs(gains @ gains.conj().T) / gains.shape[1]
    np.testing.assert_allclose(correlation, np.eye(4), atol=0.25)


def test_integers_cross_and_either_end_may_restart(lab):
    scene, totals = run_scene(lab, "restarts", "--loss-db 60")
    for heard in scene["heard"]:
        np.testing.assert_array_equal(heard, np.tile([1000, -2000], len(heard) // 2))
    assert totals["radios"] == 4


def test_only_the_owner_can_use_the_socket_and_nonsense_harms_nobody(lab, monkeypatch):
    medium = lab.air("")
    monkeypatch.chdir(lab.folder)
    assert stat.S_IMODE(os.stat("air.sock").st_mode) == 0o600
    rng = np.random.default_rng(0)
    for packet in (b"x", bytes(24), rng.bytes(24), rng.bytes(500), bytes(100_000)):
        with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as caller:
            caller.settimeout(60)
            caller.connect("air.sock")
            caller.send(packet)
            reply = caller.recv(1000)
            assert (b"different releases" in reply) == (24 <= len(packet) <= 500)
    assert "is in use" in lab.otfs("air air.sock").result(status=2).err
    assert medium.interrupt().json["radios"] == 0
    assert not os.path.exists("air.sock")


def test_a_dead_mediums_socket_is_replaced_but_nothing_else_is(run_otfs):
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as dead:
        dead.bind("air.sock")
    status, out, _ = run_otfs("air --duration 0.01 air.sock")
    assert (status, out[:11]) == (0, "0 radios in")
    Path("notes").write_text("kept")
    assert run_otfs("air --duration 0.01 notes")[0] == 2
    assert Path("notes").read_text() == "kept"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--time-scale 0 a", "--time-scale must be"),
        ("--snr nan a", "--snr must be"),
        ("--path 99999,0,0 a", "delay"),
        ("a,b", "cannot hold"),
        ("absent/a", "absent/a: No such file"),
        ("a" * 108, "1 to 107 bytes"),
    ],
)
def test_bad_flags_are_refused(run_otfs, words, message):
    status, _, errors = run_otfs(f"air --duration 0.01 {words}")
    assert (status, errors.count("\n")) == (2, 1)
    assert message in errors
    assert os.listdir() == []
