"""The simulator's packet mode."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import simulation
from gnuradio.otfs_window.simulation import packet_points, packets, workers
from scipy import stats

SMALL = simulation.PacketScenario.from_preset("paper", 40)
OFFSETS = "--carrier-offset-hz 20e3 --clock-offset-ppm 20 --dc-db -10"


def points_of(run_otfs, flags):
    status, output, errors = run_otfs(f"simulate --json --workers 1 {flags}")
    assert status == 0, errors
    return json.loads(output)


def test_it_agrees_with_a_flowgraph_of_the_blocks(run_otfs):
    flags = f"--channel EVA --packet-bytes 253 --snr 2.5 --gap 40 {OFFSETS}"
    (point,) = points_of(run_otfs, f"{flags} --packets 800")
    report = json.loads(run_otfs(f"loopback --json {flags} --bytes {800 * 253}")[1])
    assert point["packets"] == report["sent_packets"]
    assert point["air_time_s"] == pytest.approx(report["air_time_s"])
    assert 0.1 < point["per"] < 0.5
    table = [[lost, 800 - lost] for lost in (point["packet_errors"], report["lost_packets"])]
    assert stats.fisher_exact(table)[1] > 0.01, table


def test_goodput_is_the_payload_that_arrives_over_the_air_time():
    scenario = replace(SMALL, channel=otfs.channels.awgn(), gap_samples=100)
    lost, clear = simulation.simulate(scenario, [-20, 30], frames=60, workers=1).points
    burst_len, rate_hz = SMALL.link.burst_len(40), SMALL.link.sample_rate_hz
    assert (clear.per, clear.bursts, clear.preambles, clear.corrupted_packets) == (0, 60, 60, 0)
    assert clear.goodput_bps == pytest.approx(320 * rate_hz / (burst_len + 100))
    assert clear.goodput_bps_low == pytest.approx(clear.goodput_bps * 0.025 ** (1 / 60))
    assert clear.ebn0_db == pytest.approx(30 + 10 * np.log10(burst_len / 320))
    assert (lost.per, lost.goodput_bps, lost.preambles) == (1, 0, 0)


def test_a_carrier_beyond_the_search_is_not_acquired():
    scenario = simulation.PacketScenario.from_preset("vehicular", 40)
    near, far = (
        simulation.simulate(
            replace(scenario, impairments=otfs.Impairments(carrier_offset_hz=hz)), 20, frames=10
        ).points[0]
        for hz in (50e3, 300e3)
    )
    assert (near.per, far.per) == (0, 1)


def test_counts_depend_on_the_seed_but_not_on_the_workers_or_earlier_batches():
    scenario = replace(SMALL, impairments=otfs.Impairments(phase_noise_hz=1, dc_offset=0.05))
    one, three, other = (
        simulation.simulate(scenario, [9, 6], frames=120, workers=workers, seed=seed).points
        for workers, seed in [(1, 0), (3, 0), (1, 1)]
    )
    assert one == three != other
    assert 0 < one[1].per < 1


def test_batches_and_air_time_follow_the_bursts_that_are_made(monkeypatch):
    one_packet = packets._next_burst

    def two_packets(transmitter, backlog):
        parts = [one_packet(transmitter, backlog) for _ in range(min(2, len(backlog)))]
        return np.concatenate([*parts, np.zeros(7, np.complex64)])

    monkeypatch.setattr(packets, "_next_burst", two_packets)
    (point,) = simulation.simulate(SMALL, -20, frames=1000, errors=1, workers=1).points
    assert (point.packets, point.bursts) == (100, 50)
    samples = 100 * SMALL.link.burst_len(40) + 50 * 7
    assert point.air_time_s == pytest.approx(samples / SMALL.link.sample_rate_hz)


@pytest.mark.parametrize("run_length", [1.25, 8])
def test_the_interval_covers_the_rate_when_losses_come_in_runs(run_length):
    """Losses from a two-state Markov chain, which at 1.25 are independent."""
    rng, per = np.random.default_rng(0), 0.2
    lost = np.empty((200, 10, 50), bool)
    lost[..., 0] = rng.random((200, 10)) < per
    for index in range(1, 50):
        chance = np.where(lost[..., index - 1], 1 - 1 / run_length, per / (1 - per) / run_length)
        lost[..., index] = rng.random((200, 10)) < chance
    counters, points = {"preambles": 0, "header_errors": 0, "retries": 0}, []
    for batches in lost:
        tallies = [packet_points.PacketTally.of_batch(~b, 0, [1], counters, 0) for b in batches]
        points.append(packet_points.summarize_packets(sum(tallies[1:], tallies[0]), 0, 1, 0, 1))
    assert np.mean([point.per_low < per < point.per_high for point in points]) > 0.92
    width = np.mean([point.per_high - point.per_low for point in points])
    assert width < 1.3 * 2 * 1.96 * np.std([point.per for point in points])


def test_a_checkpoint_is_resumed_only_by_the_same_scenario(tmp_path, monkeypatch):
    options = {"frames": 60, "checkpoint": tmp_path / "kept"}
    whole = simulation.simulate(SMALL, 6, **options)
    monkeypatch.setattr(workers, "run_batch", lambda *_: 1 / 0)
    assert simulation.simulate(SMALL, 6, **options) == whole
    window = otfs.windows.sine(SMALL.link.frame)
    for change in [
        {"packet_bytes": 41},
        {"gap_samples": 1},
        {"thorough": True},
        {"impairments": otfs.Impairments(carrier_offset_hz=1)},
        {"link": SMALL.link.replace(tx_window=window)},
    ]:
        with pytest.raises(ZeroDivisionError):
            simulation.simulate(replace(SMALL, **change), 6, **options)


def test_the_command_gives_what_python_gives_and_stores_it(run_otfs):
    flags = "--preset paper --packet-bytes 40 --snr 6,30 --frames 50"
    expected = simulation.simulate(SMALL, [6, 30], frames=50)
    printed = points_of(run_otfs, f"{flags} -o a.json")
    assert [point["goodput_bps"] for point in printed] == expected.column("goodput_bps")
    assert [point["fer"] for point in printed] == expected.column("per")
    assert simulation.load("a.json")[0].points == expected.points
    assert json.loads(Path("a.json").read_text())["version"] == 2

    status, output, _ = run_otfs(f"simulate {flags} -o b.csv --compare a.json --plot b.svg")
    assert status == 0
    assert "goodput Mb/s" in output
    assert "Packet error rate" in Path("b.svg").read_text()
    rows = csv.DictReader(Path("b.csv").read_text().splitlines())
    assert [float(row["per"]) for row in rows] == expected.column("per")

    status, _, errors = run_otfs("simulate --preset paper --compare a.json --plot c.png")
    assert status == 2
    assert "is of packets, whose SNR is not that of frames" in errors


def test_frames_and_packets_share_a_json_file_but_no_table(tmp_path):
    scenarios = (SMALL, simulation.Scenario.from_preset("paper"))
    curves = simulation.simulate_all(simulation.Sweep(one, [10], frames=5) for one in scenarios)
    simulation.save(curves, tmp_path / "both.json")
    assert simulation.load(tmp_path / "both.json") == curves
    with pytest.raises(ValueError, match="different columns"):
        simulation.save(curves, tmp_path / "both.csv")


@pytest.mark.parametrize("mode", ["--snr 17", "--snr 14 --packet-bytes 130"])
def test_a_link_file_stands_for_its_flags(run_otfs, mode):
    link = otfs.preset("paper").replace(modulation="16qam", code_rate="3/4", detector="mmse")
    otfs.save_link("link.yaml", link.replace(tx_window=otfs.windows.sine(link.frame)))
    sweep_flags = f"{mode} --frames 50"
    flags = "--preset paper --modulation 16qam --code-rate 3/4 --detector mmse --tx-window sine"
    (point,) = points_of(run_otfs, f"{sweep_flags} --link link.yaml")
    assert [point] == points_of(run_otfs, f"{sweep_flags} {flags}")
    assert 0 < point["fer"] < 1
    (robust,) = points_of(run_otfs, f"{sweep_flags} --link link.yaml --modulation bpsk")
    assert robust["fer"] < point["fer"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--packet-bytes 0", "packet_bytes"),
        ("--packet-bytes 65536", "packet_bytes"),
        ("--packet-bytes 9 --gap -1", "gap_samples"),
        ("--packet-bytes 9 --waveform ofdm", "--waveform ofdm is for frames"),
        ("--packet-bytes 9 --window optimal", "--window optimal is for frames"),
        ("--packet-bytes 9 --known-noise", "--known-noise is for frames"),
        ("--packet-bytes 9 --iterations 3", "--iterations is for frames"),
        ("--packet-bytes 9 --window dc-tx --tx-window sine", "either"),
        ("--packet-bytes 9 --estimator perfect", "estimator"),
        ("--packet-bytes 9 --pilot none", "pilot"),
        ("--packet-bytes 9 --preamble-repeats 99", "preamble_repeats"),
        ("--preamble-repeats 5", "needs --packet-bytes"),
        ("--gap 5", "needs --packet-bytes"),
        ("--detector auto", "needs --packet-bytes"),
        ("--preset vehicular --link a.yaml", "not allowed with"),
    ],
)
def test_flags_that_cannot_work_are_refused_in_one_line(run_otfs, flags, cause):
    status, _, errors = run_otfs(f"simulate {flags}")
    assert status == 2
    (line,) = errors.splitlines()
    assert cause in line


def test_window_takes_a_links_frame_and_windows(run_otfs):
    link = otfs.preset("vehicular")
    otfs.save_link("link.yaml", link.replace(tx_window=otfs.windows.hann(link.frame)))
    report = json.loads(run_otfs("window hann --link link.yaml --json")[1])
    assert report["frame"] == link.frame.to_dict()
    named, own = report["windows"]
    assert own["name"] == "link's TX"
    assert own["real"] == pytest.approx(named["real"], abs=1e-6)
