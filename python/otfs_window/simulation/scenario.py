"""What is simulated: everything about a link but its SNR."""

import hashlib
import json
import operator
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _tables, windows
from .._checks import require_range
from .._installation import VERSION
from .._native import ChannelModel, FrameFormat, Impairments, Window, kernel
from .._ranges import warn_if_out_of_range
from ..own import marks
from ..own.fingerprint import Fingerprint
from ..own.marks import Algorithm
from ..own.results import ROLES
from ..presets import preset, preset_frame
from .frame_sets import DrawnFrames, FrameSet
from .limits import LARGEST_FRAMES, require_run
from .own_simulator import OwnSimulator
from .points import Point, Tally, summarize
from .preset_channels import preset_channel

_PRECODED = ("otsm", "afdm", "dft-s-ofdm")
WAVEFORMS = ("otfs", "ofdm", *_PRECODED)
WINDOWS = ("rect", "dc-tx", "dc-rx", "optimal")
#: For each waveform. With pilot "lattice", OFDM takes "subspace" too.
ESTIMATORS = {
    "otfs": ("perfect", *_tables.ESTIMATORS),
    "ofdm": ("perfect", "wiener"),
    **dict.fromkeys(_PRECODED, ("perfect", "subspace")),
}
DETECTORS = {
    "otfs": (*_tables.DETECTORS, "bound"),
    "ofdm": ("mmse", "pic"),
    **dict.fromkeys(_PRECODED, ("mmse", "ep")),
}

_AFFORDABLE_SPA_TAPS = {"bpsk": 12, "qpsk": 6, "16qam": 3, "64qam": 2}
_LARGEST_OWN_BATCH_CELLS = 2**23  # each holds about 100 bytes of grids, channels and windows


def _require_choice(name: str, value: object, choices: tuple[str, ...], context: str = "") -> None:
    if value not in choices:
        raise ValueError(f"{context}{name} must be one of {', '.join(choices)}; got {value!r}")


def _rule_for(option: str, detector: object) -> tuple[bool, str]:
    """Whether the detector reads the option, and which do."""
    *others, last = readers = _tables.detectors_with(option)
    return detector in readers, f"{', '.join(others)} and {last}"


def fingerprint(described: dict[str, Any]) -> str:
    """Names a scenario in a checkpoint. Another version of the module may count otherwise."""
    text = json.dumps([VERSION, described], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A transmitter, a channel and a receiver. Each frame meets a fresh draw of the channel.

    The receiver knows where each frame begins. A sweep's SNR is 1 / N0, for data symbols of unit
    energy. An option that does not apply is refused, so a result never claims what was not
    simulated. With OTFS, `window`, `estimator` and `detector` may each be your own callable, as the
    module `own` describes.

    - `frame`: The `FrameFormat`.
    - `channel`: The `ChannelModel`.
    - `impairments`: The radios' faults, or None. They are not corrected, and even the 'perfect'
      estimator does not know them.
    - `modulation`: The name of the data's constellation, such as '16qam'.
    - `code_rate`: The rate of the LDPC code, such as '1/2', or 'none'. One message fills each
      frame.
    - `waveform`: One of `WAVEFORMS`.
    - `window`: One of `WINDOWS`. They are none, a Dolph-Chebyshev window at the transmitter or at
      the receiver, and the optimal TX window for each frame.
    - `tx_window`, `rx_window`: Any other `Window`, on a side that `window` leaves rectangular.
    - `estimator`: One of the waveform's `ESTIMATORS`. The default is its best, or 'perfect' if the
      frame has no pilot. With a lattice pilot, OFDM takes 'subspace' too.
    - `known_noise`: Whether the estimator is told N0.
    - `threshold`: The threshold estimator's threshold, in units of √N0.
    - `genie_pilot`: Whether, with the threshold estimator, the pilot is cancelled with the true
      channel.
    - `reestimations`: How many further estimates are made from soft decisions, by the subspace
      estimator or one marked `own.reestimating`.
    - `detector`: One of the waveform's `DETECTORS`. The default is its best.
    - `iterations`, `damping`, `taps`, `one_tap`: They are as for `kernel.Detector`, where 0 is the
      detector's own default. For 'spa' on P random paths, the default `taps` is the paper's 3P if
      that is affordable.
    - `ofdm_symbol_spacing`, `ofdm_subcarrier_spacing`, `ofdm_boost_db`: The pilot arguments of
      `OfdmFormat`, in symbols, subcarriers and dB. None takes its default.
    - `turbo_passes`: The most further attempts on a coded frame that fails, with the decoder's
      output fed back.
    - `antennas`: How many antennas receive, from 1 to 4. Each has its own draw of the channel and
      the noise.

    Example:

        >>> otfs.simulation.Scenario.from_preset("paper", window="dc-tx", pulse="ideal").label
        'OTFS QPSK, dc-tx, subspace, ep'
    """

    frame: FrameFormat
    channel: ChannelModel
    impairments: Impairments | None = None
    modulation: str = "qpsk"
    code_rate: str = "none"
    waveform: str = "otfs"

    window: str | Algorithm = "rect"
    tx_window: Window | None = None
    rx_window: Window | None = None

    estimator: str | Algorithm = ""
    known_noise: bool = True
    threshold: float = 3.0
    genie_pilot: bool = False
    reestimations: int = 1

    detector: str | Algorithm = ""
    iterations: int = 0
    damping: float = 0.0
    taps: int = 0
    one_tap: bool = False

    ofdm_symbol_spacing: int | None = None
    ofdm_subcarrier_spacing: int | None = None
    ofdm_boost_db: float | None = None
    turbo_passes: int = 0
    antennas: int = 1

    def __post_init__(self) -> None:
        _require_choice("waveform", self.waveform, WAVEFORMS)
        estimators, ofdm = ESTIMATORS[self.waveform], self.waveform == "ofdm"
        estimator, detector = ("wiener", "pic") if ofdm else ("subspace", "ep")
        ofdm_pilots = (self.ofdm_symbol_spacing, self.ofdm_subcarrier_spacing, self.ofdm_boost_db)
        if ofdm and self.frame.pilot == "lattice" and ofdm_pilots == (None, None, None):
            estimators, estimator = (*estimators, "subspace"), "subspace"
        if not self.estimator:
            no_pilot = self.frame.pilot == "none"
            object.__setattr__(self, "estimator", "perfect" if no_pilot else estimator)
        if not self.detector:
            object.__setattr__(self, "detector", detector)
        context = f"with {self.waveform.upper()}, "
        own = self._own_algorithms()
        if own and self.waveform != "otfs":
            raise ValueError(f"an own {next(iter(own))} applies only to OTFS")
        for role, choices in (("estimator", estimators), ("detector", DETECTORS[self.waveform])):
            if role not in own:
                _require_choice(role, getattr(self, role), choices, context)
        if "window" not in own:
            _require_choice("window", self.window, WINDOWS)
        for side in ("tx_window", "rx_window"):
            if callable(getattr(self, side)):
                raise ValueError(f"{side} must be a Window; give a callable as window")
        largest = max(_LARGEST_OWN_BATCH_CELLS // self.frame.cell_count, 1)
        require_range("the batch size", self._own_batch_size() or 1, 1, largest, "for this grid")
        for name in ("reestimations", "iterations", "taps"):
            require_range(name, getattr(self, name), 0, 10**6)
        require_range("antennas", operator.index(self.antennas), 1, 4)
        self._refuse_idle_options()
        estimated = self.estimator != "perfect"
        warn_if_out_of_range(self.frame, self.channel, synchronized=False, estimated=estimated)

    @classmethod
    def from_preset(cls, name: str, **changes: Any) -> "Scenario":
        """Return the uncoded scenario of a preset's frame, modulation and channel.

        `changes` may name this class's fields and the arguments of `FrameFormat`, such as
        `pulse='ideal'`.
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
        """A few words that name the scenario in a legend."""
        rate = "" if self.code_rate == "none" else f" {self.code_rate}"
        words = [f"{self.waveform.upper()} {self.modulation.upper()}{rate}"]
        words += [f"{self.antennas} antennas"] * (self.antennas > 1)
        steps = [step for step in (self.window, self.estimator, self.detector) if step != "rect"]
        return ", ".join([*words, *(marks.name_of(s) if callable(s) else s for s in steps)])

    def describe(self) -> dict[str, Any]:
        """Return the fields that differ from their defaults, as a dictionary that suits JSON.

        Windows and your own callables are given by their digests.
        """
        described: dict[str, Any] = {}
        for field in fields(self):
            value = getattr(self, field.name)
            if isinstance(value, Window):
                described[field.name] = hashlib.sha256(value.values.tobytes()).hexdigest()[:32]
            elif isinstance(value, FrameFormat):
                described[field.name] = value.to_dict()
            elif isinstance(value, ChannelModel | Impairments):
                described[field.name] = repr(value)
            elif callable(value):
                digest = Fingerprint(value).digest
                described[field.name] = {"own": marks.name_of(value), "digest": digest}
            elif value != field.default:
                described[field.name] = value.item() if hasattr(value, "item") else value
        return described

    def messages(self, frames: int, seed: int = 0) -> NDArray[np.uint8]:
        """Return the information bits of the first frames, to send through a flowgraph.

        The array has shape (frames, message bits), with one bit in each byte.
        """
        simulator = self._simulator()
        return np.array([simulator.message(seed, index) for index in range(frames)])

    def frames(
        self, snr_db: float | Iterable[float], frames: int = 1000, *, seed: int = 0, first: int = 0
    ) -> FrameSet:
        """Return the frames that `simulate` meets with this seed, as a `FrameSet`.

        It holds frames `first` to `first + frames - 1` at each SNR in turn. None is made until it
        is used.
        """
        snrs = [float(snr) for snr in (snr_db if isinstance(snr_db, Iterable) else [snr_db])]
        require_run(snrs, frames, seed)
        if self.antennas > 1:
            raise ValueError("a set of frames holds one antenna")
        require_range("first", operator.index(first), 0, LARGEST_FRAMES)
        return DrawnFrames(self, snrs, int(frames), int(seed), int(first))

    def _own_algorithms(self) -> dict[str, Algorithm]:
        return {role: getattr(self, role) for role in ROLES if callable(getattr(self, role))}

    def _own_batch_size(self) -> int:
        """0 if no algorithm is batched."""
        return max(marks.batch_size(getattr(self, role)) or 0 for role in ROLES)

    @property
    def _reestimates(self) -> bool:
        return self.estimator == "subspace" or marks.reestimates(self.estimator)

    def _refuse_idle_options(self) -> None:
        otfs, estimator, detector = self.waveform == "otfs", self.estimator, self.detector
        ofdm = self.waveform == "ofdm"
        ofdm_pilots = (ofdm and self.frame.pilot != "none", "OFDM with pilots")
        one_tap = _tables.detectors_with("one_tap")
        rules = {
            "window": (otfs, "OTFS"),
            "tx_window": (
                otfs and self.window not in ("dc-tx", "optimal"),
                "OTFS with no other TX window",
            ),
            "rx_window": (otfs and self.window != "dc-rx", "OTFS with no other RX window"),
            "known_noise": (estimator != "perfect", "an estimated channel"),
            "threshold": (estimator == "threshold", "the threshold estimator"),
            "genie_pilot": (estimator == "threshold", "the threshold estimator"),
            "reestimations": (
                self._reestimates or not self.reestimations,
                "the subspace estimator, or one marked own.reestimating",
            ),
            "turbo_passes": (
                self.code_rate != "none" and (not ofdm or estimator == "subspace"),
                "a frame with a code, and with OFDM to the subspace estimator",
            ),
            "iterations": (
                detector in (*_tables.detectors_with("iterations"), "pic"),
                "an iterative detector",
            ),
            "damping": _rule_for("damping", detector),
            "taps": _rule_for("taps", detector),
            "one_tap": (
                not ofdm and detector in one_tap,
                f"{' or '.join(one_tap)}, and not to OFDM",
            ),
            "antennas": (
                otfs
                and detector in ("mmse", "ep")
                and not (self._own_algorithms() or self.window == "optimal" or self.genie_pilot),
                "OTFS with mmse or ep, and no own algorithm, optimal window or genie_pilot",
            ),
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
        if size := self._own_batch_size():
            return size
        slow = self.detector in ("spa", "mp") or self._own_algorithms()
        cost = self.frame.cell_count * (10 if slow else 1)
        return next((size for size in (200, 100, 50, 20, 10, 5, 2) if size * cost <= 2**17), 1)

    def _simulator(self) -> Any:
        def window(given: Window | None, case: str) -> Window:
            design = windows.dolph_chebyshev if self.window == case else windows.rectangular
            return given or design(self.frame)

        taps, paths = self.taps, self.channel.random_paths
        if self.detector == "spa" and not taps and paths:
            taps = min(3 * paths.count, _AFFORDABLE_SPA_TAPS.get(self.modulation, 0))
        tx, rx = window(self.tx_window, "dc-tx"), window(self.rx_window, "dc-rx")

        def make(own_steps: dict[str, Any]) -> Any:
            return kernel._LinkSimulator(self, tx, rx, taps, own_steps)

        own = self._own_algorithms()
        return OwnSimulator(self, own, make) if own else make({})
