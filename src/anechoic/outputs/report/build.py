"""Put a report together: its first page, its sections and its identifier."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import astuple, replace

from anechoic.methods import load_method
from anechoic.outputs.archive.record import Earlier
from anechoic.outputs.report import content as c
from anechoic.outputs.report import first_page, pictures, records
from anechoic.outputs.report.labels import report_number, simulated_mark
from anechoic.outputs.report.sources import Sources
from anechoic.version import __version__


def identifier(inputs: dict[str, str], earlier: Earlier | None = None) -> str:
    """A digest of the input files' checksums, the release and the last validation, if any."""
    text = json.dumps([sorted(inputs.items()), __version__, earlier and astuple(earlier)])
    digits = hashlib.sha256(text.encode()).hexdigest().upper()
    return f"SV-{digits[:4]}-{digits[4:8]}-{digits[8:12]}"


def build_report(s: Sources) -> c.Report:
    """The frame that all reports share, filled with the validation method's own parts."""
    verdict, spec, lab = s.verdict, s.campaign.spec, s.campaign.lab
    own = load_method(spec.method).report(s)
    name, address = lab.name or "Laboratory not stated", lab.address or "Address not stated"
    particulars = first_page.particulars(s, own)
    letterhead = {"Laboratory": c.Cell(name), "Its address": c.Cell(address)}
    cut = first_page.cut_short(letterhead | particulars)
    validation = {
        **own.sections,
        "Photographs": pictures.photographs(s),
        first_page.IN_FULL: [c.facts(*cut.items())] if cut else [],
        "Notices": records.notices(s),
        "Inputs and software": records.inputs(s),
        "Authorisation": records.authorisation(s),
    }
    annex = {}
    if spec.annex and own.annex:
        annex = {**own.annex, "Notices on the models": records.model_notices(s)}
    label = c.verdict_label(verdict)
    answer = verdict["answer"]
    return c.Report(
        identifier=identifier(s.measured.inputs, s.earlier),
        number=report_number(spec),
        title="Site validation report",
        subject=f"{s.measured.chamber} · {s.measured.campaign}",
        lab=first_page.shortened(name),
        address=first_page.shortened(address),
        logo=pictures.LOGO if spec.logo else "",
        date=s.measured.date,
        mark=simulated_mark(verdict),
        verdict=replace(label, text=label.text.upper().replace("-", " ")),
        answer=answer,
        grounds=verdict["summary"].removeprefix(answer).strip(),
        front=tuple(first_page.blocks(s, own, particulars, any_cut=bool(cut))),
        sections=_sections(validation),
        annex=_sections(annex),
        images=s.images | pictures.images(s),
    )


def _sections(parts: Mapping[str, Iterable[c.Block]]) -> tuple[c.Section, ...]:
    """A section for each title that has any block."""
    sections = (c.Section(title, tuple(blocks)) for title, blocks in parts.items())
    return tuple(section for section in sections if section.blocks)
