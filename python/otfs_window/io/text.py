"""Text files, however an editor or a spreadsheet saved them."""

import codecs
import difflib
import os
import re
import warnings
from collections.abc import Iterable

PathLike = str | os.PathLike[str]
#: The line of each key in a document, by the keys that lead to it.
Lines = dict[tuple[str, ...], int]

LARGEST_TEXT_BYTES = 64 << 20

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_END_OF_FILE = "\x1a"
# For the code points that "surrogateescape" gives the bytes which are not UTF-8.
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}
# Western words have few accents in a row. Cyrillic and East Asian ones are all such bytes.
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}")


def line_error(path: PathLike, line: int, cause: str) -> ValueError:
    """The error to raise for one line of a file, counted from 1."""
    return ValueError(f"{path}, line {line}: {cause}")


def unknown_name(what: str, name: str, known: Iterable[str]) -> str:
    """Words for a column or key that does not exist, with the likely intention."""
    names = list(known)
    close = difflib.get_close_matches(name, names, n=1)
    hint = f"did you mean {close[0]}?" if close else f"use {', '.join(names)}"
    return f"unknown {what} {name[:60]!r}; {hint}"


def canonical_name(name: str) -> str:
    """'Doppler (Hz)', 'doppler-hz' and 'DOPPLER_HZ' are all doppler_hz."""
    # A character that was lost in saving, perhaps the µ of µs, must not just vanish.
    folded = re.sub(r"[\ufffd?](?=s\b)", "x", name.casefold().replace("μ", "u"))
    return re.sub(r"[\W_]+", "_", folded).strip("_")


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    even, odd = content[0:256:2], content[1:256:2]
    if 2 * odd.count(0) > len(odd) and not even.count(0):
        return "utf-16-le"
    if 2 * even.count(0) > len(even) and not odd.count(0):
        return "utf-16-be"
    return "utf-8"


def decode(content: bytes, path: PathLike) -> str:
    """Bytes as text with plain line ends.

    Bytes that are not UTF-8 are read as Windows-1252. Names and numbers are ASCII but for µ, so
    another code page can spoil only a label or a comment, or make a name unknown. If it looks
    as if one has, there is a warning.
    """
    if content.startswith(b"PK\x03\x04"):
        raise ValueError(f"{path}: this is a workbook or a zip archive; save it as plain text")
    encoding, guessed = _encoding(content), False
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        guessed = encoding == "utf-8" and b"\0" not in content
        errors = "surrogateescape" if guessed else "replace"
        text = content.decode(encoding, errors).translate(_WINDOWS_1252)
    if "\0" in text:
        raise ValueError(f"{path}: this is not a text file")
    if guessed and _OTHER_SCRIPT.search(content):
        cause = "is not UTF-8, so labels and descriptions may be garbled; save it as UTF-8"
        warnings.warn(f"{path} {cause}", stacklevel=2)
    text = text.rstrip(_END_OF_FILE)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").replace("\u200b", "").replace("\xa0", " ")


def too_large(path: PathLike, largest_bytes: int) -> ValueError:
    """The error to raise for a file past its limit."""
    return ValueError(f"{path}: a file of this kind may have at most {largest_bytes:,} bytes")


def read_bytes(path: PathLike, largest_bytes: int) -> bytes:
    """A whole file. One that is too large is refused unread."""
    with open(path, "rb") as file:
        fits = os.fstat(file.fileno()).st_size <= largest_bytes
        content = file.read(largest_bytes + 1) if fits else b""
    if not fits or len(content) > largest_bytes:
        raise too_large(path, largest_bytes)
    return content


def read_text(path: PathLike, largest_bytes: int = LARGEST_TEXT_BYTES) -> str:
    """A whole file in UTF-8, UTF-16 or UTF-32, with any line ends."""
    return decode(read_bytes(path, largest_bytes), path)
