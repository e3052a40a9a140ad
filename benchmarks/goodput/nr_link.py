"""A 5G NR uplink (PUSCH) from Sionna, through our emulator, in its best layout and MCS."""

import functools
import itertools
from collections.abc import Iterator
from dataclasses import asdict

import nr_slots
import numpy as np
from cases import MAP, Case
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window.simulation.sums import binomial_interval
from mode_search import Candidate, Effort, Result, best_mode
from nr_slots import Layout
from numpy.typing import NDArray
from sionna_process import Sionna

#: In half milliseconds, so that every spacing meets the same fading.
CURVE_EFFORT = Effort(probe=100, search=100, report=800)
MAP_EFFORT = Effort(probe=24, search=24, report=160)
# In the map's first case the channel is slow and flat, so a whole run meets only one fade.
FLAT_MAP_EFFORT = Effort(probe=64, search=64, report=200)
# Fading starts afresh this often, so that a slow channel gives many independent draws.
_RUN_HALF_MS = 2

# (table, index) of TS 38.214 §5.1.3.1, rising in rate: table 3 below table 1, and table 2 above.
_MCS_LADDER = (
    [(3, index) for index in range(6)]
    + [(1, index) for index in range(29) if index != 17]
    + [(2, index) for index in range(21, 28)]
)
_SPACINGS = ((15, False), (30, False), (60, False), (60, True))
# The ranking takes a real code and constellation to need this much more SNR than Shannon's bound.
_CODING_GAP = 10 ** (2 / 10)
# Besides the best layout of each spacing, if it is within this share of the best of all.
_BEST_LAYOUTS, _RIVAL_SHARE = 2, 0.8


def _layouts(case: Case) -> Iterator[Layout]:
    for (khz, extended), *dmrs in itertools.product(_SPACINGS, "AB", (1, 2), (1, 2, 3, 4)):
        yield Layout(khz, extended, int(case.bandwidth_hz // (12e3 * khz)), *dmrs)


def _cell_noise(case: Case) -> float:
    """The noise in a cell of unit power, at the link's SNR."""
    return float(10 ** (-case.snr_db / 10) * case.bandwidth_hz / case.sample_rate_hz)


@functools.cache
def _pilot_mask(sionna: Sionna, layout: Layout) -> NDArray[np.bool_]:
    return sionna.ask("pilots", {"layout": asdict(layout)})


@functools.cache
def _block_bits(sionna: Sionna, layout: Layout, table: int, mcs: int) -> int:
    return int(sionna.ask("block", {"layout": asdict(layout), "table": table, "mcs": mcs}))


def _predicted_bps(sionna: Sionna, case: Case, layout: Layout) -> float:
    """The Rayleigh capacity of the data cells, with the LMMSE estimate's error counted as noise."""
    known, pilots = nr_slots.statistics(layout, case.model), _pilot_mask(sionna, layout)
    noise = _cell_noise(case) + known.interference
    symbols, carriers = np.nonzero(pilots)
    cross = known.time[:, None, symbols] * known.frequency[None, :, carriers]
    weights = np.linalg.solve(cross[pilots] + noise * np.eye(len(symbols)), cross[~pilots].conj().T)
    found = np.einsum("dp,pd->d", cross[~pilots], weights).real
    snr = found / (known.frequency[0, 0].real - found + noise) / _CODING_GAP
    fades = -np.log((np.arange(32) + 0.5) / 32)
    return float(np.log2(1 + np.outer(snr, fades)).mean(axis=1).sum() / layout.slot_s)


def candidate(sionna: Sionna, case: Case, layout: Layout, table: int, mcs: int) -> Candidate:
    settings = {"layout": asdict(layout), "table": table, "mcs": mcs}
    block_bits = _block_bits(sionna, layout, table, mcs)
    offered_bps = block_bits / layout.slot_s

    def run(half_ms: int, seed: int) -> Result:
        runs, run_slots = half_ms // _RUN_HALF_MS, round(_RUN_HALF_MS * 0.5e-3 / layout.slot_s)
        bits = np.random.default_rng(seed).integers(2, size=(runs * run_slots, block_bits))
        known, noise = nr_slots.statistics(layout, case.model), _cell_noise(case)
        emulator = otfs.kernel.ChannelEmulator(
            case.model, nr_slots.SAMPLE_RATE_HZ, noise_variance=noise
        )
        received = []
        for index, grids in enumerate(np.split(sionna.ask("transmit", settings, bits=bits), runs)):
            emulator.restart(seed, index)
            samples = emulator.apply(nr_slots.modulate(layout, grids))
            received.append(nr_slots.demodulate(layout, samples, run_slots, known.lag))
        decoded = sionna.ask(
            "receive",
            settings,
            grids=np.concatenate(received),
            noise_variance=noise + known.interference,
            time=known.time,
            frequency=known.frequency,
        )
        lost = int(np.any(decoded != bits, axis=1).sum())
        # The slots of one run may share a fade, so the runs are counted as the trials.
        least, most = binomial_interval(lost / run_slots, runs)
        goodput, low, high = (offered_bps * (1 - x) for x in (lost / len(bits), most, least))
        name = f"{layout}, MCS {mcs} of table {table}"
        return Result(name, settings, goodput, low, high, len(bits), lost)

    return Candidate(offered_bps, run)


def best(sionna: Sionna, case: Case) -> Result:
    """Ranks all layouts by a formula, and searches the MCS of the likeliest few by simulation."""
    predicted = {layout: _predicted_bps(sionna, case, layout) for layout in _layouts(case)}
    ranked = sorted(predicted, key=predicted.__getitem__, reverse=True)
    top_bps = predicted[ranked[0]]
    of_spacing = {(one.spacing_khz, one.extended_prefix): one for one in reversed(ranked)}
    rivals = [one for one in of_spacing.values() if predicted[one] >= _RIVAL_SHARE * top_bps]
    ladders = [
        [candidate(sionna, case, layout, *mcs) for mcs in _MCS_LADDER]
        for layout in ranked
        if layout in ranked[:_BEST_LAYOUTS] + rivals
    ]
    effort = CURVE_EFFORT
    if case in MAP:
        effort = FLAT_MAP_EFFORT if case == MAP[0] else MAP_EFFORT
    return best_mode(ladders[:1], 0.8 * top_bps, effort, rivals=ladders[1:])
