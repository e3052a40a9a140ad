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
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from .output import Output
from .sigmf_metadata import DATA_SUFFIX, LARGEST_METADATA_BYTES, META_SUFFIX, parse
from .text import PathLike, too_large

SUFFIXES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")

_MOST_MEMBERS = 1000
# Passing over a member of a compressed tar means unpacking it, which xz does at some 30 MB/s.
_MOST_PASSED_BYTES = 16 << 20
_DAMAGE = (
    tarfile.TarError,
    zipfile.BadZipFile,
    gzip.BadGzipFile,
    lzma.LZMAError,
    zlib.error,
    EOFError,
    NotImplementedError,  # a zip file of an unknown version
)


def suffix_of(path: PathLike) -> str | None:
    """Which of SUFFIXES the name ends in, if any."""
    return next((suffix for suffix in SUFFIXES if str(path).lower().endswith(suffix)), None)


class _Member(NamedTuple):
    name: str
    size_bytes: int
    open: Callable[[], Any]


@contextlib.contextmanager
def _opened(path: PathLike) -> Iterator[tarfile.TarFile | zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) if suffix_of(path) == ".sigmf.zip" else tarfile.open(path) as a:
            yield a
    except _DAMAGE as error:
        cause = str(error).partition("\n")[0].rstrip(":")
        raise ValueError(f"{path}: damaged, or not a SigMF archive ({cause})") from None


def _open_zipped(archive: zipfile.ZipFile, member: zipfile.ZipInfo, path: PathLike) -> IO[bytes]:
    try:
        return archive.open(member.filename)
    except RuntimeError as error:  # a password, or Deflate64, which Windows uses for large files
        raise ValueError(f"{path}: cannot be read as it is; unpack it ({error})") from None


def _members(archive: tarfile.TarFile | zipfile.ZipFile, path: PathLike) -> Iterator[_Member]:
    """A tar is unpacked only as far as it is asked. What is not a plain file has no name."""
    entries: Iterator[_Member]
    if isinstance(archive, zipfile.ZipFile):
        entries = (
            _Member(one.filename, one.file_size, partial(_open_zipped, archive, one, path))
            for one in archive.infolist()
        )
    else:
        entries = (
            _Member(one.name if one.isfile() else "", one.size, partial(archive.extractfile, one))
            for one in archive
        )
    for count, member in enumerate(entries):
        if count == _MOST_MEMBERS:
            raise ValueError(f"{path}: an archive may have at most {_MOST_MEMBERS:,} members")
        # macOS adds one of these for each file.
        yield member._replace(name="") if Path(member.name).name.startswith("._") else member


def _several_recordings(path: PathLike) -> ValueError:
    return ValueError(f"{path}: holds several recordings, not 1; unpack it and name one")


def _is_metadata(member: _Member) -> bool:
    return member.name.lower().endswith(META_SUFFIX)


def find_recording(path: PathLike) -> tuple[dict[str, Any], str, int]:
    """The metadata, and the name and size in bytes of the member that holds the samples."""
    metadata, wanted, found, passed_bytes = None, None, dict[PurePosixPath, _Member](), 0
    with _opened(path) as archive:
        must_unpack = isinstance(archive, tarfile.TarFile) and isinstance(
            archive.fileobj, gzip.GzipFile | lzma.LZMAFile
        )
        for member in _members(archive, path):
            found[name := PurePosixPath(member.name)] = member
            if _is_metadata(member):
                if metadata is not None:
                    raise _several_recordings(path)
                if member.size_bytes > LARGEST_METADATA_BYTES:
                    raise too_large(f"{path}: {name.name}", LARGEST_METADATA_BYTES)
                metadata = parse(member.open().read(), path)
                dataset = metadata["global"].get("core:dataset") or name.stem + DATA_SUFFIX
                wanted = name.parent / dataset
            elif must_unpack and passed_bytes + member.size_bytes > _MOST_PASSED_BYTES:
                if wanted in found:
                    break
                # Only the samples are worth unpacking to reach the metadata behind them.
                if metadata is not None or name.suffix.lower() != DATA_SUFFIX:
                    raise ValueError(
                        f"{path}: a compressed archive may have at most {_MOST_PASSED_BYTES:,} "
                        "bytes of other files before its recording; unpack it"
                    )
            else:
                passed_bytes += member.size_bytes
    if metadata is None:
        raise ValueError(f"{path}: holds no recording, which would have a {META_SUFFIX} file")
    if wanted is None or wanted not in found:
        raise ValueError(f"{path}: the samples, {wanted}, are missing from the archive")
    return metadata, found[wanted].name, found[wanted].size_bytes


@contextlib.contextmanager
def open_dataset(path: PathLike, name: str) -> Iterator[Any]:
    """A second recording that lies behind a large first one comes to light only at the end."""
    with _opened(path) as archive:
        recordings, was_read = 0, False
        for member in _members(archive, path):
            recordings += _is_metadata(member)
            if member.name == name and not was_read:
                yield member.open()
                was_read = True
            elif was_read and member.size_bytes > _MOST_PASSED_BYTES:
                recordings += member.name.lower().endswith(DATA_SUFFIX)
                break
    if not was_read:
        raise ValueError(f"{path}: has changed since it was opened")
    if recordings > 1:
        raise _several_recordings(path)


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
