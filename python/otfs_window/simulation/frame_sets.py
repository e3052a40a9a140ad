"""Frames as data: what was sent, what arrived, and the channel between them."""

import json
import operator
import threading
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._channel_views import delay_doppler_of
from .._checks import require_range
from .._native import ChannelState, FrameFormat, Path, Window, kernel
from ..io.array_archive import LARGEST_LOADED_BYTES, read_archive, write_archive
from ..io.text import PathLike
from ..own.received import ReceivedFrame, channel_fields
from ..waveform import pilot_grid

Arrays = dict[str, NDArray[Any]]

_FORMAT, _VERSION = "otfs-frames", 1
_HEADER = ("format", "version", "seed", "modulation", "scenario", "fields")
_SAVED_BATCH_BYTES = 2**22
_WINDOWS = ("tx_window", "rx_window")
_PATH_FIELDS = {
    "path_gains": "gain",
    "path_delays_samples": "delay_samples",
    "path_dopplers_hz": "doppler_hz",
}


class FrameSet(ABC):
    """A sequence of simulated frames as data, of which only those asked for are ever in memory.

    `Scenario.frames` and `load_frames` give one. Then `frames[i]` is a dictionary with an array for
    each of `fields`. A slice or a list of indices gives the same with a first axis that counts the
    frames, and `frames['grid']` gives one field of all. A request for more than 2 GiB at once is
    refused.

    - `frame`, `modulation`, `seed`: The `FrameFormat`, the constellation's name and the seed that
      made the frames.
    - `scenario`: What the scenario's `describe` returned.
    - `fields`: The names of the arrays that each frame has. Among them are the received 'grid' and
      'tf', the 'sent_grid' and the true 'channel_delay_doppler', each of shape (N, M), and the flat
      'bits' and 'symbols'.
    - `shared`: A dictionary of the arrays that are the same for all frames, such as 'data_mask'.
      `frames[name]` finds these too.

    Example:

        >>> frames = otfs.simulation.Scenario.from_preset("paper").frames([10, 20], 100)
        >>> len(frames), frames[:4]["grid"].shape
        (200, (4, 20, 30))
    """

    frame: FrameFormat
    modulation: str
    seed: int
    scenario: dict[str, Any]
    fields: tuple[str, ...]
    shared: Arrays

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def _take(self, indices: Sequence[int], fields: Sequence[str]) -> Arrays:
        """The indices are in range."""

    def _column(self, name: str) -> NDArray[Any]:
        return self._take_within_limit(range(len(self)), [name])[name]

    def __repr__(self) -> str:
        return f"<FrameSet of {len(self)} frames: {', '.join(self.fields)}>"

    def __getitem__(self, key: Any) -> Any:
        everything = range(len(self))
        if isinstance(key, str):
            if key not in (*self.fields, *self.shared):
                raise KeyError(f"{key!r} is not among {', '.join([*self.fields, *self.shared])}")
            return self.shared[key] if key in self.shared else self._column(key)
        if isinstance(key, slice):
            return self._take_within_limit(everything[key], self.fields)
        if np.ndim(key):
            return self._take_within_limit([everything[index] for index in key], self.fields)
        return {name: rows[0] for name, rows in self._take([everything[key]], self.fields).items()}

    def __iter__(self) -> Iterator[Arrays]:
        return (self[index] for index in range(len(self)))

    def batches(self, size: int, fields: Iterable[str] | None = None) -> Iterator[Arrays]:
        """Yield the frames in order, `size` at a time, with all their fields or those named.

        Each batch is a dictionary of arrays whose first axis counts the frames.
        """
        require_range("size", operator.index(size), 1, 10**9)
        chosen, everything = self._chosen(fields), range(len(self))
        return (
            self._take_within_limit(everything[first : first + size], chosen)
            for first in everything[::size]
        )

    def received(self, index: int) -> ReceivedFrame:
        """Return one frame as the `own.ReceivedFrame` of a detector that knows the true channel.

        An estimator can take it too.
        """
        row = self.shared | self[index]
        needed = {"tf", "channel_terms", "noise_variance", "error_variance", "index", *_WINDOWS}
        if missing := needed - row.keys():
            raise ValueError(f"these frames lack {', '.join(sorted(missing))}")

        def truth() -> ChannelState:
            variances = row["noise_variance"], row["error_variance"]
            return ChannelState.from_response(self.frame, row["channel_terms"], *variances)

        rays = zip(*(row.get(name, ()) for name in _PATH_FIELDS), strict=False)
        return ReceivedFrame(
            frame=self.frame,
            modulation=self.modulation,
            tf=row["tf"],
            tx_window=Window(self.frame, row["tx_window"]),
            rx_window=Window(self.frame, row["rx_window"]),
            true_channel=truth(),
            true_paths=[Path(*ray) for ray in rays],
            seed=self.seed,
            index=int(row["index"]),
            **channel_fields(truth()),
        )

    def save(self, path: PathLike, fields: Iterable[str] | None = None) -> None:
        """Write all the fields, or those named, to an .npz file, a few megabytes at a time.

        A failure leaves an older file as it was.
        """
        chosen = self._chosen(fields)
        header = _FORMAT, _VERSION, np.uint64(self.seed), self.modulation
        described = *header, json.dumps(self.scenario), chosen
        whole = {name: np.array(value) for name, value in zip(_HEADER, described, strict=True)}
        batches = self.batches(max(_SAVED_BATCH_BYTES // self._frame_bytes(chosen), 1), chosen)
        write_archive(path, whole | self.shared, batches, len(self))

    def _chosen(self, fields: Iterable[str] | None) -> list[str]:
        named = self.fields if fields is None else [fields] if isinstance(fields, str) else fields
        chosen = list(dict.fromkeys(named))
        if not chosen or not set(chosen) <= set(self.fields):
            raise ValueError(f"fields must be among {', '.join(self.fields)}; got {chosen}")
        return chosen

    def _frame_bytes(self, fields: Sequence[str]) -> int:
        return max(sum(rows.nbytes for rows in self._take([0], fields).values()), 1)

    def _take_within_limit(self, indices: Sequence[int], fields: Sequence[str]) -> Arrays:
        if (size := len(indices) * self._frame_bytes(fields)) > LARGEST_LOADED_BYTES:
            raise ValueError(
                f"{len(indices):,} frames would take {size / 2**30:,.1f} GiB at once, and the "
                f"limit is {LARGEST_LOADED_BYTES // 2**30}: use batches() or save()"
            )
        return self._take(indices, fields)


class DrawnFrames(FrameSet):
    """Made on demand by the simulator: `count` frames at the first SNR, then at the next."""

    def __init__(
        self, source: Any, snrs_db: Sequence[float], count: int, seed: int, first: int
    ) -> None:
        self._arguments = source, snrs_db, count, seed, first
        self._snrs_db, self._count, self._first = snrs_db, count, first
        self.frame, self.modulation, self.seed = source.frame, source.modulation, seed
        self.scenario = source.describe()
        self._simulator, self._lock = source._simulator(), threading.Lock()
        self._has_grid = source.waveform == "otfs"
        self._symplectic = kernel.SymplecticFft(self.frame)
        self._layout = kernel.CellLayout(self.frame)
        self._delay_doppler = delay_doppler_of(self.frame)

        self._example = self._draw(0)
        self.shared = {"constellation": kernel.constellation_points(self.modulation)}
        if self._has_grid:
            self.shared |= {"data_mask": self.frame.data_mask, "pilot_grid": pilot_grid(self.frame)}
        if source.window != "optimal" and not callable(source.window):
            self.shared |= {name: self._example[name] for name in _WINDOWS if name in self._example}
        self.fields = tuple(name for name in self._example if name not in self.shared)

    def __reduce__(self) -> tuple[Any, ...]:
        return DrawnFrames, self._arguments

    def __len__(self) -> int:
        return len(self._snrs_db) * self._count

    def _draw(self, position: int) -> Arrays:
        snr_db, index = self._snrs_db[position // self._count], self._first + position % self._count
        self._simulator.draw_frame(snr_db, self.seed, index)
        now = self._simulator.current_frame()
        truth = now["truth"]
        row: dict[str, Any] = {}
        if self._has_grid:
            row["grid"] = self._symplectic.sfft(now["tf"])
            row["sent_grid"] = self._layout.place(now["symbols"])
        row |= {name: now[name] for name in ("tf", "bits", "coded_bits", "symbols")}
        row["channel_terms"] = truth.terms
        row["channel_delay_doppler"] = self._delay_doppler(truth)
        for name, member in _PATH_FIELDS.items() if now["paths"] else ():
            row[name] = np.array([getattr(path, member) for path in now["paths"]])
        row |= {name: now[name].values for name in _WINDOWS if now[name] is not None}
        row["noise_variance"] = np.float32(truth.noise_variance)
        row["error_variance"] = np.float32(truth.error_variance)
        return row | {"snr_db": np.float64(snr_db), "index": np.int64(index)}

    def _frame_bytes(self, fields: Sequence[str]) -> int:
        return sum(self._example[name].nbytes for name in fields)

    def _take(self, indices: Sequence[int], fields: Sequence[str]) -> Arrays:
        like = {name: self._example[name] for name in fields}
        taken = {
            name: np.empty((len(indices), *one.shape), one.dtype) for name, one in like.items()
        }
        with self._lock:
            for place, position in enumerate(indices):
                row = self._draw(position)
                for name in fields:
                    taken[name][place] = row[name]
        return taken


class _StoredFrames(FrameSet):
    def __init__(self, path: PathLike) -> None:
        self._path, arrays = path, read_archive(path)
        try:
            self._interpret(arrays)
        except (ValueError, TypeError, KeyError, RecursionError) as error:
            reason = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise ValueError(f"{path}: cannot be read as saved frames: {reason}") from None

    def _interpret(self, arrays: Arrays) -> None:
        if arrays["format"].item() != _FORMAT:
            raise ValueError(f"'format' is not {_FORMAT}")
        if (version := arrays["version"].item()) != _VERSION:
            raise ValueError(f"it has version {version}, and this release reads {_VERSION}")
        self.seed, self.modulation = int(arrays["seed"]), str(arrays["modulation"])
        self.scenario = json.loads(str(arrays["scenario"]))
        self.frame = FrameFormat(**self.scenario["frame"])
        self._columns = {str(name): arrays[str(name)] for name in arrays["fields"]}
        self.fields = tuple(self._columns)
        self.shared = {k: v for k, v in arrays.items() if k not in (*_HEADER, *self.fields)}
        counts = {len(column) for column in self._columns.values()}
        if len(counts) != 1 or 0 in counts:
            raise ValueError("its fields must all hold the same number of frames, at least one")

    def __reduce__(self) -> tuple[Any, ...]:
        return load_frames, (self._path,)

    def __len__(self) -> int:
        return len(self._columns[self.fields[0]])

    def _column(self, name: str) -> NDArray[Any]:
        return self._columns[name]

    def _take(self, indices: Sequence[int], fields: Sequence[str]) -> Arrays:
        return {name: self._columns[name][np.array(indices, np.intp)] for name in fields}


def load_frames(path: PathLike) -> FrameSet:
    """Return the `FrameSet` that `FrameSet.save` or `--save-frames` wrote, mapped and not read."""
    return _StoredFrames(path)
