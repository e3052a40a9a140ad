"""Calls an own algorithm, and turns whatever form it returns into what the kernels take."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._native import ChannelState, Path, Window, bits_per_symbol, kernel
from .marks import Algorithm, batch_size, name_of
from .received import ReceivedBatch, ReceivedFrame
from .soft_bits import SoftBits, as_array

# Decisions lie on the constellation, and would otherwise claim no error at all.
_LEAST_VARIANCE = 1e-6


class Detection(NamedTuple):
    soft_bits: NDArray[np.float32]
    symbols: NDArray[np.complex64] | None


def _described(result: object) -> str:
    shape = f" of shape {tuple(result.shape)}" if hasattr(result, "shape") else ""
    return "None" if result is None else f"{type(result).__name__}{shape}"


def _data_cells(result: object, received: ReceivedFrame, what: str) -> NDArray[Any]:
    """Takes a value for each data cell, or a whole grid, flat or not."""
    frame, values = received.frame, as_array(result)
    count = frame.data_cell_count
    if values.dtype.kind in "cfi":
        if values.shape in ((count,), (count, 1)):
            return values.ravel()
        if values.shape in (frame.shape, (frame.cell_count,), (frame.cell_count, 1)):
            return values.reshape(frame.shape)[frame.data_mask]
    raise ValueError(
        f"{what} must be {count} numbers or a grid of shape {frame.shape}, and bits must be "
        f"wrapped in own.SoftBits; got {_described(result)}"
    )


def _demap(symbols: NDArray[Any], variance: object, received: ReceivedFrame) -> SoftBits:
    if variance is None or as_array(variance).size != 1:
        distances = np.abs(symbols[:, None] - received.constellation) ** 2
        if variance is None:
            return _demap(symbols, distances.min(axis=1).mean(), received)
        variances = _data_cells(variance, received, "variances").real
    else:
        variances = as_array(variance).real.ravel()
    if not np.all(variances >= 0):
        raise ValueError("a variance is negative or NaN")
    variances = np.clip(variances, _LEAST_VARIANCE, 1 / _LEAST_VARIANCE)
    if variances.size == 1:
        return SoftBits(kernel.demap_symbols(received.modulation, symbols, variances[0]))
    return SoftBits.from_probabilities(-distances / variances[:, None], log=True)


def _detection(result: Any, received: ReceivedFrame) -> Detection:
    symbols = None
    if not isinstance(result, SoftBits):
        paired = isinstance(result, tuple) and len(result) == 2
        estimates, variance = result if paired else (result, None)
        symbols = _data_cells(estimates, received, "symbols")
        if symbols.dtype.kind == "i" and not np.all(np.abs(symbols) == 1):
            raise ValueError(
                "these integers are not symbols; for bits b give SoftBits(2.0 * b - 1)"
            )
        if not np.isfinite(symbols).all():
            raise ValueError("a symbol is NaN or infinite")
        result = _demap(symbols, variance, received)
    cells, bits = received.frame.data_cell_count, bits_per_symbol(received.modulation)
    if result.values.shape not in ((cells * bits,), (cells, bits)):
        raise ValueError(f"a frame has {cells * bits} soft bits; got shape {result.values.shape}")
    if np.isnan(result.values).any():
        raise ValueError("a soft bit is NaN")
    return Detection(result.values.ravel(), symbols)


def _channel(result: Any, received: ReceivedFrame) -> ChannelState:
    frame = received.frame
    if isinstance(result, ChannelState):
        if result.frame != frame:
            raise ValueError("the ChannelState was made for another frame format")
        state = ChannelState.from_stream(frame, result.to_stream())  # the caller may reuse its own
    elif isinstance(result, list) and all(isinstance(path, tuple | Path) for path in result):
        state = ChannelState.from_paths(frame, result)
    else:
        raise ValueError(
            "want a list of paths (gain, delay_samples, doppler_hz) or a ChannelState, which "
            f"from_response and from_delay_doppler make of an array; got {_described(result)}"
        )
    if not state.noise_variance:
        if received.noise_variance is None:
            raise ValueError("N0 is not known here, so set the ChannelState's noise_variance")
        state.noise_variance = received.noise_variance
    if not np.isfinite(state.terms).all():
        raise ValueError("the channel is NaN or infinite")
    if not all(0 <= power < math.inf for power in (state.noise_variance, state.error_variance)):
        raise ValueError("a variance is negative or not finite")
    return state


def _windows(result: Any, channel: ChannelState) -> tuple[Window | None, Window | None]:
    def window(given: Any) -> Window | None:
        if given is None:
            return None
        values = given.values if isinstance(given, Window) else as_array(given)
        if values.shape != channel.frame.shape or values.dtype.kind not in "cfiub":
            shape = channel.frame.shape
            raise ValueError(f"want a Window or values of shape {shape}; got {_described(values)}")
        return given if isinstance(given, Window) else Window(channel.frame, values)

    if result is None:
        raise ValueError("want a TX window, or a pair of TX and RX windows; got None")
    tx, rx = result if isinstance(result, tuple) and len(result) == 2 else (result, None)
    return window(tx), window(rx)


_CONVERSIONS: dict[str, Callable[[Any, Any], Any]] = {
    "window": _windows,
    "estimator": _channel,
    "detector": _detection,
}
ROLES = tuple(_CONVERSIONS)


def _split(result: Any, count: int) -> list[Any]:
    """A batch's result, frame by frame. A lone number or None in a tuple goes with every frame."""
    if isinstance(result, tuple):
        columns = [
            [part] * count if part is None or np.isscalar(part) else _split(part, count)
            for part in result
        ]
        return list(zip(*columns, strict=True))
    if isinstance(result, SoftBits):
        return [SoftBits(row) for row in _split(result.values, count)]
    rows = result if isinstance(result, list) else np.atleast_1d(as_array(result))
    if len(rows) != count:
        raise ValueError(f"want a result for each of {count} frames; got {_described(result)}")
    return list(rows)


def call(role: str, algorithm: Algorithm, inputs: Sequence[Any]) -> list[Any]:
    """A result for each input. The algorithm's own exceptions pass as they are.

    role: "window" takes ChannelStates and gives (TX, RX), each a Window or None. The others take
        ReceivedFrames: "estimator" gives a ChannelState, and "detector" a Detection.
    """

    def checked(step: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return step(*arguments)
        except ValueError as error:
            raise ValueError(f"the result of the {role} {name_of(algorithm)}: {error}") from None

    def results_for(group: Sequence[Any]) -> list[Any]:
        if size is None:
            return [algorithm(group[0])]
        batch = list(group) if role == "window" else ReceivedBatch(group)
        return list(checked(_split, algorithm(batch), len(group)))

    size, converted = batch_size(algorithm), []
    for first in range(0, len(inputs), size or 1):
        group = inputs[first : first + (size or 1)]
        for result, given in zip(results_for(group), group, strict=True):
            converted.append(checked(_CONVERSIONS[role], result, given))
    return converted
