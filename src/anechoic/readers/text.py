"""Bytes to text: the size limit, encodings and line ends."""

from __future__ import annotations

import codecs
import os
import re
import stat
from pathlib import Path

import numpy as np

from anechoic.errors import refuse
from anechoic.readers.raw_table import COPY_AGAIN

MAX_FILE_BYTES = 256 * 2**20

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a compressed archive",
    b"PK\x03\x04": "a workbook or a ZIP archive",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"\x89HDF": "an HDF5 or NetCDF file",
    b"version https://git-lfs": "a Git LFS pointer to a file that was not fetched",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950"]
_DATA_ROW = re.compile(r"\W*\d")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a file in any usual encoding, with ``\\n`` for every line end."""
    return decode(read_bytes(path), str(path))[0]


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The content of a regular file that is within the size limit."""
    try:
        status = Path(path).stat()
        if stat.S_ISREG(status.st_mode) and status.st_size <= MAX_FILE_BYTES:
            return Path(path).read_bytes()
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise refuse(path, "", "There is no such file", "Check its name and folder") from None
    except OSError as error:
        what = f"The file cannot be opened ({error.strerror})"
        raise refuse(path, "", what, "Check its name and permissions") from None
    if not stat.S_ISREG(status.st_mode):
        kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
        raise refuse(path, "", f"This is {kind}, not a file", "Name a file")
    sizes = f"{status.st_size / 2**20:.0f} MiB, and the limit is {MAX_FILE_BYTES / 2**20:.0f} MiB"
    raise refuse(path, "", f"The file is too large: {sizes}", "Export fewer points or traces")


def decode(data: bytes, file: str, *, guess: bool = True) -> tuple[str, str]:
    """Decode a file's bytes. Returns the text, with Unix line ends, and the encoding's name.

    Bytes that are not Unicode are read in a guessed code page. Without ``guess`` they are kept as
    surrogate escapes instead.
    """
    for signature, kind in _NOT_TEXT.items():
        if data.startswith(signature):
            raise refuse(file, "", f"This is {kind}, not text", "Give the data as a text file")
    encoding = _wide_encoding(data)
    if encoding:
        try:
            text = _unix_lines(data.decode(encoding).encode()).decode()
        except UnicodeDecodeError as error:
            what = f"The {encoding.upper()} text is damaged or cut short"
            raise refuse(file, f"byte {error.start}", what, COPY_AGAIN) from None
    else:
        data = _unix_lines(data.removeprefix(codecs.BOM_UTF8))
        try:
            codecs.utf_8_decode(data[:4096], "strict", False)  # fails early, and so cheaply
            text, encoding = data.decode(), "utf-8"
        except UnicodeDecodeError:
            if not guess:
                return _tidy(data.decode(errors="surrogateescape"), file), "utf-8"
            encoding = _code_page(data)
            # Code pages decode slowly, and as a rule only the header needs one.
            cut = data.find(b"\n", 65536)
            plain = cut > 0 and np.frombuffer(data, np.uint8, offset=cut).max() < 0x80
            cut = cut if plain else len(data)
            text = data[:cut].decode(encoding, errors="replace")
            text += str(memoryview(data)[cut:], "ascii")
    return _tidy(text, file), encoding


def _unix_lines(data: bytes) -> bytes:
    if b"\r" not in data:
        return data
    stripped = data.translate(None, b"\r")
    # Counting pairs of bytes, at even and at odd places, is much faster than ``data.count``.
    pairs = (np.frombuffer(data, "<u2", (len(data) - k) // 2, k) for k in (0, 1))
    if sum(np.count_nonzero(part == 0x0A0D) for part in pairs) == len(data) - len(stripped):
        return stripped
    return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _tidy(text: str, file: str) -> str:
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if "\x00" in text:
        text = _without_terminators(text)
    start = text[:4096]
    if len(_CONTROL.findall(start)) > max(2, len(start) // 16):
        what = "This is a binary or damaged file, not text"
        raise refuse(file, "", what, "Export the data as CSV, ASCII or Touchstone")
    return text


def _without_terminators(text: str) -> str:
    """Remove the NUL characters with which instruments end or pad their fields.

    They are removed from rows of data only if nearly every row has them. Otherwise they are damage.
    """
    head, line_end, rest = text[:65536].rpartition("\n")
    lines = head.split("\n")
    rows = [line for line in lines if _DATA_ROW.match(line)]
    runs = sorted(max(map(len, re.findall("\x00+", row)), default=0) for row in rows)
    lines = [line if _DATA_ROW.match(line) else _at_field_ends(line, len(line)) for line in lines]
    text = "\n".join(lines) + line_end + rest + text[65536:]
    if len(runs) < 2 or not runs[len(runs) // 4]:
        return text
    usual = runs[len(runs) // 2]
    # Padding varies with the length of a number. A longer run has overwritten something.
    return _at_field_ends(text, 1 if usual == 1 else usual + 8)


def _at_field_ends(text: str, longest: int) -> str:
    """The text without runs of up to ``longest`` NULs that end a field or start a line."""
    if "\x00" not in text:
        return text
    run = rf"\x00(?<!\x00\x00)\x00{{0,{longest - 1}}}"
    return re.sub(rf'(?m){run}(?=[,;|"\s]|$)|^{run}(?!\x00)', "", text)


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark or the pattern of zero bytes shows it."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(data: bytes) -> str:
    """Guess the code page. Western text has single accented letters; other scripts have runs."""
    start = data[:65536]
    high = np.flatnonzero(np.frombuffer(start, dtype=np.uint8) >= 0x80)
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", start[: high.max(initial=0) + 1]):
        return "cp1252"
    lines = [line for line in start.splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:200])
    if re.search("частот|гц|дб", sample.decode("cp1251", errors="replace").lower()):
        return "cp1251"
    for word, encoding in (("周波数", "cp932"), ("频率", "gb18030"), ("주파수", "cp949")):
        if word.encode(encoding) in sample:
            return encoding

    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
