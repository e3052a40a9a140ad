"""Plan a link for your own carrier, bandwidth and channel.

Chooses the subcarrier spacing, prefix, pilots, burst length and mode of air format 2, and checks
them by a short simulation of the real transmitter and receiver. --save-link writes the result for
the other commands' --link.
"""

import argparse
import json
from typing import Any

from ... import design
from ..._checks import require_range
from ..._words import counted
from ...io.link_file import link_to_document, save_link
from ...io.output import check_output
from ..arguments import flag_of, given_flags, seed
from ..transfers import print_result

EXAMPLE = """otfs plan --carrier-hz 28e9 --bandwidth-hz 50e6 --max-delay-us 0.3 --speed-kmh 300 \\
      --save-link train.yaml
  otfs plan --carrier-hz 2e9 --bandwidth-hz 1e6 --max-delay-us 1.5 --satellite-km 600"""

_JSON_VERSION = 1
_REQUIRED = {
    "carrier_hz": ("HZ", "the middle of the band"),
    "bandwidth_hz": ("HZ", "that the signal occupies; the sample rate is higher"),
    "max_delay_us": ("US", "the delay spread, first path to last"),
}
_SPREAD = {
    "speed_kmh": ("KMH", "among scatterers on every side (default: still)"),
    "doppler_hz": ("HZ", "or the largest shift of a path, either way"),
}
_COMMON = {
    "common_speed_kmh": ("KMH", "at which the ends approach or part"),
    "common_doppler_hz": ("HZ", "or the largest shift, either way"),
    "satellite_km": ("KM", "or the altitude of a satellite, whose whole pass must work"),
}
_OTHERS = {
    "wave_speed": ("M_PER_S", "for the speeds: 1500 in water, 343 in air (default: light's)"),
    "oscillator_ppm": ("PPM", "the most that the two ends' clocks differ (default: 5)"),
    "snr": ("DB", "the link's, at which the mode is chosen (default: 20)"),
    "max_burst_s": ("S", "a limit on the bursts, and so on latency"),
}
_KEYWORDS = {"wave_speed": "wave_speed_m_per_s", "snr": "snr_db"}


def _add_numbers(group: Any, flags: dict[str, tuple[str, str]], **options: Any) -> None:
    for name, (metavar, meaning) in flags.items():
        group.add_argument(flag_of(name), type=float, metavar=metavar, help=meaning, **options)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _add_numbers(parser.add_argument_group("the band and the echoes"), _REQUIRED, required=True)
    for title, flags in (("Doppler spread", _SPREAD), ("a shift common to all paths", _COMMON)):
        _add_numbers(parser.add_argument_group(title).add_mutually_exclusive_group(), flags)
    _add_numbers(parser, _OTHERS)
    parser.add_argument("--seed", type=seed, default=0, help="of the simulation (default: 0)")
    parser.add_argument("--save-link", metavar="FILE.yaml", help="write the link")
    parser.add_argument("--json", action="store_true", help="print the plan as JSON")


def _scaled(value: float, unit: str) -> str:
    for factor, prefix in ((1e9, "G"), (1e6, "M"), (1e3, "k"), (1, ""), (1e-3, "m"), (1e-6, "µ")):
        if value >= factor:
            return f"{value / factor:.4g} {prefix}{unit}"
    return f"{value * 1e9:.4g} n{unit}" if value else f"0 {unit}"


def _lines(plan: design.LinkPlan) -> dict[str, str]:
    link, frame = plan.link, plan.link.frame
    lines = {
        "channel": f"paths within ±{_scaled(plan.doppler_hz, 'Hz')} of a common shift of up to "
        f"±{_scaled(plan.common_shift_hz, 'Hz')}",
        "frame": f"{frame.doppler_bins} × {frame.delay_bins}, subcarriers "
        f"{_scaled(frame.subcarrier_spacing_hz, 'Hz')} apart, at "
        f"{_scaled(link.sample_rate_hz, 'S/s')}",
        "prefix": f"{frame.prefix_len} samples or "
        f"{_scaled(frame.prefix_len / link.sample_rate_hz, 's')}, "
        f"{frame.prefix_len / frame.symbol_len:.1%} of the time",
        "pilots": f"one subcarrier in {frame.delay_bins // frame.pilot_len}",
        "bursts": f"up to {_scaled(link.max_burst_s, 's')}, sought within "
        f"±{_scaled(link.max_carrier_offset_hz, 'Hz')}",
        "mode": f"mcs {link.mcs}: {link.mode.modulation} at rate {link.mode.code_rate:.2f}",
        "simulated": f"{plan.lost_bursts} of {counted(plan.bursts, 'burst')} lost at "
        f"{plan.snr_db:g} dB; goodput {_scaled(plan.goodput_bps, 'b/s')}",
    }
    if not plan.covers_channel:
        lines["note"] = (
            "no frame covers this much delay and Doppler, so the mode is slow at any SNR; "
            "if the paths share most of their shift, give it as --common-speed-kmh"
        )
    return lines


def run(args: argparse.Namespace) -> int:
    if args.save_link is not None:
        check_output(args.save_link)
    given = given_flags(args, [*_REQUIRED, *_SPREAD, *_COMMON, *_OTHERS, "seed"])
    require_range("--max-delay-us", args.max_delay_us, 0, 1e6)
    given["max_delay_s"] = given.pop("max_delay_us") * 1e-6
    plan = design.plan_link(**{_KEYWORDS.get(name, name): value for name, value in given.items()})
    if args.save_link is not None:
        save_link(args.save_link, plan.link)
    if args.json:
        text = json.dumps(
            {"version": _JSON_VERSION, **vars(plan), "link": link_to_document(plan.link)}
        )
    else:
        text = "\n".join(f"{name:11}{words}" for name, words in _lines(plan).items())
    print_result(text, args.save_link)
    return 0
