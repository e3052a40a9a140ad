"""A ChannelState in the forms that papers use. bindings/channel_state.cc documents the methods."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._checks import require_range
from ._native import ChannelState, FrameFormat, Window, kernel
from ._ranges import doppler_range_hz

LARGEST_DENSE_CELLS = 8192  # 512 MiB
LARGEST_SPARSE_CELLS = 32768  # every column costs a pass of the whole frame
LARGEST_SPARSE_ENTRIES = 2**25  # 384 MiB
_CHUNK_ENTRIES = 2**20
# The error that from_response expects of a response, which keeps its interpolator from amplifying
# noise at the frame's ends. Only the terms after the first depend on it.
_RESPONSE_ERROR_POWER = 1e-3


def _sparse_matrix(columns: Any, cells: int, floor_db: float) -> Any:
    from scipy import sparse

    step, parts, entries = max(_CHUNK_ENTRIES // cells, 1), [], 0
    for first in range(0, cells, step):
        count = min(step, cells - first)
        chunk = columns.compute(first, count)
        sizes = np.abs(chunk)
        chunk[sizes < 10 ** (floor_db / 20) * sizes.max(axis=1, keepdims=True)] = 0
        parts.append(sparse.csr_array(chunk))
        entries += parts[-1].nnz
        # Columns are much alike, so the first few tell the size of the whole.
        if (expected := entries * cells // (first + count)) > LARGEST_SPARSE_ENTRIES:
            raise ValueError(
                f"this matrix would have about {expected:,} entries above floor_db = {floor_db:g}, "
                f"and the limit is {LARGEST_SPARSE_ENTRIES:,}: raise floor_db, or apply the "
                "channel with kernel.ChannelOperator"
            )
    return sparse.csr_array(sparse.vstack(parts).T)


def matrix(
    channel: ChannelState,
    tx_window: Window | None,
    rx_window: Window | None,
    domain: str,
    sparse: bool,
    floor_db: float,
) -> Any:
    frame, cells = channel.frame, channel.frame.cell_count
    require_range("floor_db", floor_db, -300, 0)
    if cells > (limit := LARGEST_SPARSE_CELLS if sparse else LARGEST_DENSE_CELLS):
        other_way = "sparse=True or " if cells <= LARGEST_SPARSE_CELLS else ""
        raise ValueError(
            f"a {'sparse' if sparse else 'dense'} matrix is for grids of up to {limit:,} cells, "
            f"and this has {cells:,}: use {other_way}kernel.ChannelOperator"
        )
    tx_window, rx_window = tx_window or Window(frame), rx_window or Window(frame)
    columns = kernel._ChannelColumns(channel, tx_window, rx_window, domain)
    return _sparse_matrix(columns, cells, floor_db) if sparse else columns.compute(0, cells).T


def _bare_transform(frame: FrameFormat) -> Any:
    """A channel's transform does not depend on where the pilots are."""
    return kernel.SymplecticFft(FrameFormat(*frame.shape))


def delay_doppler_of(frame: FrameFormat) -> Callable[[ChannelState], NDArray[np.complex64]]:
    """`delay_doppler` for many channels, on one thread."""
    transform, scale = _bare_transform(frame), np.float32(frame.cell_count**-0.5)
    return lambda state: transform.sfft(state.terms[0]) * scale


def delay_doppler(channel: ChannelState) -> NDArray[np.complex64]:
    return delay_doppler_of(channel.frame)(channel)


@lru_cache(maxsize=8)
def _term_interpolators(frame: FrameFormat) -> NDArray[np.complex64]:
    """[p − 1, n, n']: the LMMSE estimate of H_p from H_0, for Doppler uniform in ±(k_max + ½)."""
    edge_hz = doppler_range_hz(frame)
    dopplers_hz = np.linspace(-edge_hz, edge_hz, 8 * frame.max_doppler_bins + 5)
    rays = [ChannelState.from_paths(frame, [(1, 0, hz)]).terms[..., 0].copy() for hz in dopplers_hz]
    terms = np.stack(rays, axis=-1).astype(complex) / np.sqrt(len(rays))
    covariances = terms @ terms[0].conj().T
    observed = covariances[0] + _RESPONSE_ERROR_POWER * np.eye(frame.doppler_bins)
    return (covariances[1:] @ np.linalg.inv(observed)).astype(np.complex64)


def from_response(
    frame: FrameFormat,
    response: ArrayLike,
    noise_variance: float,
    error_variance: float,
) -> ChannelState:
    state, values = ChannelState(frame), np.asarray(response, np.complex64)
    if values.shape == state.terms.shape:
        state.terms[:] = values
    elif values.shape == frame.shape:
        state.terms[0] = values
        if frame.channel_terms > 1:
            state.terms[1:] = _term_interpolators(frame) @ values
    else:
        raise ValueError(
            f"a response must have shape {frame.shape} or {state.terms.shape}; got {values.shape}"
        )
    state.noise_variance, state.error_variance = noise_variance, error_variance
    return state


def from_delay_doppler(
    frame: FrameFormat,
    response: ArrayLike,
    noise_variance: float,
    error_variance: float,
) -> ChannelState:
    tf = _bare_transform(frame).isfft(response) * np.sqrt(frame.cell_count)
    return from_response(frame, tf, noise_variance, error_variance)
