"""Units as headings and cells spell them."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

HERTZ = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}

# Linear unit: the decibel unit that it becomes, decibels a decade, and the offset in dB.
LINEAR = {
    "V": ("dBuV", 20, 120),
    "mV": ("dBuV", 20, 60),
    "nV": ("dBuV", 20, -60),
    "uV": ("dBuV", 20, 0),
    "V/m": ("dBuV/m", 20, 120),
    "mV/m": ("dBuV/m", 20, 60),
    "uV/m": ("dBuV/m", 20, 0),
    "uA": ("dBuA", 20, 0),
    "A/m": ("dBuA/m", 20, 120),
    "mA/m": ("dBuA/m", 20, 60),
    "uA/m": ("dBuA/m", 20, 0),
    "W": ("dBm", 10, 30),
    "mW": ("dBm", 10, 0),
    "uW": ("dBm", 10, -30),
    "nW": ("dBm", 10, -60),
    "pW": ("dBm", 10, -90),
    "1/m": ("dB/m", 20, 0),
    "ratio": ("dB", 20, 0),
    "power ratio": ("dB", 10, 0),
}
_DECIBELS = (
    *("dB", "dBm", "dBuV", "dBmV", "dBV", "dBW", "dBpW", "dBuA", "dBi", "dBd", "dBc", "dBpT"),
    *("dB/m", "dBuV/m", "dBV/m", "dBuA/m", "dBS/m", "dBohm", "dBm/Hz"),
    *("dBmV/m", "dBmA/m", "dBA/m", "dBmA", "dBuW", "dBuV/MHz", "dBuV/Hz", "dBm/MHz"),
    *("dBm/m2", "dBW/m2", "dBm/cm2"),
    *("dB/10m", "dB/100m", "dB/km", "dB/ft", "dB/100ft"),
)
SECONDS = ("s", "ms", "us", "ns", "ps")
_OTHERS = ("deg", "rad", "S/m", "mS/m", "m", "cm", "mm", *SECONDS, "ohm", "%", "VSWR")
_ALSO_WRITTEN = {
    "Hz": "hertz гц",
    "kHz": "kilohertz кгц",
    "MHz": "megahertz мгц",
    "GHz": "gigahertz ггц",
    "dB": "level_db дб",
    "dBm": "dbmw level_dbm дбм",
    "dBuV": "level_dbuv дбмкв",
    "dBuV/m": "дбмкв/м dbuvm dbuv_m level_dbuv_m",
    "dBuA/m": "dbuam dbua_m level_dbua_m",
    "dBmV/m": "dbmv_m",
    "dBV/m": "dbv_m",
    "V/m": "volt/m volts/m",
    "A/m": "amp/m amps/m",
    "dB/m": "db1/m dbm-1 dbm^-1 db/m-1 db/meter db/metre dbperm dbpermeter dbpermetre дб/м дб1/м",
    "dB/100m": "dbper100m dbpro100m db/100meter db/100meters db/100metres db_100m дб/100м",
    "dB/100ft": "dbper100ft db/100feet db/100' db_100ft",
    "dBohm": "dbω",
    "1/m": "m-1 m^-1",
    "V": "volt volts",
    "W": "watt watts",
    "ratio": "lin linear u amplituderatio",
    "power ratio": "powerratio",
    "deg": "° degree degrees grad",
    "ohm": "ω ohms",
    "s": "sec secs second seconds",
    "ms": "msec",
    "us": "usec",
    "VSWR": "swr",
}
_SPELLINGS = {unit.lower(): unit for unit in (*HERTZ, *LINEAR, *_DECIBELS, *_OTHERS)} | {
    word: unit for unit, words in _ALSO_WRITTEN.items() for word in words.split()
}
_FREQUENCY_WORD = re.compile(
    r"(?<![a-z])(fr[eé][qck]|frq|stimulus|częstot|kmito|taajuus)|частот|频率|頻率|周波数|주파수"
    r"|^\W*f(?:[\W_]*$|[\W_]*(?:in )?[kmg]?hz)"
)
_SETTING_WORD = re.compile(
    r"start|stop|cent(er|re)|span|offset|step|unit|range|marker|resolution|interpol|number|scale"
    r"|response|\bvs\b|versus|\bover\b|[rv]bw|bandwidth|ifbw"
)
_HERTZ_WORD = re.compile(
    r"(?:(?<![a-zа-я])|(?<=freq)|(?<=frequency)|(?<=^f))"
    r"([kmg]?hz|(?:kilo|mega|giga)?hertz|[кмг]?гц)(?![a-zа-я])"
)
_PREFIX = {"micro": "u", "milli": "m"}
_PER_METRE = re.compile(
    r"(?:(?<=[va])|(?<=volt)|(?<=volts)|(?<=amps))"
    r"(?:[ _]?(?:per|pro|/)[ _]?m(?:eters?|etres?)?|[ ·*.]?m\^?-1)(?![a-z])"
)
_LEVEL_WORD = re.compile(r"level|ampl|volt|power|magn|trace|pegel")


def _fold(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).lower().replace("μ", "u").replace("−", "-")
    text = re.sub(r"(?<![a-z])([kmg]|kilo|mega|giga)[ _.-](hz|hertz)", r"\1\2", text)
    text = re.sub(r"(?<![a-z])d b", "db", text)
    text = re.sub(r"db[ _]?(micro|milli)[ _-]?v(olts?)?", lambda m: f"db{_PREFIX[m[1]]}v", text)
    text = _PER_METRE.sub("/m", text)
    # A micro sign that went through the wrong code page is one or two stray characters.
    return re.sub(r"db(\(?)(?:[^\x00-\x7f]|\?){1,2}u?(?=[va])", r"db\1u", text)


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> str | None:
    """The unit that ``text`` is, with nothing else in it."""
    if len(text) > 24:
        return None
    return _SPELLINGS.get(re.sub(r"[\s()\[\]{}]", "", _fold(text)))


def is_decibel(unit: str | None) -> bool:
    return unit is not None and unit.startswith("dB")


def frequency_unit_in(heading: str) -> str | None:
    """The unit in "f/MHz" or "Freq. [Hz]", but not the one in "RBW 9 kHz" or "dBm/Hz"."""
    text = _fold(heading)
    for match in _HERTZ_WORD.finditer(text):
        if not re.search(r"(\d ?|db\w*/)$", text[max(0, match.start() - 8) : match.start()]):
            return _SPELLINGS[match[1]]
    return None


@lru_cache(maxsize=1024)
def names_frequency(heading: str) -> bool:
    """Whether this heads a column of frequencies."""
    text = _fold(heading[:200])
    if len(text) > 48 or _SETTING_WORD.search(text) or re.search(r"(?<![a-z])db|\d ?[kmg]hz", text):
        return False
    return bool(_FREQUENCY_WORD.search(text) or frequency_unit_in(heading))


@lru_cache(maxsize=1024)
def value_unit_in(heading: str) -> str | None:
    """The unit that the heading of a column of values states."""
    text = _fold(heading[:200])
    text = re.sub(r"(?<![a-z])db[_ ](?:per[_ ])?m$", "db/m", text).replace("_per_", "/")
    if "db" in text and (length := re.search(r"(?:per|/) ?(100) ?(m|ft)(?![a-z])", text)):
        return f"dB/{length[1]}{length[2]}"
    for start in re.finditer(r"(?<![a-zа-я])(db|дб)", text):
        rest = text[start.start() :]
        for end in range(min(len(rest), 14), 1, -1):
            unit = parse_unit(rest[:end])
            # "dB(V)" and "(dB) V" are far more often vertical polarization than volts.
            vertical = unit == "dBV" and not rest.startswith("dbv")
            mid_word = rest[end : end + 1].isalpha() and rest[end - 1] != ")"
            if unit and not vertical and not mid_word:
                return unit
    parts = re.findall(r"[(\[]([^()\[\]]*)[)\]]", text)
    parts += re.findall(r"(?:_| in | /|(?<=\w\w)/)\s*((?:m?s[/_]m)|[^\s_]+)$", text)
    for part in (*reversed(parts), text):
        unit = parse_unit(part.replace("_", "/"))
        if unit in ("V", "W") and not _LEVEL_WORD.search(text):
            continue
        if unit and unit not in HERTZ and (part != text or len(unit) > 1):
            return unit
    return None
