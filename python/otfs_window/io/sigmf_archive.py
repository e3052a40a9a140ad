"""SigMF archives as streams. The `sigmf` package would unpack compressed ones into memory."""

import contextlib
import gzip
import io
import lzma
import shutil
import tarfile
import time
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from .output import Output
from .text import PathLike

SUFFIXES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")

_DAMAGE = (
    tarfile.TarError,
    zipfile.BadZipFile,
    gzip.BadGzipFile,
    lzma.LZMAError,
    zlib.error,
    EOFError,
)


def suffix_of(path: PathLike) -> str | None:
    """Which of SUFFIXES the name ends in, if any."""
    return next((suffix for suffix in SUFFIXES if str(path).lower().endswith(suffix)), None)


@contextlib.contextmanager
def _opened(path: PathLike) -> Iterator[tarfile.TarFile | zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) if suffix_of(path) == ".sigmf.zip" else tarfile.open(path) as a:
            yield a
    except _DAMAGE as error:
        cause = str(error).partition("\n")[0].rstrip(":")
        raise ValueError(f"{path}: damaged, or not a SigMF archive ({cause})") from None


def member_sizes(path: PathLike) -> dict[str, int]:
    """The size in bytes of each file in the archive, without those that macOS adds."""
    with _opened(path) as archive:
        if isinstance(archive, zipfile.ZipFile):
            sizes = {entry.filename: entry.file_size for entry in archive.infolist()}
        else:
            sizes = {entry.name: entry.size for entry in archive if entry.isfile()}
    return {name: size for name, size in sizes.items() if not Path(name).name.startswith("._")}


@contextlib.contextmanager
def open_member(path: PathLike, name: str) -> Iterator[Any]:
    with _opened(path) as archive:
        if isinstance(archive, zipfile.ZipFile):
            yield archive.open(name)
        else:
            yield archive.extractfile(next(entry for entry in archive if entry.name == name))


def write(output: Output, metadata: bytes, dataset: IO[bytes], dataset_bytes: int) -> None:
    """Pack one recording. The metadata comes first, so a reader need not unpack all to find it."""
    suffix = suffix_of(output.path) or ""
    stem = Path(output.path).name[: -len(suffix)] or "recording"
    members = (
        (f"{stem}/{stem}.sigmf-meta", io.BytesIO(metadata), len(metadata)),
        (f"{stem}/{stem}.sigmf-data", dataset, dataset_bytes),
    )
    stream: Any = output
    if suffix == ".sigmf.zip":
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as bundle:
            for name, content, _ in members:
                with bundle.open(name, "w", force_zip64=True) as member:
                    shutil.copyfileobj(content, member)
        return
    mode: Any = "w|" + suffix.removeprefix(".sigmf").lstrip(".")
    with tarfile.open(fileobj=stream, mode=mode, format=tarfile.PAX_FORMAT) as archive:
        for name, content, size in members:
            entry = tarfile.TarInfo(name)
            entry.size, entry.mtime = size, int(time.time())
            archive.addfile(entry, content)
