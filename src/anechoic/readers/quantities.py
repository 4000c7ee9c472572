"""Classify a column by its heading and unit, and rate how well it suits the wanted quantity."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Literal

Wanted = Literal["attenuation", "nsa", "site", "direct", "factor", "gain", "loss", "reflectivity"]

MEASUREMENTS = ("attenuation", "nsa", "site", "direct")
LEVEL_UNITS = ("dBm", "dBuV", "dBmV", "dBV", "dBW", "dBpW", "dBuV/m", "dBV/m")
OTHER, POSSIBLE, SUITS = range(3)

_PARAMETER = re.compile(r"(?i)(?<![a-z\d])S[ _(\[]?(\d)[,;]?(\d)(?!\d)")


def words(pattern: str) -> re.Pattern[str]:
    """A pattern that finds the alternatives in ``pattern`` as whole words, in any letter case."""
    return re.compile(rf"(?i)(?<![^\W\d_])(?:{pattern})(?![^\W\d_])")


_NOT_MEASURED = words(
    r"th[eé]o\w*|ideal\w*|predicted|expected|simulated|model(l?ed)?|target|soll\w*"
    r"|nom(inal)?|spec(ified|ification)?|ref(eren[cz]e?)?|baseline|prev(ious)?|prior|old|former"
    r"|last[ _](year|cal\w*)|vorjahr|limits?|grenzwert"
)
MEASURED = words(r"meas(ured)?|gemessen|messwert|mesur[ée]e?|actual")
SETUP = re.compile(
    r"(?i)(?<![^\W\d_])(hor\w*|ver[t.]\w*|[hv](-?pol)?|v?direct|v?site|front|back|rear|left|right"
    r"|cent(er|re)|tx|rx)(?![a-z])|\d ?c?m(?![a-z])|^[\d.,]+$"
)
_LEVEL = re.compile(
    r"(?i)\W*((max\w*|peak|pk|qp\w*|av\w*|received|rx|final|signal|raw)[\W_]*)*"
    r"(level|pegel|ampl(itude)?|reading|field[ _]strength)(?![a-z])"
)
_LOSS = r"att[eé]n\w*|att|loss|il|\w*d(ä|ae|a)mpfung|затух\w*|ослаб\w*"
# The first that matches decides.
_KINDS = {
    "factor": words(r"a\.?c?f[trhv]?x?|ant\w*\W*fa[ck]t\w*|\w*wandlungsma\w+|k[ -]fa[ck]tor"),
    "nsa": words(r"nsa|normali[sz]ed[ _]site"),
    "reflectivity": words(r"refle[ckx]\w*|return[ _]?loss|rl"),
    "cable": words(r"cables?|kabel\w*|balun|pad"),
    "attenuation": words(r"site[ _]?att\w*|sa|felddämpfung"),
    "gain": words(r"gain|\w*gewinn|verstärkung|db[id]"),
    "loss": words(_LOSS),
    "correction": words(r"corr(ection)?|korrektur|offset|transducer|factor"),
    "noise": words(r"noise|floor|ambient"),
    "direct": words(r"[vu]?dire[ck]t|thru|through"),
    "site": words(r"[vu]?site"),
    "transmission": words(r"transmission"),
}
# For each wanted quantity: the kinds that suit it, and those that may. An unknown kind always may.
_FITS = {
    "attenuation": ("attenuation loss transmission", "site"),
    "nsa": ("nsa", ""),
    "site": ("site", "level transmission loss attenuation"),
    "direct": ("direct", "level transmission loss"),
    "factor": ("factor", "correction"),
    "gain": ("gain transmission", "correction"),
    "loss": ("cable loss transmission", "correction attenuation"),
    "reflectivity": ("reflectivity", "transmission reflection loss"),
}
MEASURED_KINDS = {"nsa", "attenuation", "direct", "site", "level", "transmission"}


def parameter_in(heading: str) -> str:
    """The S-parameter that a heading names, such as "S21", or else ""."""
    match = _PARAMETER.search(heading)
    return f"S{match[1]}{match[2]}" if match else ""


def is_for_comparison(heading: str, wanted: Wanted | None) -> bool:
    """Whether a heading names values to compare with: a theory, a limit or an earlier result."""
    if wanted == "direct":  # Many labs call the direct run the reference.
        heading = re.sub(r"(?i)ref\w*", "", heading)
    if MEASURED.search(heading):
        heading = re.sub(r"(?i)ref\w*|model\w*", "", heading)
    return bool(_NOT_MEASURED.search(heading))


@lru_cache(maxsize=1024)
def kind_of(heading: str, unit: str | None) -> str:
    """The kind of quantity: a key of ``_KINDS``, "reflection", "level", or "" if unknown."""
    if parameter := parameter_in(heading):
        return "reflection" if parameter[1] == parameter[2] else "transmission"
    found = [kind for kind, pattern in _KINDS.items() if pattern.search(heading)]
    if unit in LEVEL_UNITS:
        return next((k for k in found if k in ("factor", "noise", "direct", "site")), "level")
    if unit == "dB/m" and not {"loss", "cable"} & {*found}:
        return "factor"
    return found[0] if found else ""


def fits(columns: list[tuple[str, str | None]], wanted: Wanted | None) -> list[int]:
    """Rate each (heading, unit) as ``SUITS``, ``POSSIBLE`` or ``OTHER`` for the wanted quantity.

    If ``wanted`` is None, measured quantities suit best, or else antenna factors.
    """
    kinds = [kind_of(*column) for column in columns]
    if wanted is None:
        measured = any(
            kind in MEASURED_KINDS
            or (not kind and (MEASURED.search(heading) or _LEVEL.match(heading)))
            for kind, (heading, _) in zip(kinds, columns, strict=True)
        )
        if "factor" in kinds and not measured:
            return fits(columns, "factor")
        last = {"reflection": -1, "noise": -1, "gain": OTHER}
        if {"loss", "cable"} & {*kinds}:
            last["reflectivity"] = OTHER
        last |= dict.fromkeys(("factor", "cable", "correction") if measured else (), OTHER)
        return [SUITS if kind in MEASURED_KINDS else last.get(kind, POSSIBLE) for kind in kinds]
    suits, possible = (kinds.split() for kinds in _FITS[wanted])
    if wanted in ("site", "direct") and wanted not in kinds:
        suits = ["level"]
    return [SUITS if k in suits else POSSIBLE if not k or k in possible else OTHER for k in kinds]
