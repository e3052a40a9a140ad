"""Channels between several antennas, with 3GPP's correlation."""

import dataclasses
import itertools
import math
import operator
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._checks import require_range
from ._native import ChannelModel, Impairments, kernel
from ._tables import LINK_OPTIONS

__all__ = ["AntennaChannel"]

#: Between the outermost antennas of the receiver and of the transmitter: TS 36.104 B.5.
CORRELATIONS = {"low": (0.0, 0.0), "medium": (0.9, 0.3), "high": (0.9, 0.9)}

_Samples = NDArray[np.complex64]
# Odd, and with its bits well mixed, so that the parts of nearby seeds never meet.
_SEED_STEP = 0x9E3779B97F4A7C15


def correlation_matrix(antennas: int, outermost: float) -> NDArray[np.float64]:
    """3GPP's matrix for a line of antennas: `outermost` to the power of the squared distance."""
    places = np.linspace(0, 1, antennas)
    matrix: NDArray[np.float64] = outermost ** np.subtract.outer(places, places) ** 2
    return matrix


def _colouring(antennas: int, outermost: float) -> NDArray[np.float64]:
    """Lower triangular, so that the first antenna's fading is that of a lone antenna."""
    return np.asarray(np.linalg.cholesky(correlation_matrix(antennas, outermost)), np.float64)


def _steering(antennas: int, angle_rad: float) -> NDArray[np.complex128]:
    """A plane wave's phases at antennas half a wavelength apart."""
    return np.exp(1j * np.pi * np.arange(antennas) * math.sin(angle_rad))


class SharedPaths(NamedTuple):
    """Paths that every pair of antennas meets, times a weight for each end."""

    model: ChannelModel
    sending: NDArray[Any]
    receiving: NDArray[Any]


def shared_paths(
    model: ChannelModel, receiving: int, sending: int, correlation: str, seed: Sequence[int]
) -> list[SharedPaths]:
    """Parts, each with fading of its own, whose sum is the channel: the Kronecker model."""
    if correlation not in CORRELATIONS:
        raise ValueError(
            f"correlation must be one of {', '.join(CORRELATIONS)}; got {correlation!r}"
        )
    if model.impulse_response is not None:
        raise ValueError("a measured response is between one pair of antennas, not several")
    if model.random_paths:
        raise ValueError("several antennas need one draw of random paths: channels.drawn_paths")
    random = np.random.default_rng(seed)
    if (satellite := model.satellite) and satellite.start_s is None:
        start_s = random.uniform(-0.5, 0.5) * satellite.duration_s
        model = model.replace(satellite=satellite.replace(start_s=start_s))

    def plane_wave() -> tuple[NDArray[Any], NDArray[Any]]:
        leaving, arriving = random.uniform(-np.pi / 2, np.pi / 2, 2)
        return _steering(sending, leaving), _steering(receiving, arriving)

    parts = []
    pairs = list(itertools.product(range(receiving), range(sending)))
    if fading := [tap for tap in model.taps if tap.fading]:
        at_receiver, at_transmitter = CORRELATIONS[correlation]
        rows, columns = _colouring(receiving, at_receiver), _colouring(sending, at_transmitter)
        only_fading = model.replace(taps=fading, train=None)
        parts += [SharedPaths(only_fading, columns[:, t], rows[:, r]) for r, t in pairs]
    if model.train:
        parts.append(SharedPaths(model.replace(taps=[]), *plane_wave()))
    rays = [(tap, *plane_wave()) for tap in model.taps if not tap.fading]
    for r, t in pairs if rays or not parts else ():
        taps = [tap.replace(gain=tap.gain * out[t] * back[r]) for tap, out, back in rays]
        steady = model.replace(taps=taps, train=None)
        parts.append(SharedPaths(steady, np.eye(sending)[t], np.eye(receiving)[r]))
    return parts


def at_each_end(impairments: Impairments | None) -> tuple[Impairments | None, Impairments | None]:
    """The transmitter's amplifier, which sees neither fading nor noise, and the receiver's rest."""
    if impairments is None or not impairments.amplifier_saturation:
        return None, impairments
    amplifier = {
        name: value for name, value in impairments.to_dict().items() if "amplifier" in name
    }
    return Impairments(**amplifier), impairments.replace(amplifier_saturation=0)


@dataclasses.dataclass
class _Branch:
    paths: SharedPaths
    emulator: Any
    waiting: _Samples


class AntennaChannel:
    """A `kernel.ChannelEmulator` between several transmit and receive antennas.

    Every pair of antennas has the model's mean power gain. Each steady ray leaves and arrives at
    angles that the seed picks, with the antennas half a wavelength apart.

    - `model`: The `ChannelModel`. It may have neither random paths nor a measured response.
    - `antennas`, `transmit_antennas`: How many antennas receive, 1 to 4, and how many send, 1 or 2.
      Both are also attributes.
    - `correlation`: How alike the antennas' fading taps are: 'low', 'medium' or 'high', as in 3GPP
      TS 36.104 B.5.
    - `seed`: It picks the fading, the angles and the noise.
    - `noise_variance`: N0, the noise power in each sample. Each antenna's noise is independent.
    - `impairments`: The radios' faults. The antennas share their oscillators, and each transmit
      antenna has an amplifier of its own.
    - `interferer_angle_deg`: The direction of the impairments' interferers, from broadside.

    Example:

        >>> channel = otfs.AntennaChannel(otfs.channels.awgn(), 1.92e6, antennas=2)
        >>> channel.apply(np.ones(100)).shape
        (2, 100)
    """

    def __init__(
        self,
        model: ChannelModel,
        sample_rate_hz: float,
        antennas: int = 2,
        transmit_antennas: int = 1,
        *,
        correlation: str = "low",
        seed: int = 0,
        noise_variance: float = 0.0,
        impairments: Impairments | None = None,
        interferer_angle_deg: float = 30.0,
    ) -> None:
        for name, count in (("antennas", antennas), ("transmit_antennas", transmit_antennas)):
            require_range(name, operator.index(count), 1, int(LINK_OPTIONS[name].highest))
        require_range("interferer_angle_deg", interferer_angle_deg, -90, 90)
        self.antennas, self.transmit_antennas = antennas, transmit_antennas
        self._model, self._rate_hz, self._correlation = model, sample_rate_hz, correlation
        steering = _steering(antennas, math.radians(interferer_angle_deg))
        self._interferer = steering.astype(np.complex64)
        amplifier, faults = at_each_end(impairments)
        self._amplifiers = self._radios(amplifier, transmit_antennas)
        self._faults = self._radios(faults, antennas)
        self.set_noise_variance(noise_variance)
        self.restart(seed)

    def _radios(self, impairments: Impairments | None, count: int) -> list[Any]:
        if impairments is None:
            return []
        return [kernel.ImpairmentEmulator(impairments, self._rate_hz) for _ in range(count)]

    def _parts(self, model: ChannelModel) -> list[SharedPaths]:
        counts = self.antennas, self.transmit_antennas
        return shared_paths(model, *counts, self._correlation, self._realisation)

    def restart(self, seed: int, stream: int = 0) -> None:
        """Go back to time 0, in the independent realisation that the two numbers name."""
        self._realisation = seed, stream
        self._branches = []
        for index, paths in enumerate(self._parts(self._model)):
            emulator = kernel.ChannelEmulator(paths.model, self._rate_hz)
            emulator.restart((seed + index * _SEED_STEP) % 2**64, stream)
            self._branches.append(_Branch(paths, emulator, np.empty(0, np.complex64)))
        self._noises = [
            kernel.Random((seed - (1 + index) * _SEED_STEP) % 2**64, stream)
            for index in range(self.antennas)
        ]
        for radio in (*self._amplifiers, *self._faults):
            radio.restart(seed, stream)

    def set_noise_variance(self, noise_variance: float) -> None:
        """Set N0, the noise power in each sample at each antenna, from the next sample."""
        require_range("noise_variance", noise_variance, 0, 1e30)
        self._noise_variance = noise_variance

    def set_model(self, model: ChannelModel) -> None:
        """Change the `ChannelModel` from the next sample.

        The new model must have the same kinds of path as the old: fading taps, steady rays or a
        train.
        """
        parts = self._parts(model)
        if len(parts) != len(self._branches):
            raise ValueError(
                "between several antennas, a running model must keep its kinds of path"
            )
        for branch, paths in zip(self._branches, parts, strict=True):
            branch.emulator.set_model(paths.model)
            branch.paths = paths
        self._model = model

    def process(self, samples: ArrayLike, last: bool = False) -> _Samples:
        """Take the next samples of a stream, and return the output so far.

        The input has shape (transmit_antennas, samples), or is flat for one antenna. The output has
        shape (antennas, samples). A few samples are held back until a call with `last`, which also
        gives the last echoes.
        """
        sent = np.atleast_2d(np.asarray(samples, np.complex64))
        if sent.ndim != 2 or len(sent) != self.transmit_antennas:
            shape = f"({self.transmit_antennas}, n)"
            raise ValueError(f"the samples must have shape {shape}; got {np.shape(samples)}")
        if self._amplifiers:
            pairs = zip(self._amplifiers, sent, strict=True)
            sent = np.array([amplifier.process(row, last) for amplifier, row in pairs])
        for branch in self._branches:
            weights = branch.paths.sending.astype(np.complex64)
            mixed = sum(weight * row for weight, row in zip(weights, sent, strict=True) if weight)
            branch.waiting = np.concatenate([branch.waiting, branch.emulator.process(mixed, last)])

        count = (max if last else min)(len(branch.waiting) for branch in self._branches)
        heard = np.array([noise.gaussian(count, self._noise_variance) for noise in self._noises])
        for branch in self._branches:
            ready, branch.waiting = branch.waiting[:count], branch.waiting[count:]
            for row, weight in zip(heard, branch.paths.receiving.astype(np.complex64), strict=True):
                if weight:
                    row[: len(ready)] += weight * ready
        if not self._faults:
            return heard
        # Every antenna draws the same interferer, which these turns give its direction.
        rows = zip(self._faults, self._interferer, heard, strict=True)
        return np.array([turn * radio.process(row / turn, last) for radio, turn, row in rows])

    def apply(self, samples: ArrayLike) -> _Samples:
        """Return the output for a whole stream, last echoes included, shaped as in `process`.

        Call `restart` before another stream.
        """
        return self.process(samples, last=True)
