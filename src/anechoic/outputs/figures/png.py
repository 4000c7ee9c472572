"""Pixels as a PNG file (https://www.w3.org/TR/png/).

Pillow tries five filters on every row, and has no option to skip that. Our figures are mostly flat
colour, so with no filter the file is as small and takes a quarter of the time.
"""

from __future__ import annotations

import struct
import zlib

import numpy as np

SIGNATURE = b"\x89PNG\r\n\x1a\n"
BITS_PER_CHANNEL, RGB, PER_METRE = 8, 2, 1
COMPRESSION_LEVEL = 3  # higher levels take twice as long and save 5 %


def encode(rgba: np.ndarray, dpi: float) -> bytes:
    """The file for these opaque pixels: ``uint8``, of shape (height, width, 4), top row first."""
    height, width, _ = rgba.shape
    rows = np.zeros((height, 1 + 3 * width), np.uint8)  # each starts with 0, for "no filter"
    for channel in range(3):
        rows[:, 1 + channel :: 3] = rgba[..., channel]
    pixels_per_m = round(dpi / 0.0254)
    chunks = {
        b"IHDR": struct.pack(">2I5B", width, height, BITS_PER_CHANNEL, RGB, 0, 0, 0),
        b"pHYs": struct.pack(">2IB", pixels_per_m, pixels_per_m, PER_METRE),
        b"IDAT": zlib.compress(rows.data, COMPRESSION_LEVEL),
        b"IEND": b"",
    }
    return SIGNATURE + b"".join(_chunk(kind, content) for kind, content in chunks.items())


def _chunk(kind: bytes, content: bytes) -> bytes:
    checksum = zlib.crc32(content, zlib.crc32(kind))
    return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", checksum)
