"""What the name of a file or a column suggests about the trace in it. Used for drafts only."""

from __future__ import annotations

import re
from dataclasses import dataclass

_WORDS = {
    "polarization": {
        "horizontal": "h hp hor hori horz horiz horizontal hpol",
        "vertical": "v vp ver vert vertical vertikal vpol",
    },
    "position": {
        "center": "c ctr cen cent center centre mitte",
        "front": "f front vorn vorne",
        "rear": "b back rear hinten",
        "left": "l left links",
        "right": "right rechts",
    },
    "band": {
        "biconical": "bic bico bicon biconical bikon",
        "log-periodic": "lp lpa lpda logper logperiodic periodic",
    },
    "role": {
        "direct": "dir direct direkt vdirect thru through",
        "noise": "noise ambient",
        "table": "af acf factor factors",
    },
    "accessory": {"table": "cable cables kabel preamp pad"},
}
_MEANINGS = {
    word: (key, meaning)
    for key, meanings in _WORDS.items()
    for meaning, words in meanings.items()
    for word in words.split()
}
_NOT_A_LENGTH = re.compile(
    r"(?<!\d)(19|20)\d\d-?\d\d-?\d\d(?!\d)"  # a date
    r"|(?<![\d.])((\d+g?|\d\d+m)(-|_|to))?\d+ ?[kmg]hz(?![a-z])"
    r"|(?<![\d.])\d+(\.\d+)? ?db\w*?(?![a-z])"
    r"|(?<![\d.])([23]0-\d{3,4}|[23]00-1000)(?!\d)"  # a band without its unit
)
_LENGTH = re.compile(r"(?<![\d.])(\d+)(?:[.,p](\d+)|(m)(\d\d?)(?![\dm]))? ?(?:([cm]?m)(?![a-z]))?")


@dataclass(frozen=True)
class NameHints:
    """``lengths_m`` are the numbers that could be a height or a distance, in their order."""

    polarization: str | None = None
    position: str | None = None
    band: str | None = None
    role: str | None = None
    lengths_m: tuple[float, ...] = ()


def hints_in(name: str) -> NameHints:
    """What a name suggests. A property stays None if the name has contradictory words for it."""
    text = re.sub(r"dB\w?V|dB|kHz", lambda unit: unit[0].lower(), name)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()
    found: dict[str, set[str]] = {}
    for word in re.findall(r"[^\W\d_]+", text):
        if word in _MEANINGS:
            key, meaning = _MEANINGS[word]
            found.setdefault(key, set()).add(meaning)
    keys = {key: meanings.pop() for key, meanings in found.items() if len(meanings) == 1}
    if (accessory := keys.pop("accessory", None)) and "polarization" not in keys:
        keys.setdefault("role", accessory)  # but "direct, pad" and "H, pad" are runs
    return NameHints(**keys, lengths_m=_lengths_m(_NOT_A_LENGTH.sub(" ", text)))


def _lengths_m(text: str) -> tuple[float, ...]:
    lengths = []
    text = re.sub(r"(?<=(?<!\d)\d)_(?=5m(?![a-z]))", ".", text)  # 1_5m
    for whole, decimals, infix, after, unit in _LENGTH.findall(text):
        number = float(f"{whole}.{decimals or after or 0}")
        if unit or infix or decimals:
            number /= {"cm": 100, "mm": 1000}.get(unit, 1)
        elif 100 <= number <= 400 and number % 5 == 0:
            number /= 100
        else:
            continue
        if 0.5 <= number <= 30:
            lengths.append(number)
    return tuple(lengths)
