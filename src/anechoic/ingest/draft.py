"""A first ``campaign.yaml`` for a folder of traces, which its user has to complete."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from anechoic.errors import refuse
from anechoic.ingest import draft_vswr
from anechoic.ingest.draft_yaml import comment, file_entry, indented, quoted
from anechoic.ingest.inventory import DraftSetup, FolderTrace, direct_for, find_traces, in_setups
from anechoic.lab.folder import Lab
from anechoic.lab.spec import FORMAT_VERSION
from anechoic.text import listed

HEAD = f"""\
# Drafted from the files' names. Replace each TODO, check every guess, then delete the next line.
draft: true
format_version: {FORMAT_VERSION}"""
CORRECTIONS = """\
# What was in one run only, as a number or a table:
# direct_pad_db: 10
# site_cable_loss_db: cable.csv
# site_preamp_gain_db: 30"""
SETUPS = """\
# 'position' needs the chamber's 'test_volume'. Without one, replace it and 'height_m' by
# 'tx_m: [x, y, z]', 'rx_m: [x, y]' and 'scan_m: [1, 4]'.
setups:"""


def draft_text(folder: Path) -> str:
    """The text of a ``campaign.yaml`` for the traces in ``folder`` and below.

    The campaign does not run until the user deletes its ``draft`` line.
    """
    if not folder.is_dir():
        raise refuse(folder, "", "This is not a folder", "Name the folder that holds the traces")
    traces, skipped = find_traces(folder)
    directs = [trace for trace in traces if trace.hints.role == "direct"]
    sites = [trace for trace in traces if trace.hints.role != "direct"]
    if not sites:
        what = "No site trace was found" + (f" ({': '.join(skipped[0])})" if skipped else "")
        raise refuse(folder, "", what, "See what a file is taken to be with 'anechoic read FILE'")
    lab = Lab.around(folder)
    chambers = [*lab.names("chambers"), "open-site"]
    lines = [HEAD, f"chamber: TODO  {comment(f'Known: {listed(chambers, 12)}')}"]
    lines += ["date: TODO  # year-month-day"]
    if draft_vswr.is_site_vswr(sites):
        lines += ["method: site-vswr", *draft_vswr.campaign_lines(folder, sites)]
        skipped += [(direct.name, "Site VSWR needs no direct run") for direct in directs]
    else:
        setups, unused = _nsa_lines(sites, directs, [*lab.names("antennas")])
        lines += setups
        skipped += [(direct.name, "This direct run matches no setup clearly") for direct in unused]
    lines += [comment(f"Not used: {name}: {why}") for name, why in skipped]
    return "\n".join(lines) + "\n"


def _nsa_lines(
    sites: list[FolderTrace], directs: list[FolderTrace], antennas: list[str]
) -> tuple[list[str], list[FolderTrace]]:
    """The lines from ``distance_m`` to the last setup, and the direct runs that none uses."""
    groups = in_setups(sites)
    in_order = sorted(sites, key=lambda trace: (trace.span_mhz, trace.band))
    bands = {t.band: t.span_mhz for t in in_order}
    chosen = {
        band: [direct_for(group, band, directs) for group in groups if _traces_in_band(group, band)]
        for band in bands
    }
    shared = {band: found[0] for band, found in chosen.items() if len(set(found)) == 1}
    with_direct = bool(directs) or any(trace.is_level for trace in sites)

    lines = []
    distances = {group.distance_m or 3 for group in groups}
    if len(distances) == 1:
        lines += [f"distance_m: {min(distances):g}"]
    known = f"Known: {listed(antennas, 12)}" if antennas else "The name of a file in data/antennas"
    lines += ["bands:"] * (len(bands) > 1)
    for band, (low, high) in bands.items():
        keys = [f"tx_antenna: TODO  {comment(known)}", "rx_antenna: TODO"]
        if with_direct and band in shared:
            keys += [f"direct: {file_entry(shared[band])}"]
        if len(bands) > 1:
            keys = [f"{band}:", *indented([f"range_mhz: [{low:g}, {high:g}]", *keys])]
        lines += indented(keys) if len(bands) > 1 else keys
    lines += [CORRECTIONS, SETUPS]
    for group, name in zip(groups, _names(groups), strict=True):
        keys = [f"name: {quoted(name)}", *_geometry_lines(group, len(distances) > 1)]
        keys += ["bands:"] * (len(bands) > 1)
        for band in (band for band in bands if _traces_in_band(group, band)):
            data = list(
                _trace_lines("site" if with_direct else "file", _traces_in_band(group, band))
            )
            if with_direct and band not in shared:
                data += [f"direct: {file_entry(direct_for(group, band, directs))}"]
            keys += indented([f"{band}:", *indented(data)]) if len(bands) > 1 else data
        lines += indented([f"- {keys[0]}", *indented(keys[1:])])
    used = {direct for found in chosen.values() for direct in found}
    return lines, [direct for direct in directs if direct not in used]


def _traces_in_band(group: DraftSetup, band: str) -> list[FolderTrace]:
    return [trace for trace in group.traces if trace.band == band]


def _names(groups: list[DraftSetup]) -> Iterator[str]:
    seen: Counter[str] = Counter()
    for group in groups:
        name = group.traces[0].name.strip()
        if group.position and group.polarization and group.height_m:
            name = f"{group.position}-{group.polarization[0]}-{100 * group.height_m:.0f}"
        seen[name] += 1
        yield name if seen[name] == 1 else f"{name} ({seen[name]})"


def _geometry_lines(group: DraftSetup, with_distance: bool) -> Iterator[str]:
    yield f"polarization: {group.polarization or 'TODO  # horizontal or vertical'}"
    yield f"position: {group.position or 'TODO  # center, front, rear, left or right'}"
    yield f"height_m: {group.height_m or 'TODO  # of the transmitter'}"
    if with_distance:
        yield f"distance_m: {group.distance_m or 'TODO'}"


def _trace_lines(key: str, traces: list[FolderTrace]) -> Iterator[str]:
    if len(traces) == 1:
        yield f"{key}: {file_entry(traces[0])}"
    else:
        yield f"{key}:  # one trace for each mast height"
        yield from (f"  - {file_entry(trace)}" for trace in traces)
