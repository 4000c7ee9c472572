"""What a trace's numbers mean: a loss, a transmission, or a level in one of several units."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from anechoic.ingest.findings import Findings
from anechoic.ingest.level_units import TO_DBUV
from anechoic.ingest.trace_cache import LoadedTrace
from anechoic.lab import notice_kinds as kinds
from anechoic.lab.measurement import Measurement
from anechoic.readers.notice_kinds import LEVEL_UNIT_GUESSED
from anechoic.readers.quantities import parameter_in
from anechoic.readers.results import Trace

_LOSS = re.compile(
    r"(?i)atten|att[ée]nu|loss|d(ä|ae|a)mpf|затух|ослаб|衰减|減衰|(?<![a-z])(sa|il|att)(?![a-z])"
)
_NSA = re.compile(r"(?i)(?<![a-z])nsa(?![a-z])|normali[sz]ed[ _]site")
_SITE_LOSS = re.compile(r"(?i)site[ _]?att|(?<![a-z])sa(?![a-z])")
_TRANSMISSION = re.compile(r"(?i)transmi(ssion|ttance)|gain")

QUANTITY_CHOICES = (
    "'quantity: attenuation' (a loss is positive) or 'quantity: s21' (a loss is negative)"
)


def as_received(trace: LoadedTrace, keys: Measurement, findings: Findings) -> LoadedTrace:
    """A trace of ``file`` or ``site``, negated if it is a loss, so that higher means stronger."""
    _check_unit(trace)
    if keys.site and keys.quantity == "nsa":
        raise trace.error("'quantity: nsa' does not go with 'site'", "Give the trace as 'file'")
    if keys.quantity == "nsa" and _SITE_LOSS.search(trace.label) and not _NSA.search(trace.label):
        what = f"'{trace.label}' was taken as NSA, although it is headed as site attenuation"
        findings.note(kinds.QUANTITY_HEADING, trace.problem(what, "Check 'quantity' and 'column'"))
    if keys.quantity:
        is_loss = keys.quantity != "s21"
    else:
        is_loss = _file_is_loss(trace, keys, findings) if keys.file else says_loss(trace)
    return replace(trace, value_db=-trace.value_db) if is_loss else trace


def direct_as_received(
    direct: LoadedTrace, site: LoadedTrace, keys: Measurement, findings: Findings
) -> LoadedTrace:
    """The direct trace in the site trace's unit, negated if both runs are given as losses."""
    _check_unit(direct)
    losses = keys.quantity == "attenuation" or (not keys.quantity and says_loss(site))
    if losses and direct.unit not in TO_DBUV and np.median(direct.value_db) > 0:
        return replace(direct, value_db=-direct.value_db)
    if direct.unit in TO_DBUV and site.unit in TO_DBUV:
        return replace(direct, value_db=direct.value_db + TO_DBUV[direct.unit] - TO_DBUV[site.unit])
    if unit_assumed(direct, site):
        vague, known = (site, direct) if direct.unit in TO_DBUV else (direct, site)
        what = (
            f"The levels are not marked dBm or dBuV: {known.unit} was assumed, as in the other run"
        )
        remedy = "State it as '{file: NAME, unit: dBm}' or 'unit: dBuV'"
        findings.note(LEVEL_UNIT_GUESSED, vague.problem(what, remedy))
    return direct


def unit_assumed(direct: LoadedTrace, site: LoadedTrace) -> bool:
    """Whether only one of the two traces states a unit of level."""
    return (direct.unit in TO_DBUV) != (site.unit in TO_DBUV)


def _check_unit(trace: LoadedTrace) -> None:
    if trace.unit in (None, "dB", "dBc", *TO_DBUV):
        return
    remedy = "Check the file's name, and choose the trace with 'column'"
    if trace.unit in ("dBuV/m", "dBV/m"):
        remedy = (
            "Export it with the transducer factor off. If none was applied, "
            "write '{file: NAME, unit: dBuV}'"
        )
    raise trace.error(
        f"The trace is in {trace.unit}, which is neither a loss nor a received level", remedy
    )


def says_loss(trace: LoadedTrace | Trace) -> bool:
    """Whether a trace is headed as a loss, and has the sign of one."""
    labelled = _LOSS.search(trace.label) and not parameter_in(trace.label)
    return bool(labelled and trace.unit not in TO_DBUV and np.median(trace.value_db) > 0)


def _file_is_loss(trace: LoadedTrace, keys: Measurement, findings: Findings) -> bool:
    """Whether a ``file`` trace is attenuation rather than S21, by its heading or else its sign."""
    if trace.unit in TO_DBUV:
        raise trace.error(
            f"The trace is a level in {trace.unit}, but 'file' takes site attenuation or S21",
            "Give it as 'site', with a 'direct' trace. "
            f"If it was normalized, add {QUANTITY_CHOICES}",
        )
    parameter = parameter_in(trace.label)
    if parameter and parameter[1] == parameter[2]:
        raise trace.error(
            f"The trace is {parameter}, a reflection",
            "Choose the transmission with 'column'. If it is one, add 'quantity: s21'",
        )
    if _NSA.search(trace.label):
        raise trace.error(
            "The heading says NSA, but 'file' takes site attenuation",
            "Add 'quantity: nsa' if the antenna factors were taken off, "
            "or else 'quantity: attenuation'",
        )
    headed_as_loss = bool(_LOSS.search(trace.label))
    if headed_as_loss != bool(parameter or _TRANSMISSION.search(trace.label)):
        return headed_as_loss
    negative = np.mean(trace.value_db < 0)
    # Behind an amplifier S21 can have either sign.
    if 0.25 < negative < 0.75 or (keys.site_preamp_gain_db and negative < 0.75):
        what = "Neither the heading nor the sign tells whether this is site attenuation or S21"
        raise trace.error(what, f"Add {QUANTITY_CHOICES}")
    if negative > 0.5 and not parameter:
        what = "The values are negative and the heading does not say what they are: S21 was assumed"
        findings.note(kinds.SIGN_GUESSED, trace.problem(what, "Confirm it with 'quantity: s21'"))
    return bool(negative < 0.5)
