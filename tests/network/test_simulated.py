"""The two-way link over the real transmitter, channel and receiver, in simulated time."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import simulation
from gnuradio.otfs_window.network.simulated import SimulatedLink

LINK = otfs.preset("mobile")
FAST_EVA = otfs.channels.profile("EVA", 1853)


def goodput_mbps(air, transfer, span_s):
    end_s, size = air.now_s + span_s, 0
    while air.now_s < end_s:
        size += sum(map(len, next(transfer)))
    return 8e-6 * size / span_s


def test_the_goodput_follows_a_step_in_snr():
    air = SimulatedLink(LINK, FAST_EVA, 20, seed=2)
    transfer = air.transfer(itertools.repeat(bytes(1500)))
    goodput_mbps(air, transfer, 0.2)
    # The best fixed modes give about 1.5 and 5.5 Mb/s.
    for snr_db, least_mbps in ((5, 1.15), (20, 4.2)):
        air.set_snr_db(snr_db)
        goodput_mbps(air, transfer, 0.3)
        assert goodput_mbps(air, transfer, 0.3) > least_mbps


def test_increments_carry_a_mode_that_never_decodes_alone():
    link, noise = LINK.replace(mcs=11), otfs.channels.awgn()
    settings = {"link": link, "packet_bytes": 1500, "channel": noise}
    one_way, two_way = (
        simulation.simulate(kind(**settings), [6.5], frames=60, workers=1).points[0]
        for kind in (simulation.PacketScenario, simulation.TwoWayScenario)
    )
    assert one_way.per == 1
    assert two_way.per == two_way.corrupted_packets == 0
    assert two_way.goodput_bps_low < two_way.goodput_bps < two_way.goodput_bps_high
    # Over the occupied 1.44 MHz, Shannon's limit is 4.0 Mb/s.
    assert 1.4e6 < two_way.goodput_bps < 4e6


def test_a_second_antenna_raises_the_goodput(run_otfs):
    words = "loopback --two-way --channel EVA --snr 0 --bytes 30000 --json --antennas"
    one, two = (json.loads(run_otfs(words, count)[1])["goodput_bps"] for count in "12")
    assert two > 1.3 * one


def test_loopback_keeps_a_whole_copy(run_otfs):
    Path("sent.bin").write_bytes(content := np.random.default_rng(0).bytes(30_000))
    status, out, _ = run_otfs("loopback --two-way --channel EVA --snr 3 --json sent.bin copy.bin")
    assert status == 0
    assert Path("copy.bin").read_bytes() == content
    assert 0.5e6 < json.loads(out)["goodput_bps"] < 1.3e6


def test_loopback_fails_when_nothing_is_heard(run_otfs, monkeypatch):
    monkeypatch.setattr("gnuradio.otfs_window.network.simulated.DEFAULT_GIVE_UP_S", 0.2)
    Path("sent.bin").write_bytes(b"x")
    status, out, _ = run_otfs("loopback --two-way --snr -30 sent.bin copy.bin")
    assert (status, out) == (1, "FAILED: the two ends never heard each other\n")
    assert [path.name for path in Path().iterdir()] == ["sent.bin"]


def test_the_simulator_repeats_and_stores_a_run(run_otfs):
    words = "simulate --preset mobile --two-way --packet-bytes 500 --packets 30 --snr 10 --json"
    first, second, resumed = (
        json.loads(run_otfs(words, *more)[1])
        for more in ([], ["--checkpoint", "run"], ["--checkpoint", "run", "-o", "run.json"])
    )
    assert first == second == resumed
    assert Path("run").read_text().count('"batch"') == 1
    assert simulation.load("run.json")[0].points[0].goodput_bps == first[0]["goodput_bps"] > 1e6


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("loopback --two-way --preset vehicular", "needs air format 2"),
        ("loopback --two-way --modulation 16qam", "use --mcs"),
        ("loopback --two-way --gap 5", "--gap"),
        ("simulate --preset mobile --two-way", "needs --packet-bytes"),
        ("simulate --preset mobile --two-way --packet-bytes 9 --gap 5", "no gap"),
    ],
)
def test_what_cannot_apply_is_refused(run_otfs, words, cause):
    status, _, err = run_otfs(words)
    assert status == 2
    assert cause in err
