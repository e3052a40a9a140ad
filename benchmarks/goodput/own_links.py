"""This project's four links, each in its best mode."""

import functools
import math
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

from cases import Case
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import simulation
from gnuradio.otfs_window.simulation.sums import binomial_interval
from mode_search import Candidate, Effort, Result, best_mode

OFFSETS = otfs.Impairments(carrier_offset_hz=45e3, clock_offset_ppm=40)
CODE_RATES = ("1/2", "2/3", "3/4", "5/6")
MODULATIONS = ("bpsk", "qpsk", "16qam", "64qam", "256qam")
_COUNTERS = ("bursts", "preambles", "header_errors", "corrupted_packets")
_SIZING_BURSTS, _SIZING_PACKETS = 24, 40

# A burst lasts up to 20 ms in format 2 and about 5 ms in format 1; a frame lasts 2.4 ms.
FORMAT_2_EFFORT = Effort(probe=6, search=24, report=100)
WIDE_EFFORT = Effort(probe=3, search=10, report=40)
FORMAT_1_EFFORT = Effort(probe=12, search=50, report=200)
FRAME_EFFORT = Effort(probe=16, search=64, report=256)


def _for_fading(effort: Effort, case: Case) -> Effort:
    """Neighbouring bursts share a slow fade, so it takes more of them to tell two modes apart."""
    if case.is_slow:
        return Effort(3 * effort.probe, 4 * effort.search, 2 * effort.report)
    return effort


def _mode_name(settings: dict[str, Any]) -> str:
    if "mcs" in settings:
        return f"MCS {settings['mcs']}"
    return f"{settings['modulation'].upper()} {settings['code_rate']}"


@functools.cache
def _load(preset: str, packet_bytes: int, **settings: Any) -> tuple[float, float]:
    """The packets in a burst sent from a backlog, and the rate offered. A packet may span two."""
    link = otfs.preset(preset).replace(**settings)
    transmitter = otfs.kernel.PacketTransmitter(link)
    queued = samples = bursts = 0
    while bursts < _SIZING_BURSTS and queued < _SIZING_PACKETS:
        while transmitter.has_room():
            transmitter.enqueue(bytes(packet_bytes), queued)
            queued += 1
        samples += len(transmitter.next_burst())
        bursts += 1
    packets = queued - transmitter.queued()
    return packets / bursts, 8 * packet_bytes * packets * link.sample_rate_hz / samples


def packet_candidate(case: Case, preset: str, **settings: Any) -> Candidate:
    link = otfs.preset(preset).replace(**settings)
    packets, offered_bps = _load(preset, case.packet_bytes, **settings)

    def run(bursts: int, seed: int) -> Result:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the map leaves the frame's range on purpose
            scenario = simulation.PacketScenario(
                link=link, packet_bytes=case.packet_bytes, channel=case.model, impairments=OFFSETS
            )
        (point,) = simulation.simulate(
            scenario, case.snr_db, frames=math.ceil(bursts * packets), seed=seed, workers=1
        ).points
        low_bps, high_bps = point.goodput_bps_low, point.goodput_bps_high
        if point.packet_errors == 0:  # a burst's packets share their fate, so bursts are the trials
            low_bps = high_bps * (1 - binomial_interval(0, point.bursts)[1])
        return Result(
            _mode_name(settings),
            settings,
            point.goodput_bps,
            low_bps,
            high_bps,
            point.packets,
            point.packet_errors,
            {name: getattr(point, name) for name in _COUNTERS},
        )

    return Candidate(offered_bps, run, coded=settings.get("code_rate") != "none")


def _frame_candidate(case: Case, **settings: Any) -> Candidate:
    scenario = simulation.Scenario.from_preset(
        "vehicular", channel=case.model, waveform="ofdm", **settings
    )
    frame = scenario.frame
    (first,) = simulation.simulate(scenario, 0, frames=1, workers=1).points
    # The simulator's SNR is 1 / N0, so its Eb/N0 at 0 dB is the energy of a bit. A prefix has the
    # power of its symbol, so the frame's power is its energy over the samples outside the prefixes.
    power_db = first.ebn0_db + 10 * math.log10(first.bits / (frame.doppler_bins * frame.fft_size))
    offered_bps = first.bits * frame.sample_rate_hz / frame.frame_len

    def run(frames: int, seed: int) -> Result:
        (point,) = simulation.simulate(
            scenario, case.snr_db - power_db, frames=frames, seed=seed, workers=1
        ).points
        goodput, low, high = (
            offered_bps * (1 - fer) for fer in (point.fer, point.fer_high, point.fer_low)
        )
        return Result(
            _mode_name(settings), settings, goodput, low, high, point.frames, point.frame_errors
        )

    return Candidate(offered_bps, run)


def _pairs(
    modulations: Iterable[str], rates: Sequence[str] = CODE_RATES
) -> list[list[dict[str, Any]]]:
    return [[{"modulation": m, "code_rate": rate} for rate in rates] for m in modulations]


def _rising(ladder: Iterable[Candidate]) -> list[Candidate]:
    """Without the modes that rounding to whole frames makes no faster than a more robust one."""
    kept: list[Candidate] = []
    for candidate in ladder:
        if not kept or candidate.offered_bps > kept[-1].offered_bps:
            kept.append(candidate)
    return kept


def _best_of_pairs(ladders: list[list[Candidate]], guess_bps: float, effort: Effort) -> Result:
    ladders.sort(key=lambda ladder: min(abs(one.offered_bps - guess_bps) for one in ladder))
    return best_mode(ladders, guess_bps, effort)


def _mcs_ladder(case: Case, **settings: Any) -> list[Candidate]:
    return [packet_candidate(case, case.preset, mcs=k, **settings) for k in range(len(otfs.MODES))]


def format_2(case: Case) -> Result:
    effort = FORMAT_2_EFFORT if case.preset == "mobile" else WIDE_EFFORT
    return best_mode([_mcs_ladder(case)], 0.52 * case.capacity_bps, _for_fading(effort, case))


def format_2_ofdm(case: Case) -> Result:
    """The ladder was made for the spread link, so denser constellations are tried as well."""
    ladders = [_mcs_ladder(case, spreading=False)] + [
        [packet_candidate(case, case.preset, spreading=False, **pair) for pair in pairs]
        for pairs in _pairs(MODULATIONS[2:])
    ]
    return best_mode(ladders, 0.48 * case.capacity_bps, _for_fading(FORMAT_2_EFFORT, case))


def format_1(case: Case) -> Result:
    """Uncoded modes count too: only uncoded 64QAM fits 1,500 bytes into one frame."""
    ladders = [
        _rising(packet_candidate(case, "vehicular", **pair) for pair in pairs)
        for pairs in _pairs(MODULATIONS[:-1], (*CODE_RATES, "none"))
    ]
    return _best_of_pairs(ladders, 0.3 * case.capacity_bps, _for_fading(FORMAT_1_EFFORT, case))


def frame_ofdm(case: Case) -> Result:
    ladders = [[_frame_candidate(case, **pair) for pair in pairs] for pairs in _pairs(MODULATIONS)]
    return _best_of_pairs(ladders, 0.42 * case.capacity_bps, FRAME_EFFORT)
