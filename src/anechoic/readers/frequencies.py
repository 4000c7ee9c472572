"""A block's frequencies in hertz, and in order."""

from __future__ import annotations

import numpy as np

from anechoic.errors import Problem
from anechoic.readers.blocks import COPY_AGAIN, Block, Floats, Integers, settle
from anechoic.readers.units import HERTZ, spelled

MAX_FREQUENCY_HZ = 3e12
_USUAL_HZ = (5e3, 3e11)
_STATE_UNIT = f"State the unit with {settle('frequency_unit')}"


def in_hertz(block: Block, given: str | None, notices: list[Problem]) -> Floats:
    """The user's unit overrules the file's; with neither, only a plain case is guessed."""
    origin, values, line = block.origin, block.frequency, int(block.lines[0])
    bad = ~(np.isfinite(values) & (values >= 0))
    if bad.any():
        what = f"{values[bad][0]:g} is not a frequency"
        remedy = "Correct the row, or head the column of frequencies 'Frequency (MHz)' or the like"
        raise origin.error(what, remedy, int(block.lines[bad][0]))
    top = float(values.max())
    reach = f"The frequencies run from {values.min():.9g} to {top:.9g}"
    unit = block.frequency_unit
    if given is not None:
        chosen = spelled(str(given))
        if chosen not in HERTZ:
            remedy = f"Give Hz, kHz, MHz or GHz as {settle('frequency_unit')}"
            raise origin.error(f"{given!r} is not a unit of frequency", remedy)
        if block.unit_in_cells:
            what = f"The frequencies carry their own units, so {chosen} was not applied"
            notices.append(origin.problem(what, "", line))
        else:
            if unit and unit != chosen:
                what = f"The file says {unit}; its frequencies were read in {chosen}, as asked"
                notices.append(origin.problem(what, "", line))
            unit = chosen
    elif not unit:
        unit = _from_span(block, top)
    if not unit:
        unit = "MHz" if 40 < top <= 27_000 else "Hz" if top > 2e6 else None
        if not unit:
            likely = "MHz or GHz" if top <= 40 else "Hz, kHz or MHz"
            what = f"{reach} and the file gives no unit: it could be {likely}"
            raise origin.error(what, _STATE_UNIT, line)
        what = f"{reach} and the file gives no unit: {unit} was assumed"
        notices.append(origin.problem(what, _STATE_UNIT, line))
    if top * HERTZ[unit] > MAX_FREQUENCY_HZ:
        what = f"{reach}, which cannot be {unit}: the unit is wrong, or a row is damaged"
        raise origin.error(what, _STATE_UNIT, int(block.lines[values.argmax()]))
    if given is None and not _USUAL_HZ[0] <= top * HERTZ[unit] <= _USUAL_HZ[1]:
        what = f"{reach} {unit}, as the file says, which is unusual"
        notices.append(origin.problem(what, f"{_STATE_UNIT}, if it is another", line))
    hertz = values * HERTZ[unit]
    if unit != "Hz" or block.unit_in_cells:
        # 30.15 MHz is 30150000 Hz, not the product's 30149999.999999996.
        rounded = np.round(hertz, 3)
        hertz = np.where(np.abs(rounded - hertz) <= 5e-16 * hertz, rounded, hertz)
    _check_span(block, hertz, notices)
    return hertz


def _from_span(block: Block, top: float) -> str | None:
    stop = block.span_hz[1] if block.span_hz else 0.0
    return next(
        (unit for unit, scale in HERTZ.items() if abs(top * scale - stop) < 0.1 * stop), None
    )


def _check_span(block: Block, hertz: Floats, notices: list[Problem]) -> None:
    if not block.span_hz:
        return
    top, stop = hertz.max(), block.span_hz[1]
    step = abs(hertz[-1] - hertz[-2]) if len(hertz) > 1 else 0.0
    if block.span_hz[0] * 0.999 <= top < stop * (1 - 1e-6) - 0.75 * step:
        what = (
            f"The header's sweep goes to {stop / 1e6:.9g} MHz and the data stop at "
            f"{top / 1e6:.9g} MHz: the file may be cut short"
        )
        notices.append(block.origin.problem(what, COPY_AGAIN, int(block.lines[-1])))


def ascending(
    block: Block, hertz: Floats, values: Floats, lines: Integers, notices: list[Problem]
) -> tuple[Floats, Floats]:
    """Sorts the rows of ``values``, and keeps the first of those that share a frequency."""
    steps = np.diff(hertz)
    if (steps > 0).all():
        return hertz, values
    if (steps < 0).any():
        if (steps > 0).any():
            line = int(lines[1:][steps * np.sign(np.median(steps) or 1) < 0][0])
            notices.append(
                block.origin.problem("The frequencies are out of order and were sorted", "", line)
            )
        order = np.argsort(hertz, kind="stable")
        hertz, values, lines = hertz[order], values[order], lines[order]
    new = np.append(True, np.diff(hertz) > 0)
    if new.all():
        return hertz, values
    group = np.cumsum(new) - 1
    apart = np.nan_to_num(np.abs(values - values[new][group])).reshape(len(hertz), -1).max(axis=1)
    differing = len(np.unique(group[apart > 0]))
    worst = int(apart.argmax()) if differing else int(new.argmin())
    what = f"{hertz[worst] / 1e6:.9g} MHz is repeated"
    if (~new).sum() > 1:
        what += f" ({(~new).sum()} repeats in all)"
    if differing > max(2, new.sum() / 2):
        raise block.origin.error(
            f"{what}, and most frequencies have several different values",
            "Give each sweep its own column or file, and save frequencies with all their digits",
            int(lines[worst]),
        )
    if differing:
        what += f" with values up to {apart[worst]:.4g} apart; the first in the file was kept"
    else:
        what += " with the same value, and was read once"
    remedy = "Delete the row that does not apply" if differing else ""
    notices.append(block.origin.problem(what, remedy, int(lines[worst])))
    return hertz[new], values[new]
