"""The facts that an instrument lists above its table: units, names, the sweep and settings."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from anechoic.readers.cells import Row, is_blank, parse_number
from anechoic.readers.quantities import parameter_in
from anechoic.readers.units import HERTZ, LINEAR, names_frequency, parse_unit

_KEYS = {
    "count": r"values|(?:(?:number|num|no)\.? ?(?:of )?|sweep |trace |data )?points|rows"
    r"|number of (?:values|frequencies)",
    "x unit": r"(?:x(?:[ _-]?axis)?|horizontal|f|freq(?:uency)?\.?)[ _-]?units?",
    "y unit": r"(?:y(?:[ _-]?axis)?|data|amplitude|ampl?|level|trace|power|magnitude|vertical)?"
    r"[ _-]?units?(?:[ _]y)?|(?:y-|pegel)?einheit",
    "names": r"trace name|data|name|columns",
    "start": r"x?start(?:[ _]freq(?:uency)?)?",
    "stop": r"x?stop(?:[ _]freq(?:uency)?)?",
    "centre": r"cent(?:er|re)(?:[ _]freq(?:uency)?)?",
    "span": r"(?:freq(?:uency)?[ _])?span(?:[ _]freq(?:uency)?)?",
    "instrument": r"instrument(?![ _]mode)|model|device|machine mod(?:el|ule)",
    "type": r"type",
    "modes": r"trace (?:mode|type)",
    "traces": r"trace specific parameters",
    "parameters": r"(?:s[ _-]?|trace |meas(?:urement|ured)? )?param(?:eter)?s?"
    r"|meas(?:urements?|ure)?(?: type| mode)?|trace(?=\W+s\d\d)",
    "format": r"(?:trace |display )?format",
    "serial": r"serial(?:[ _](?:number|no\.?))?|s/?n",
    "date": r"date(?: ?time| of cal(?:\.|ibration))?|(?:cal\.?|calibration) date|timestamp",
    "time": r"time",
    "rbw": r"rbw|res(?:olution)? (?:bandwidth|bw)",
    "detector": r"(?:trace )?detector",
    "level_offset": r"(?:(?:ref(?:erence)?\.?[ _]?)?(?:level|lvl|ampl(?:itude)?)|ref(?:erence)?\.?)"
    r"[ _]?offset(?: ?[(\[]dB[)\]])?",
    "reference level": r"ref(?:erence)?\.?[ _]?level",
    "external_gain": r"ext(?:ernal)?\.? ?(?:preamp |amp )?gain",
    "transducer": r"(?:primary )?transducers?",
    "second transducer": r"secondary transducer",
}
_PATTERN = "|".join(f"({pattern})" for pattern in _KEYS.values())
HEADER_FIELD = re.compile(rf'[\s"]*(?:{_PATTERN})("?\s*[:=;,\t][\s:=;,"]*| +)(\S.*)', re.IGNORECASE)
SETTING = re.compile(
    rf'[\s"]*(?:\w+=[\s;,]|(?:{_KEYS["x unit"]}|{_KEYS["y unit"]})\b)', re.IGNORECASE
)
# "Trace 1,,dBuV,-1,-1", "Trace Data:(Unit:dBm)" and "Level in dBm", but not "Level,-10,dBm".
_TRACE_UNIT = re.compile(
    r"(?i)\W*(?:(?:trace|scan)(?:[ _]?\w{1,2}| data)?|(?:all )?(?:level|amplitude|value)s?"
    r"|field strength|y)"
    r'[\s,;:="(\[]+(?:(?:are )?in |units?\W+)?([^\t,;"\]]+)'
)
# Tektronix puts the unit after a trace's name, which the user may have changed.
_NAMED_TRACE = re.compile(r"[^,;]+[,;]{2}([^\W\d][^,;]*)(?:[,;]-?[\d.]+){2}[,;]*$")
_TRACE_PARAMETER = re.compile(
    r"(?i)\W*(?:trace|trc?)[ _]?(\d{1,3})[\W_]+(?:(?:s-?)?(?:param|meas|def)[a-z]*\W+)?(S\d\d)\b"
)
_METADATA = ("instrument", "serial", "date", "time", "rbw", "detector")
_OFF = re.compile(r"(?i)off|no|aus|0|false|disabled")


@dataclass
class HeaderFields:
    """What a header states, by the keys of ``_KEYS``. Later lines overrule earlier ones."""

    values: dict[str, list[str]] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    cells: dict[str, list[str]] = field(default_factory=dict)
    """The same values with their blanks, so that a list keeps each value's place."""
    trace_parameters: dict[int, str] = field(default_factory=dict)
    """By trace number, from lines such as "Trace 2: S21"."""

    def updated(self, rows: list[Row]) -> HeaderFields:
        """A copy that also holds what these rows state."""
        fields = HeaderFields(
            dict(self.values), dict(self.lines), dict(self.cells), dict(self.trace_parameters)
        )
        for row in rows:
            for text in _settings(row):
                fields._take(text, row)
        return fields

    def _take(self, text: str, row: Row) -> None:
        if match := _TRACE_PARAMETER.match(text):
            self.trace_parameters[int(match[1])] = match[2].upper()
        if unit := _trace_unit(text):
            self._set("y unit", [unit], row)
        elif match := HEADER_FIELD.fullmatch(text):
            *keys, mark, rest = match.groups()
            key = next(name for name, found in zip(_KEYS, keys, strict=True) if found)
            if key in (*_METADATA, "type", "transducer") and not (mark.strip(" ") or row.comment):
                return
            if key == "parameters" and not parameter_in(rest):
                return
            separator = ";" if ";" in mark + rest else "\t" if "\t" in mark + rest else ","
            parts = [rest] if key == "date" and separator == "," else rest.split(separator)
            if key == "parameters" and len(parts) == 1:
                parts = [word for word in re.split(r"[\s/]+", rest) if parameter_in(word)]
            self._set(key, [part.strip(' \t",') for part in parts], row)

    def _set(self, key: str, cells: list[str], row: Row) -> None:
        if values := [cell for cell in cells if cell]:
            self.values[key], self.cells[key], self.lines[key] = values, cells, row.line

    @property
    def frequency_columns(self) -> list[int]:
        """The frequency columns in a header's list of all column names, as EMC32 writes."""
        if len(self.values.get("names", [])) < 2:
            return []
        return [k for k, name in enumerate(self.cells["names"]) if names_frequency(name)]

    def first(self, key: str) -> str:
        return self.values.get(key, [""])[0]

    @property
    def count(self) -> int | None:
        """The number of points that the header declares."""
        match = re.fullmatch(r"([0-9]{1,9})(?:[.,]0{1,2}|\.0{4,})?", self.first("count"))
        return int(match[1]) if match else None

    @property
    def metadata(self) -> dict[str, str]:
        stated = {
            key: " ".join(self.values[key][: 2 if key == "rbw" else 1])
            for key in _METADATA
            if key in self.values
        }
        if "type" in self.values:
            stated = {"instrument": self.first("type")} | stated
        for key in ("level_offset", "external_gain"):
            if (number := parse_number(self.first(key))) and number.value:
                stated[key] = f"{number.value:g} dB"
        names = self.values.get("transducer", []) + self.values.get("second transducer", [])
        if not _OFF.fullmatch(self.first("transducer")):
            stated["transducer"] = ", ".join(
                n for n in names if not (is_blank(n) or _OFF.fullmatch(n))
            )
        return {k: v for k, v in stated.items() if not is_blank(v) and v.isprintable()}

    @property
    def span_hz(self) -> tuple[float, float] | None:
        """The sweep's start and stop frequency, if the header states them or a centre and span."""
        start, stop, centre, span = map(self._hertz, ("start", "stop", "centre", "span"))
        if start is not None and stop is not None:
            return start, stop
        return (centre - span / 2, centre + span / 2) if centre and span else None

    def _hertz(self, key: str) -> float | None:
        number = parse_number(" ".join(self.values.get(key, [])[:2]))
        if number and number.unit in HERTZ:
            return number.value * HERTZ[number.unit]
        return number.value if number and not number.unit and number.value >= 1e5 else None


def _settings(row: Row) -> list[str]:
    """A line's text, or its settings if it has several, as in "Start,30e6,Stop,1e9"."""
    cells = row.cells
    paired = not row.spaced and {1, 3} <= row.numbers.keys() and cells[2][:1].isalpha()
    if paired and not parse_unit(cells[2]):
        return [f"{key};{value}" for key, value in zip(cells[::2], cells[1::2], strict=False)]
    return [row.text[:1000].rstrip()]


def _trace_unit(text: str) -> str | None:
    """The unit on a line that announces a trace. A lone V or W may be a trace's name."""
    if match := _NAMED_TRACE.match(text):
        return match[1]
    match = _TRACE_UNIT.match(text)
    written = match[1].rstrip(") ") if match else ""
    unit = parse_unit(written)
    linear = unit in LINEAR and unit != "ratio" and len(written) > 1
    return written if linear or written[:2].lower() == "db" else None
