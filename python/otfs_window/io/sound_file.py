"""WAV files of ordinary sound, in which a link's signal rides on an audio carrier."""

import math
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import require_range
from .._native import LinkConfig, kernel
from .._ranges import bandwidth_hz
from . import wav
from .layout import Layout
from .output import Output, errors_naming
from .recording import Recording
from .sample_types import SampleType
from .text import PathLike
from .tuning import centred

AUDIO_RATE_HZ = 48_000

_LARGEST_RATE_RATIO = 64  # the resampler's
# Either side of a piece, in output samples: more than the reach of the resampler's filter.
_MARGIN_LEN = 64
_PIECE_LEN = 1 << 16
# Players fade in, and wireless speakers wake late; either would cut the first preamble.
_SILENCE_S = 0.5
_LARGEST_WAV_BYTES = 2**32 - 64
_PCM_16 = SampleType("i", 2)

_Samples = NDArray[np.complex64]


def require_audible_band(link: LinkConfig, audio_rate_hz: float, carrier_hz: float) -> None:
    """The band must lie between 0 and half the audio rate, or it would overlap its own mirror."""
    half_hz = bandwidth_hz(link.frame) / 2
    if not audio_rate_hz > 4 * half_hz:
        raise ValueError(
            f"the link is {2 * half_hz:,.0f} Hz wide, and sound at {audio_rate_hz:,.0f} samples/s "
            "cannot hold it; use the preset 'acoustic', or a narrower link"
        )
    require_range(
        "the audio rate",
        audio_rate_hz,
        1,
        _LARGEST_RATE_RATIO * link.sample_rate_hz,
        "for this link",
    )
    reason = f"the band must fit in sound at {audio_rate_hz:,.0f} samples/s"
    require_range(
        "the sound's carrier in Hz", carrier_hz, half_hz, audio_rate_hz / 2 - half_hz, reason
    )


class _RealType(SampleType):
    """A sample of sound is one part, with no Q."""

    @property
    def name(self) -> str:
        return "r" + super().name[1:]

    @property
    def size_bytes(self) -> int:
        return self.part_bytes

    def decode(self, content: bytes) -> _Samples:
        return self.decode_parts(content).astype(np.complex64)


@dataclass
class _SoundLayout(Layout):
    """Gives each track moved down by the carrier and decimated, which removes its mirror image."""

    carrier_cycles_per_sample: float = 0.0
    decimation: int = 1

    @property
    def sample_count(self) -> int:
        return math.ceil((super().sample_count or 0) / self.decimation)

    def _decimated(self, tracks: _Samples) -> _Samples:
        """Of all but the margins."""
        rows = [kernel.resample(track, self.decimation, 1) for track in tracks]
        return np.array(rows)[:, _MARGIN_LEN:-_MARGIN_LEN]

    def _baseband(self) -> Iterator[_Samples]:
        margin: _Samples = np.zeros(
            (self.channel_count, _MARGIN_LEN * self.decimation), np.complex64
        )
        held, position = margin, 0
        for tracks in super().chunks(_PIECE_LEN):
            # A real signal has half of its amplitude on each side of 0 Hz.
            with np.errstate(over="ignore", invalid="ignore"):
                moved = 2 * centred(tracks, self.carrier_cycles_per_sample, False, position)
            held, position = np.hstack([held, moved]), position + tracks.shape[1]
            whole_len = held.shape[1] - held.shape[1] % self.decimation
            if (done_len := whole_len - 2 * margin.shape[1]) > 0:
                yield self._decimated(held[:, :whole_len])
                held = held[:, done_len:]
        yield self._decimated(np.hstack([held, margin]))

    def chunks(self, largest_len: int) -> Iterator[_Samples]:
        for piece in self._baseband():
            for first in range(0, piece.shape[1], largest_len):
                yield piece[:, first : first + largest_len]


class SoundRecording(Recording):
    """A WAV file of sound, read as the complex signal around `carrier_hz`.

    Each track is a channel. The sample rate is the file's over a whole number, and at least the
    link's where the file's is.
    """

    def __init__(self, path: PathLike, link: LinkConfig, carrier_hz: float, **options: Any) -> None:
        self._sound_link, self._carrier_hz = link, carrier_hz
        super().__init__(path, **options)

    def _read_layout(self, path: PathLike, given: SampleType | None) -> Layout:
        if not wav.is_wav_file(path):
            os.stat(path)
            raise ValueError(
                f"{path}: sound must be a WAV file; convert it first, as with "
                "'ffmpeg -i recording.m4a recording.wav'"
            )
        header = wav.read_header(path)
        try:
            require_audible_band(self._sound_link, header.sample_rate_hz, self._carrier_hz)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
        decimation = max(int(header.sample_rate_hz / self._sound_link.sample_rate_hz + 1e-9), 1)
        return _SoundLayout(
            "WAV sound",
            (path,),
            [(header.data_start, header.data_bytes)],
            _RealType(header.sample_type.kind, header.sample_type.part_bytes),
            header.track_count,
            header.sample_rate_hz / decimation,
            carrier_cycles_per_sample=self._carrier_hz / header.sample_rate_hz,
            decimation=decimation,
        )


class SoundWriter:
    """Collects mono sound, which `save` writes as 16-bit WAV with a short silence at each end.

    The header comes first and holds the length, so the samples wait in a temporary file.
    """

    def __init__(
        self, path: PathLike, audio_rate_hz: float, inputs: Iterable[PathLike | None] = ()
    ) -> None:
        if not float(audio_rate_hz).is_integer():
            raise ValueError(f"a WAV file's sample rate is a whole number; got {audio_rate_hz:g}")
        self._path, self._rate_hz = path, int(audio_rate_hz)
        self._output = Output(path, inputs)
        # Beside the output, because the temporary directory may be in memory.
        beside = None if self._output.is_stream else Path(os.path.realpath(path)).parent
        self._spool = tempfile.TemporaryFile(dir=beside)  # noqa: SIM115
        self._silence = np.zeros(round(_SILENCE_S * audio_rate_hz), np.float32)
        self.write(self._silence)

    def write(self, sound: NDArray[np.float32]) -> None:
        """Full scale is ±1, and more saturates."""
        if self._spool.tell() + 2 * len(sound) > _LARGEST_WAV_BYTES:
            raise ValueError(f"{self._path}: a WAV file holds at most 4 GB; send less at a time")
        with errors_naming(self._path):
            self._spool.write(_PCM_16.encode(sound.astype(np.complex64))[::2].tobytes())

    def save(self) -> None:
        self.write(self._silence)
        header = wav.mono_header(self._rate_hz, self._spool.tell())
        with errors_naming(self._path):
            self._output.write(header)
            self._spool.seek(0)
            shutil.copyfileobj(self._spool, self._output)
        self._output.commit()

    def close(self) -> None:
        """Release the files, and discard whatever was never saved."""
        self._output.close()
        with errors_naming(self._path):
            self._spool.close()
