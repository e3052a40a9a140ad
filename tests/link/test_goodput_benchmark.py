"""The parts of benchmarks/goodput that need no Sionna."""

import importlib
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import otfs_window as otfs

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def script(monkeypatch):
    """Imports one of the benchmark's modules, whose plain names must not outlive the test."""
    directory = ROOT / "benchmarks" / "goodput"
    monkeypatch.syspath_prepend(directory)
    yield importlib.import_module
    for path in directory.glob("[a-z]*.py"):
        sys.modules.pop(path.stem, None)


@pytest.mark.parametrize(
    ("spacing_khz", "extended", "spread_ns", "doppler_hz"),
    [
        (15, False, 100, 1853),
        (30, False, 1000, 4000),
        (60, False, 3000, 100),
        (60, True, 1000, 8000),
    ],
)
def test_nr_is_told_the_statistics_that_the_emulator_has(
    script, spacing_khz, extended, spread_ns, doppler_hz
):
    slots = script("nr_slots")
    layout = slots.Layout(spacing_khz, extended, 120 // spacing_khz, "A", 1, 3)
    model = otfs.channels.profile("TDL-C", doppler_hz, delay_spread_s=spread_ns * 1e-9)
    known = slots.statistics(layout, model)
    emulator = otfs.kernel.ChannelEmulator(model, slots.SAMPLE_RATE_HZ)
    random, count = np.random.default_rng(0), spacing_khz // 15
    ratios = []
    for run in range(300):
        sent = 1j ** random.integers(4, size=(count, layout.symbols, len(layout.subcarriers)))
        samples = slots.modulate(layout, sent)
        assert len(samples) == 1e-3 * slots.SAMPLE_RATE_HZ
        emulator.restart(0, run)
        ratios.extend(slots.demodulate(layout, emulator.apply(samples), count, known.lag) / sent)
    ratios = np.array(ratios)
    ratios /= np.sqrt(np.mean(np.abs(ratios) ** 2))

    # The interference is uncorrelated between cells, so it shows only on the diagonals.
    symbols, carriers = ratios.shape[1:]
    frequency = np.einsum("snk,snl->kl", ratios, ratios.conj()) / (len(ratios) * symbols)
    time = np.einsum("snk,smk->nm", ratios, ratios.conj()) / (len(ratios) * carriers)
    expected = known.frequency + known.interference * np.eye(carriers)
    assert np.abs(frequency - expected).max() < 0.15
    expected = (1 - known.interference) * known.time + known.interference * np.eye(symbols)
    assert np.abs(time - expected).max() < 0.15
    step_power = np.mean(np.abs(np.diff(ratios, axis=2)) ** 2)
    predicted = 2 * (1 - known.frequency[0, 1].real)
    assert step_power == pytest.approx(predicted, rel=0.25)


@pytest.mark.parametrize("guess_bps", [1, 7, 19])
def test_the_search_finds_the_peak_and_reports_on_another_seed(script, guess_bps):
    search, seeds = script("mode_search"), []

    def candidate(name, offered_bps, limit_bps):
        def run(count, seed):
            seeds.append(seed)
            lost = round(count * np.clip((offered_bps - limit_bps) / 4, 0, 1))
            bps = offered_bps * (1 - lost / count)
            return search.Result(f"{name} {offered_bps}", {}, bps, bps, bps, count, lost)

        return search.Candidate(offered_bps, run)

    poor, good = (
        [candidate(name, bps, limit_bps) for bps in range(1, 20)]
        for name, limit_bps in (("poor", 9), ("good", 11))
    )
    effort = search.Effort(4, 8, 100)
    for ladders, rivals in (([poor, good], []), ([good, poor], []), ([poor], [good])):
        seeds.clear()
        result = search.best_mode(ladders, guess_bps, effort, rivals)
        assert (result.mode, result.sent) == ("good 11", 100)
        assert seeds[-1] not in seeds[:-1]


def test_a_hopeless_uncoded_mode_does_not_hide_faster_coded_ones(script):
    search = script("mode_search")

    def candidate(name, offered_bps, works, coded=True):
        def run(count, _):
            bps, lost = (offered_bps, 0) if works else (0, count)
            return search.Result(name, {}, bps, bps, bps, count, lost)

        return search.Candidate(offered_bps, run, coded)

    sparse = [candidate("sparse", 1, True), candidate("uncoded", 2, False, coded=False)]
    dense = [candidate("dense", 8, True)]
    assert search.best_mode([sparse, dense], 1, search.Effort(4, 8, 100)).mode == "dense"


def test_the_page_shows_the_stored_results(script):
    for path, tables in script("tables").PAGES.items():
        page = (ROOT / path).read_text("utf-8")
        for name, table in tables.items():
            assert "\n".join(table()) in page, f"{name}: run ./dev python benchmarks/goodput"


@pytest.mark.parametrize("text", ['{"version": 2, "results": {}}', "[]", "{", '{"version": 1}'])
def test_other_results_are_refused(script, monkeypatch, tmp_path, text):
    stored = script("stored")
    monkeypatch.setattr(stored, "DIRECTORY", tmp_path)
    (tmp_path / "nr.json").write_text(text)
    with pytest.raises(SystemExit, match=r"nr\.json is not a file of goodput results"):
        stored.load("nr")
