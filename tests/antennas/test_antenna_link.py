"""Packets on several antennas, in both air formats."""

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import kernel, simulation
from link.air import FAST_EVA, payloads

MOBILE = otfs.preset("mobile")
FORMATS = pytest.mark.parametrize("preset", ["vehicular", "mobile"])


def heard(link, sent, snr_db, model=FAST_EVA, seed=1, **options):
    transmitter = kernel.PacketTransmitter(link)
    bursts = [np.atleast_2d(transmitter.burst(payload, i)) for i, payload in enumerate(sent)]
    silence = np.zeros((link.transmit_antennas, 333))
    channel = otfs.AntennaChannel(
        model,
        link.sample_rate_hz,
        link.antennas,
        link.transmit_antennas,
        seed=seed,
        noise_variance=link.burst_power * 10 ** (-snr_db / 10),
        **options,
    )
    return channel.apply(np.hstack([silence, *bursts, silence]))


def receive(link, samples, pieces=1, threads=1):
    receiver = kernel.PacketReceiver(link, threads)
    packets = [p for piece in np.array_split(samples, pieces, 1) for p in receiver.process(piece)]
    return [payload for _, payload in packets + receiver.finish()], receiver.take_reports()


def mean_of(reports, name):
    return np.mean([report[name] for report in reports])


def interferer(link, level_db=10):
    amplitude = np.sqrt(link.burst_power) * 10 ** (level_db / 20)
    return otfs.Impairments(interferers=[otfs.Interferer("noise", amplitude)])


@FORMATS
@pytest.mark.parametrize(("antennas", "snr_db"), [(2, 2), (4, -0.5)])
def test_antennas_decode_together_what_one_cannot(preset, antennas, snr_db):
    link = otfs.preset(preset).replace(antennas=antennas, code_rate="2/3")
    sent = payloads(8, 1100)
    samples = heard(link, sent, snr_db)
    assert len(receive(link, samples)[0]) >= 7
    assert len(receive(link.replace(antennas=1), samples[:1])[0]) <= 1


@FORMATS
def test_antennas_may_differ_in_level_noise_and_phase_and_each_is_reported(preset):
    link, sent = otfs.preset(preset).replace(antennas=2), payloads(6, 600)
    ray = otfs.channels.awgn()
    samples = np.array([heard(link, sent, 14, ray)[0], 0.01j * heard(link, sent, 8, ray)[1]])
    received, reports = receive(link, samples)
    assert received == sent
    level_db = 10 * np.log10(link.burst_power)
    assert mean_of(reports, "antenna0_level_db") == pytest.approx(level_db, abs=1)
    assert mean_of(reports, "antenna1_level_db") == pytest.approx(level_db - 39.4, abs=1)
    assert mean_of(reports, "antenna0_snr_db") == pytest.approx(14, abs=1)
    assert mean_of(reports, "antenna1_snr_db") == pytest.approx(8, abs=1)
    assert mean_of(reports, "combined_snr_db") == pytest.approx(15, abs=1)


@FORMATS
@pytest.mark.parametrize("dead", [0, 1])
@pytest.mark.parametrize("fault", ["silent", "loud noise", "nan", "a copy"])
def test_one_antenna_may_be_useless(preset, dead, fault):
    link, sent = otfs.preset(preset).replace(antennas=2), payloads(3, 500)
    samples = heard(link, sent, 12)
    samples[dead] = {
        "silent": 0,
        "loud noise": kernel.Random(0).gaussian(samples.shape[1], 100),
        "nan": np.nan,
        "a copy": samples[1 - dead],
    }[fault]
    received, reports = receive(link, samples)
    assert received == sent
    assert all(np.isfinite(v) for r in reports for v in r.values() if isinstance(v, float))
    if fault != "a copy":
        assert mean_of(reports, f"antenna{dead}_snr_db") < 0


@FORMATS
def test_an_interferer_from_one_direction_is_nulled(preset):
    link, sent = otfs.preset(preset).replace(antennas=2), payloads(12, 500)
    samples = heard(link, sent, 20, impairments=interferer(link))
    received, reports = receive(link, samples)
    assert received == sent
    assert mean_of(reports, "snr_db") < -5
    assert mean_of(reports, "combined_snr_db") > 13
    assert receive(link.replace(antennas=1), samples[:1])[0] == []


@FORMATS
def test_noise_and_an_interferer_alone_give_no_preamble(preset):
    link = otfs.preset(preset).replace(antennas=3)
    channel = otfs.AntennaChannel(
        FAST_EVA, link.sample_rate_hz, 3, noise_variance=1e-3, impairments=interferer(link)
    )
    assert receive(link, channel.apply(np.zeros(500_000))) == ([], [])


@FORMATS
def test_pieces_and_threads_change_nothing(preset):
    link, sent = otfs.preset(preset).replace(antennas=2), payloads(5, 700)
    samples = heard(link, sent, 12, impairments=otfs.Impairments(carrier_offset_hz=21e3))
    # Only this antenna's conditioner has to hold samples back.
    samples[1] += np.exp(0.7j * np.arange(samples.shape[1]))
    results = receive(link, samples), receive(link, samples, pieces=97, threads=3)
    figures = [[{k: v for k, v in r.items() if k != "header"} for r in each[1]] for each in results]
    assert results[0][0] == results[1][0] == sent
    assert figures[0] == figures[1]


@pytest.mark.parametrize("antennas", [2, 4])
def test_two_layers_nearly_halve_the_air_time_at_the_same_power(antennas):
    one, sent = MOBILE.replace(mcs=8), payloads(3, 6000)
    two = one.replace(layers=2, antennas=antennas)
    burst = kernel.PacketTransmitter(two).burst(sent[0])
    assert burst.shape == (2, two.burst_len(6000))
    assert burst.shape[1] < 0.6 * one.burst_len(6000)
    assert np.sum(abs(burst) ** 2) / burst.shape[1] == pytest.approx(one.burst_power, rel=0.05)
    received, reports = receive(one.replace(antennas=antennas), heard(two, sent, 15))
    assert received == sent
    assert {report["layers"] for report in reports} == {2}


def test_a_second_transmit_antenna_gives_a_lone_receiver_diversity():
    flat = otfs.ChannelModel([otfs.Tap(doppler_hz=70, fading=True)])

    def loss(count):
        link = MOBILE.replace(transmit_antennas=count, max_burst_s=2e-3)
        scenario = simulation.PacketScenario(
            link=link, packet_bytes=100, channel=flat, gap_samples=4000
        )
        return simulation.simulate(scenario, [12], frames=600, seed=1, workers=1).points[0].per

    assert loss(2) < loss(1) / 2


@pytest.mark.parametrize(
    ("preset", "changes", "words"),
    [
        ("vehicular", {"layers": 2}, "air format 2"),
        ("vehicular", {"transmit_antennas": 2}, "air format 2"),
        ("mobile", {"layers": 2, "transmit_antennas": 1}, "two transmit_antennas"),
        ("mobile", {"antennas": 5}, "antennas"),
    ],
)
def test_impossible_links_are_refused(preset, changes, words):
    with pytest.raises(ValueError, match=words):
        otfs.preset(preset).replace(**changes)


@pytest.mark.parametrize("shape", [(100,), (100, 2), (3, 100)])
def test_samples_of_the_wrong_shape_are_refused(shape):
    with pytest.raises(ValueError, match=r"shape \(2, n\)"):
        kernel.PacketReceiver(MOBILE.replace(antennas=2)).process(np.zeros(shape))
