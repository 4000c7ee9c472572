"""Convert a table's frequencies to hertz."""

from __future__ import annotations

import numpy as np

from anechoic.notices import Notice
from anechoic.readers import notice_kinds as kinds
from anechoic.readers.raw_table import COPY_AGAIN, Floats, RawTable, key_or_flag
from anechoic.readers.units import HERTZ, parse_unit

MAX_FREQUENCY_HZ = 3e12
_USUAL_HZ = (5e3, 3e11)
_STATE_UNIT = f"State the unit with {key_or_flag('frequency_unit')}"


def in_hertz(table: RawTable, given: str | None, notices: list[Notice]) -> Floats:
    """The table's frequencies in Hz, in the file's order. Assumptions are added to ``notices``.

    The unit is the user's ``given`` one, else the file's, else the one that fits the sweep in the
    header. Failing those, it is guessed if the numbers leave little doubt, and refused if not.
    """
    origin, values, line = table.origin, table.frequency, int(table.lines[0])
    bad = ~(np.isfinite(values) & (values >= 0))
    if bad.any():
        what = f"{values[bad][0]:g} is not a frequency"
        remedy = "Correct the row, or head the column of frequencies 'Frequency (MHz)' or the like"
        raise origin.error(what, remedy, int(table.lines[bad][0]))
    top = float(values.max())
    reach = f"The frequencies run from {values.min():.9g} to {top:.9g}"
    unit = table.frequency_unit
    if given is not None:
        chosen = parse_unit(str(given))
        if chosen not in HERTZ:
            remedy = f"Give Hz, kHz, MHz or GHz as {key_or_flag('frequency_unit')}"
            raise origin.error(f"{given!r} is not a unit of frequency", remedy)
        if table.unit_in_cells:
            what = f"The frequencies carry their own units, so {chosen} was not applied"
            notices.append(origin.notice(kinds.FREQUENCY_UNIT_GIVEN, what, "", line))
        else:
            if unit and unit != chosen:
                what = f"The file says {unit}; its frequencies were read in {chosen}, as asked"
                notices.append(origin.notice(kinds.FREQUENCY_UNIT_GIVEN, what, "", line))
            unit = chosen
    elif not unit:
        unit = _from_span(table, top)
    if not unit:
        unit = "MHz" if 40 < top <= 27_000 else "Hz" if top > 2e6 else None
        if not unit:
            likely = "MHz or GHz" if top <= 40 else "Hz, kHz or MHz"
            what = f"{reach} and the file gives no unit: it could be {likely}"
            raise origin.error(what, _STATE_UNIT, line)
        what = f"{reach} and the file gives no unit: {unit} was assumed"
        notices.append(origin.notice(kinds.FREQUENCY_UNIT_GUESSED, what, _STATE_UNIT, line))
    if top * HERTZ[unit] > MAX_FREQUENCY_HZ:
        what = f"{reach}, which cannot be {unit}: the unit is wrong, or a row is damaged"
        raise origin.error(what, _STATE_UNIT, int(table.lines[values.argmax()]))
    if given is None and not _USUAL_HZ[0] <= top * HERTZ[unit] <= _USUAL_HZ[1]:
        what = f"{reach} {unit}, as the file says, which is unusual"
        notices.append(
            origin.notice(
                kinds.FREQUENCY_UNIT_UNUSUAL, what, f"{_STATE_UNIT}, if it is another", line
            )
        )
    hertz = values * HERTZ[unit]
    if unit != "Hz" or table.unit_in_cells:
        # 30.15 MHz is 30150000 Hz, not the product's 30149999.999999996.
        rounded = np.round(hertz, 3)
        hertz = np.where(np.abs(rounded - hertz) <= 5e-16 * hertz, rounded, hertz)
    _check_span(table, hertz, notices)
    return hertz


def _from_span(table: RawTable, top: float) -> str | None:
    """The unit in which the highest frequency, ``top``, is near the header's stop frequency."""
    stop = table.span_hz[1] if table.span_hz else 0.0
    return next(
        (unit for unit, scale in HERTZ.items() if abs(top * scale - stop) < 0.1 * stop), None
    )


def _check_span(table: RawTable, hertz: Floats, notices: list[Notice]) -> None:
    """Add a notice if the data stop before the header's stop frequency."""
    if not table.span_hz:
        return
    top, stop = hertz.max(), table.span_hz[1]
    step = abs(hertz[-1] - hertz[-2]) if len(hertz) > 1 else 0.0
    if table.span_hz[0] * 0.999 <= top < stop * (1 - 1e-6) - 0.75 * step:
        what = (
            f"The header's sweep goes to {stop / 1e6:.9g} MHz and the data stop at "
            f"{top / 1e6:.9g} MHz: the file may be cut short"
        )
        problem = table.origin.problem(what, COPY_AGAIN, int(table.lines[-1]))
        notices.append(kinds.CUT_SHORT.of(problem, (float(top) / 1e6, stop / 1e6)))
