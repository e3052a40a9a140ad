"""Redraws the manual's error-rate figures from the curves in docs/figures.

./dev python benchmarks/draw_results.py                only draw, and print the stored figures
./dev python benchmarks/draw_results.py --run NAME...  first simulate these panels again, or "all"
"""

import argparse
import os
import shlex
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from gnuradio.otfs_window import _plots, cli, simulation
from gnuradio.otfs_window.simulation.plotting import draw_curve
from PIL import Image

FIGURES = Path(__file__).resolve().parents[1] / "docs" / "figures"


@dataclass(frozen=True)
class Panel:
    title: str
    quantity: str
    level: float  #: the error rate at which curves are compared
    flags: str  #: of `otfs simulate`, for every curve
    curves: dict[str, str]  #: each label's own flags


_WAVEFORMS = {
    "OTFS, subspace, EP": "",
    "OFDM, Wiener, cancellation": "--waveform ofdm",
    "OFDM, Wiener, one tap": "--waveform ofdm --detector mmse",
}
_WITH_PERFECT_CSI = {
    **_WAVEFORMS,
    "OTFS, perfect CSI": "--estimator perfect",
    "OFDM, perfect CSI": "--waveform ofdm --estimator perfect",
}

_WHOLE_FRAME = {"OTFS": "", "OTSM": "--waveform otsm", "AFDM": "--waveform afdm"}
_FIVE = {**_WHOLE_FRAME, "DFT-s-OFDM": "--waveform dft-s-ofdm", "OFDM": "--waveform ofdm"}
_MOBILE_CODED = "--preset mobile --modulation 16qam --code-rate 3/4 --errors 100"


def _coded(modulation: str, rate: str, snr: str, doppler_hz: int, curves: dict[str, str]) -> Panel:
    flags = f"--doppler-hz {doppler_hz} --modulation {modulation} --code-rate {rate} --snr {snr}"
    title = f"{modulation.upper()} {rate}, EVA at {doppler_hz:,} Hz"
    return Panel(title, "fer", 0.05, f"{flags} --errors 200 --frames 1000", curves)


PANELS = {
    "receivers": Panel(
        "The paper's grid and channel, rectangular pulses, QPSK",
        "fer",
        0.01,
        "--preset paper --snr 10:2:20,25,30 --errors 200 --frames 5000",
        {
            "Threshold, MMSE": "--estimator threshold --detector mmse",
            "Threshold, MMSE, TX window": "--estimator threshold --detector mmse --window dc-tx",
            "Subspace, MMSE": "--detector mmse --reestimations 0",
            "Subspace, EP": "--reestimations 0",
            "Subspace, EP, N0 estimated": "--reestimations 0 --no-known-noise",
            "Subspace, EP, re-estimated, N0 estimated": "--no-known-noise",
            "Subspace, EP, TX window": "--window dc-tx --reestimations 0",
            "Matched-filter bound": "--estimator perfect --detector bound",
        },
    ),
    "detectors": Panel(
        "20 × 30, one prefix, five equal paths, perfect CSI, QPSK",
        "ber",
        1e-3,
        "--preset paper --prefix rcp --pilot none --random-paths 5 --consecutive-delays"
        " --power-decay 0 --path-doppler-bins 3 --snr 6:3:18 --errors 500",
        {
            "MMSE": "--detector mmse --frames 5000",
            "SPA, 6 taps": "--detector spa --frames 100",
            "MP": "--detector mp --frames 1000",
            "MRC": "--detector mrc --frames 10000",
            "EP": "--detector ep --frames 10000",
            "Matched-filter bound": "--detector bound --frames 10000",
        },
    ),
    "vehicular": Panel(
        "vehicular, uncoded 16QAM, EVA at 1,853 Hz",
        "ber",
        1e-3,
        "--modulation 16qam --snr 16:2:24,30,40",
        {
            "Subspace, one-tap MMSE": "--reestimations 0 --detector mmse --one-tap --frames 300",
            "Subspace, MMSE": "--reestimations 0 --detector mmse --frames 300",
            "Subspace, EP": "--reestimations 0 --frames 1000",
            "Subspace, EP, re-estimated": "--frames 1000",
            "Perfect CSI, EP": "--estimator perfect --frames 1000",
        },
    ),
    "uncoded": Panel(
        "Uncoded QPSK, EVA at 1,853 Hz", "ber", 1e-2, "--snr 4:4:16,22,30 --frames 300", _WAVEFORMS
    ),
    "qpsk": _coded("qpsk", "1/2", "2:2:8", 1853, _WITH_PERFECT_CSI),
    "16qam": _coded("16qam", "3/4", "14:2:20,24", 1853, _WITH_PERFECT_CSI),
    "64qam": _coded("64qam", "5/6", "21:3:30", 1853, _WAVEFORMS),
    "qpsk-slow": _coded("qpsk", "1/2", "3:3:12", 70, _WAVEFORMS),
    "64qam-slow": _coded("64qam", "5/6", "21:3:30", 70, _WAVEFORMS),
    "waveforms-uncoded": Panel(
        "mobile, uncoded QPSK, perfect CSI",
        "ber",
        1e-2,
        "--preset mobile --estimator perfect --snr 6:3:18 --frames 200",
        _FIVE,
    ),
    "waveforms-one-prefix": Panel(
        "16 × 32, one prefix, five paths, uncoded QPSK, perfect CSI",
        "ber",
        1e-3,
        "--preset paper --doppler-bins 16 --delay-bins 32 --prefix rcp --pilot none"
        " --snr 6:3:18 --frames 600",
        _WHOLE_FRAME,
    ),
    "waveforms-coded": Panel(
        "mobile, 16QAM 3/4, perfect CSI",
        "fer",
        0.1,
        f"{_MOBILE_CODED} --estimator perfect --snr 12:2:18 --frames 300",
        _FIVE,
    ),
    "waveforms-estimated": Panel(
        "mobile, 16QAM 3/4, channel and N0 estimated",
        "fer",
        0.1,
        f"{_MOBILE_CODED} --no-known-noise --turbo-passes 2 --snr 14:2:18 --frames 200",
        _FIVE,
    ),
}
PICTURES = {
    "waveforms": [
        ["waveforms-uncoded", "waveforms-one-prefix"],
        ["waveforms-coded", "waveforms-estimated"],
    ],
    "receivers": [["receivers"]],
    "detectors": [["detectors"]],
    "vehicular": [["vehicular"]],
    "ofdm": [["uncoded", "qpsk"], ["16qam", "64qam"], ["qpsk-slow", "64qam-slow"]],
}


def _otfs(*words: str) -> None:
    if status := cli.main(words):
        raise SystemExit(status)


def _simulate(name: str) -> None:
    panel, curves = PANELS[name], []
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for label, flags in panel.curves.items():
            words = shlex.split(f"{panel.flags} {flags}")
            _otfs("simulate", *words, "--label", label, "-o", "curve.json")
            curves += simulation.load("curve.json")
        os.chdir(FIGURES)
    simulation.save(curves, FIGURES / f"results-{name}.json")


def _print_summary(panel: Panel, curve: simulation.Curve) -> None:
    """The SNR that reaches the panel's level, interpolated in the logarithm, and the cost there."""
    rates = np.array(curve.column(panel.quantity))
    below = np.flatnonzero(rates < panel.level)
    last = below[0] if below.size else len(rates) - 1
    reach = "not reached"
    if below.size and last > 0 and rates[last] > 0:
        pair = [last, last - 1]
        snr_db = np.array(curve.column("snr_db"))[pair]
        reach = f"{np.interp(np.log(panel.level), np.log(rates[pair]), snr_db):.1f} dB"
    print(f"  {curve.label:42} {reach:>12} {curve.points[last].receiver_seconds * 1e3:8.2f} ms")


def _draw(name: str, rows: list[list[str]]) -> None:
    figure, _ = _plots.new_figure(len(rows), len(rows[0]))
    for axes, key in zip(figure.axes, (key for row in rows for key in row), strict=True):
        panel = PANELS[key]
        print(f"{panel.title}: SNR for {panel.quantity.upper()} {panel.level:g}, time for a frame")
        for curve, marker in zip(
            simulation.load(FIGURES / f"results-{key}.json"), "osd^x*+p", strict=False
        ):
            dashes = "--" if "perfect csi" in curve.label.lower() or "bound" in curve.label else "-"
            draw_curve(axes, curve, panel.quantity, marker=marker, linestyle=dashes)
            _print_summary(panel, curve)
        axes.set_title(panel.title)
        axes.legend(fontsize="small", loc="lower right" if key == "vehicular" else "lower left")
    _plots.save(figure, FIGURES / f"results-{name}.png")


def _shrink(picture: Path) -> None:
    with Image.open(picture) as image:
        small = image.convert("RGB").quantize(64, Image.Quantize.FASTOCTREE)
    small.save(picture, optimize=True)


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--run", nargs="+", default=[], choices=[*PANELS, "all"])
    chosen = parser.parse_args().run
    for name in PANELS if "all" in chosen else chosen:
        _simulate(name)
    for name, rows in PICTURES.items():
        _draw(name, rows)
    _otfs("paper", "--redraw", "--output", str(FIGURES))
    for picture in (*FIGURES.glob("paper-*.png"), *FIGURES.glob("results-*.png")):
        _shrink(picture)


if __name__ == "__main__":
    main()
