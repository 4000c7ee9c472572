"""The report's section for checking by hand: the corrections applied, and each setup's points."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from anechoic.ingest.measured import AppliedCorrection, Sweep
from anechoic.methods.nsa.point_tables import point_tables
from anechoic.methods.nsa.report_method import NsaSources
from anechoic.outputs.report import content as c
from anechoic.outputs.report.point_rows import point_blocks
from anechoic.text import number, span

CUSTOMARY_MHZ = (
    *(30, 35, 40, 45, 50, 60, 70, 80, 90, 100, 120, 140, 160, 180, 200, 250),
    *range(300, 1001, 100),
)

# For each key: what it names, the run that it was in, and its sign in the site attenuation.
PARTS = {
    "direct_pad_db": ("Pad", "direct", "added"),
    "direct_cable_loss_db": ("Cable loss", "direct", "added"),
    "direct_preamp_gain_db": ("Preamplifier gain", "direct", "subtracted"),
    "site_pad_db": ("Pad", "site", "subtracted"),
    "site_cable_loss_db": ("Cable loss", "site", "subtracted"),
    "site_preamp_gain_db": ("Preamplifier gain", "site", "added"),
}


def section(s: NsaSources) -> Iterator[c.Block]:
    yield c.heading("Pads, cables and preamplifiers")
    yield from _corrections(s.measured.sweeps)
    yield c.heading("Points")
    yield from point_blocks(point_tables(s.measured, s.curves), CUSTOMARY_MHZ)


def _corrections(sweeps: Sequence[Sweep]) -> Iterator[c.Block]:
    """A row for each part, with the setups that share it. Two equal pads in a run get two rows."""
    uses: dict[tuple[AppliedCorrection, str, int], list[str]] = {}
    for sweep in sweeps:
        range_mhz, applied = span(sweep.frequency_mhz[[0, -1]].tolist()), sweep.readings.applied
        for index, part in enumerate(applied):
            uses.setdefault((part, range_mhz, applied[:index].count(part)), []).append(sweep.setup)
    if not uses:
        yield c.paragraph("The campaign states none, so none was applied and Corr. is zero.")
        return
    yield c.paragraph("Each was in one run only. Together they make the column Corr. below.")
    count, rows = len({sweep.setup for sweep in sweeps}), []
    for (part, range_mhz, _), setups in uses.items():
        size = " to ".join(dict.fromkeys(number(value, 2) for value in part.range_db))
        names = "all" if len(setups) == count else ", ".join(setups)
        rows.append([*PARTS[part.key], size, part.table or "stated value", range_mhz, names])
    head = ["Part", "Run", "In Corr.", "Value (dB)", "From", "Range (MHz)", "Setups"]
    yield c.table(head, "sssstst", rows)
