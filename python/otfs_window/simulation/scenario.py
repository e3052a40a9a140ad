"""What is simulated: everything about a link but its SNR."""

import hashlib
import json
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _tables, channels, windows
from .._checks import require_range
from .._installation import VERSION
from .._native import ChannelModel, FrameFormat, Impairments, Window, kernel
from ..presets import RADIO_DOPPLER_HZ, RADIO_PROFILE, preset, preset_frame
from .points import Point, Tally, summarize

WAVEFORMS = ("otfs", "ofdm")
WINDOWS = ("rect", "dc-tx", "dc-rx", "optimal")
#: For each waveform.
ESTIMATORS = {"otfs": ("perfect", *_tables.ESTIMATORS), "ofdm": ("perfect", "wiener")}
DETECTORS = {"otfs": (*_tables.DETECTORS, "bound"), "ofdm": ("mmse", "pic")}

_DEFAULT_METHODS = {"otfs": ("subspace", "ep"), "ofdm": ("wiener", "pic")}
_PAPER_PATH_COUNTS = {"paper": 5, "paper-spa": 2}
_AFFORDABLE_SPA_TAPS = {"bpsk": 12, "qpsk": 6, "16qam": 3, "64qam": 2}


def _require_choice(name: str, value: str, choices: tuple[str, ...], context: str = "") -> None:
    if value not in choices:
        raise ValueError(f"{context}{name} must be one of {', '.join(choices)}; got {value!r}")


def _rule_for(option: str, detector: str) -> tuple[bool, str]:
    """Whether the detector reads the option, and which do."""
    *others, last = readers = _tables.detectors_with(option)
    return detector in readers, f"{', '.join(others)} and {last}"


def preset_channel(name: str) -> ChannelModel:
    """The channel that a preset is made for."""
    if name in _PAPER_PATH_COUNTS:
        return channels.random_paths(_PAPER_PATH_COUNTS[name])
    return channels.profile(RADIO_PROFILE, RADIO_DOPPLER_HZ)


def fingerprint(described: dict[str, Any]) -> str:
    """Names a scenario in a checkpoint. Another version of the module may count otherwise."""
    text = json.dumps([VERSION, described], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A transmitter, a channel and a receiver. Each frame meets a fresh draw of the channel.

    An option that does not apply is refused, so a result never claims what was not simulated.
    """

    frame: FrameFormat
    channel: ChannelModel
    impairments: Impairments | None = None  #: not corrected, and unknown even to perfect CSI
    modulation: str = "qpsk"
    code_rate: str = "none"  #: one LDPC message fills each frame
    waveform: str = "otfs"

    window: str = "rect"  #: one of the paper's cases, WINDOWS
    tx_window: Window | None = None  #: any other, on a side that `window` leaves rectangular
    rx_window: Window | None = None

    estimator: str = ""  #: by default the waveform's best, or perfect if the frame has no pilot
    known_noise: bool = True  #: the estimator is told N0
    threshold: float = 3.0  #: of the threshold estimator, in units of √N0
    genie_pilot: bool = False  #: threshold: the pilot is cancelled with the true channel
    reestimations: int = 1  #: subspace: further estimates from the soft decisions

    detector: str = ""  #: by default the waveform's best
    iterations: int = 0  #: here and below, 0 is the detector's own default
    damping: float = 0.0
    taps: int = 0  #: spa and mp; for spa on P random paths, the paper's 3P if affordable
    one_tap: bool = False  #: mmse and ep count the interference between carriers as noise

    ofdm_symbol_spacing: int | None = None  #: the arguments of OfdmFormat
    ofdm_subcarrier_spacing: int | None = None
    ofdm_boost_db: float | None = None
    #: Most further attempts on a coded frame that fails, with the decoder's output fed back.
    turbo_passes: int = 0

    def __post_init__(self) -> None:
        _require_choice("waveform", self.waveform, WAVEFORMS)
        estimator, detector = _DEFAULT_METHODS[self.waveform]
        if not self.estimator:
            no_pilot = self.frame.pilot == "none"
            object.__setattr__(self, "estimator", "perfect" if no_pilot else estimator)
        if not self.detector:
            object.__setattr__(self, "detector", detector)
        context = f"with {self.waveform.upper()}, "
        _require_choice("estimator", self.estimator, ESTIMATORS[self.waveform], context)
        _require_choice("detector", self.detector, DETECTORS[self.waveform], context)
        _require_choice("window", self.window, WINDOWS)
        for name in ("reestimations", "iterations", "taps"):
            require_range(name, getattr(self, name), 0, 10**6)
        self._refuse_idle_options()

    @classmethod
    def from_preset(cls, name: str, **changes: Any) -> "Scenario":
        """A preset's frame, channel and modulation, uncoded.

        `changes` may name this class's fields and FrameFormat's arguments, such as pulse="ideal".
        """
        own = {field.name for field in fields(cls)}
        settings = {key: value for key, value in changes.items() if key in own}
        frame = settings.pop("frame", None) or preset_frame(name)
        frame = frame.replace(**{key: value for key, value in changes.items() if key not in own})
        settings.setdefault("modulation", preset(name).modulation)
        channel = settings.pop("channel", None) or preset_channel(name)
        return cls(frame=frame, channel=channel, **settings)

    @property
    def label(self) -> str:
        """A few words for a legend."""
        rate = "" if self.code_rate == "none" else f" {self.code_rate}"
        words = [f"{self.waveform.upper()} {self.modulation.upper()}{rate}"]
        words += [] if self.window == "rect" else [self.window]
        return ", ".join([*words, self.estimator, self.detector])

    def describe(self) -> dict[str, Any]:
        """The fields that differ from their defaults, as JSON. A window is given by its digest."""
        described: dict[str, Any] = {}
        for field in fields(self):
            value = getattr(self, field.name)
            if isinstance(value, Window):
                described[field.name] = hashlib.sha256(value.values.tobytes()).hexdigest()[:32]
            elif isinstance(value, FrameFormat):
                described[field.name] = value.to_dict()
            elif isinstance(value, ChannelModel | Impairments):
                described[field.name] = repr(value)
            elif value != field.default:
                described[field.name] = value.item() if hasattr(value, "item") else value
        return described

    def messages(self, frames: int, seed: int = 0) -> NDArray[np.uint8]:
        """The information bits of the first frames, a row for each, to send through a flowgraph."""
        simulator = self._simulator()
        return np.array([simulator.message(seed, index) for index in range(frames)])

    def _refuse_idle_options(self) -> None:
        otfs, estimator, detector = self.waveform == "otfs", self.estimator, self.detector
        ofdm_pilots = (not otfs and self.frame.pilot != "none", "OFDM with pilots")
        one_tap = _tables.detectors_with("one_tap")
        rules = {
            "window": (otfs, "OTFS"),
            "tx_window": (
                otfs and self.window in ("rect", "dc-rx"),
                "OTFS with no other TX window",
            ),
            "rx_window": (otfs and self.window != "dc-rx", "OTFS with no other RX window"),
            "known_noise": (estimator != "perfect", "an estimated channel"),
            "threshold": (estimator == "threshold", "the threshold estimator"),
            "genie_pilot": (estimator == "threshold", "the threshold estimator"),
            "reestimations": (
                estimator == "subspace" or not self.reestimations,
                "the subspace estimator",
            ),
            "turbo_passes": (otfs and self.code_rate != "none", "OTFS with a code"),
            "iterations": (
                detector in (*_tables.detectors_with("iterations"), "pic"),
                "an iterative detector",
            ),
            "damping": _rule_for("damping", detector),
            "taps": _rule_for("taps", detector),
            "one_tap": (otfs and detector in one_tap, f"OTFS with {' or '.join(one_tap)}"),
            "ofdm_symbol_spacing": ofdm_pilots,
            "ofdm_subcarrier_spacing": ofdm_pilots,
            "ofdm_boost_db": ofdm_pilots,
        }
        for name, (applies, scope) in rules.items():
            if not applies and getattr(self, name) != getattr(Scenario, name):
                raise ValueError(f"{name} applies only to {scope}")

    def _new_tally(self, **sums: Any) -> Tally:
        return Tally(**sums)

    def _summarize(self, simulator: Any, tally: Any, snr_db: float) -> Point:
        return summarize(tally, snr_db, simulator.message_bits, simulator.energy_per_bit)

    def _batch_frames(self) -> int:
        """Some tens of milliseconds of work. Counts depend on it, so it cannot follow a clock."""
        cost = self.frame.cell_count * (10 if self.detector in ("spa", "mp") else 1)
        return next((size for size in (200, 100, 50, 20, 10, 5, 2) if size * cost <= 2**17), 1)

    def _simulator(self) -> Any:
        def window(given: Window | None, case: str) -> Window:
            design = windows.dolph_chebyshev if self.window == case else windows.rectangular
            return given or design(self.frame)

        taps, paths = self.taps, self.channel.random_paths
        if self.detector == "spa" and not taps and paths:
            taps = min(3 * paths.count, _AFFORDABLE_SPA_TAPS.get(self.modulation, 0))
        tx, rx = window(self.tx_window, "dc-tx"), window(self.rx_window, "dc-rx")
        return kernel._LinkSimulator(self, tx, rx, taps)
