"""Parse long runs of uniform lines in one call, which is far faster than line by line."""

from __future__ import annotations

import io
import sys
from collections.abc import Iterator

import numpy as np

from anechoic.readers.raw_table import Floats, Origin

MAX_LINES = 4_000_000

# pandas parses several times faster than numpy, and takes as long to import as numpy needs
# for about this many bytes. Both round correctly, so the choice never shows in a result.
_WORTH_IMPORTING_BYTES = 2**24
_WORTH_CALLING_BYTES = 2**16

_PIECE_BYTES = 2**18

_STARTS_DATA = np.zeros(256, dtype=bool)
_STARTS_DATA[list(b'0123456789+-. \t"')] = True


class Lines:
    """An index of a text's lines, counting from 0, that avoids making a string for each."""

    def __init__(self, text: str, origin: Origin) -> None:
        self._text = text
        self._bytes = text.encode("latin-1", errors="replace")  # One byte for each character.
        codes = np.frombuffer(self._bytes, dtype=np.uint8)
        # In pieces, which stay in the processor's cache.
        pieces = [(k, codes[k : k + _PIECE_BYTES]) for k in range(0, len(codes) + 1, _PIECE_BYTES)]
        line_ends = (np.count_nonzero(piece == ord("\n")) for _, piece in pieces)
        if len(codes) > MAX_LINES and sum(line_ends) > MAX_LINES:
            what = f"The file has too many lines: the limit is {MAX_LINES:,}"
            raise origin.error(what, "Export fewer points or traces")
        places = np.concatenate([k + np.flatnonzero(piece < ord(" ")) for k, piece in pieces])
        kinds = codes.take(places)
        ends = places[kinds == ord("\n")] + 1
        stray = places[(kinds < ord("\t")) | (kinds > ord("\r"))]
        self.damaged = np.unique(np.searchsorted(ends, stray, side="right")) + 1
        """The numbers of the lines that hold control characters."""
        closing = [] if text.endswith("\n") or not text else [len(text) + 1]
        self._starts = np.concatenate([[0], ends, np.array(closing, dtype=ends.dtype)])
        self._others = np.flatnonzero(~_STARTS_DATA.take(codes.take(self._starts[:-1])))
        # Two empty lines are two characters long.
        two_lines = self._starts[self._others + 1] - self._starts[self._others - 1]
        self._repeated = (two_lines == 2) & (self._others > 0)

    def runs(self) -> Iterator[range]:
        """Yield each run of lines that start like numbers, and each other line alone.

        Of several empty lines in a row, only the first is yielded.
        """
        start, count = 0, len(self._starts) - 1
        for other, repeated in zip(self._others.tolist(), self._repeated.tolist(), strict=True):
            if start < other:
                yield range(start, other)
            if not repeated:
                yield range(other, other + 1)
            start = other + 1
        if start < count:
            yield range(start, count)

    def numbered(self, run: range) -> Iterator[tuple[int, str]]:
        """Each line with its number in the file, which counts from 1."""
        lines = self._text[self._span(run)].split("\n") if run else []
        return enumerate(lines, run.start + 1)

    def raw(self, run: range) -> bytes:
        return self._bytes[self._span(run)]

    def _span(self, run: range) -> slice:
        return slice(self._starts[run.start], self._starts[run.stop] - 1)


def parse_run(
    raw: bytes,
    count: int,
    separator: str | None,
    width: int,
    words: dict[int, str],
    mark: str = ".",
) -> dict[int, Floats] | None:
    """Parse ``count`` lines that should all have the same form.

    Parameters
    ----------
    raw
        The lines, in Latin-1.
    separator
        The character between cells, or None for spaces and tabs.
    width
        The number of cells in each line.
    words
        The text cells, by column. Each line must repeat them, and all other cells are numbers.
    mark
        The decimal mark.

    Returns
    -------
    dict or None
        The ``count`` values of each numeric column, or None if any line has another form.
    """
    worth = _WORTH_CALLING_BYTES if "pandas" in sys.modules else _WORTH_IMPORTING_BYTES
    parse = _with_pandas if len(raw) >= worth else _with_numpy
    try:
        # pandas would take a NUL for the end of its cell.
        usable = raw and not raw.isspace() and b"\0" not in raw
        columns = parse(raw, separator, width, words, mark) if usable else None
    except ValueError:
        return None
    return columns if columns and all(len(v) == count for v in columns.values()) else None


def _with_numpy(
    raw: bytes, separator: str | None, width: int, words: dict[int, str], mark: str
) -> dict[int, Floats] | None:
    room = {k: len(word) + 24 for k, word in words.items()}
    table = np.loadtxt(
        raw.decode("latin-1").replace(mark, ".").split("\n"),
        dtype=[(str(k), f"U{room[k]}" if k in words else "f8") for k in range(width)],
        delimiter=separator,
        comments=None,
        quotechar='"',
        ndmin=1,
    )
    for k, word in words.items():
        cells = table[str(k)]
        if len(cells[0]) == room[k] or cells[0].strip() != word or (cells != cells[0]).any():
            return None
    return {k: table[str(k)] for k in range(width) if k not in words}


def _with_pandas(
    raw: bytes, separator: str | None, width: int, words: dict[int, str], mark: str
) -> dict[int, Floats] | None:
    import pandas as pd

    # Words are kept as bytes, with room to spare, and compared four bytes at a time.
    line = raw[:4096].split(b"\n")[0].decode("latin-1").split(separator)
    written = {k: line[k] if len(line) == width else f'"{word}"' for k, word in words.items()}
    room = {k: len(cell.encode()) // 4 * 4 + 4 for k, cell in written.items()}
    exact = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
    table = pd.read_csv(
        io.BytesIO(raw),
        sep=separator or r"\s+",
        header=None,
        dtype={k: f"S{room[k]}" if k in words else float for k in range(width)} if words else float,
        na_filter=False,
        low_memory=len(raw) > 2**23,
        decimal=mark,
        encoding="utf-8" if "".join(words.values()).isascii() else "latin-1",
        **({} if exact else {"float_precision": "round_trip"}),
    )
    if table.shape[1] != width:
        return None
    for k, word in words.items():
        cells = np.asarray(table[k], dtype=f"S{room[k]}")
        first, packed = cells[0], cells.view(np.uint32)
        step = room[k] // 4
        if len(first) == room[k] or first.decode().strip() != word:
            return None
        if (packed[step:] != packed[:-step]).any():
            return None
    return {k: table[k].to_numpy() for k in range(width) if k not in words}
