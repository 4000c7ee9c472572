"""The traces of a campaign that cannot be read, so that a copy of them is still recognised."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from anechoic.errors import InputError
from anechoic.files import sha256
from anechoic.ingest.agreement import rounding_step_db
from anechoic.ingest.inventory import FolderTrace, find_traces
from anechoic.ingest.measured import Measured, RecordedTrace
from anechoic.lab.folder import Lab
from anechoic.lab.names import yaml_named
from anechoic.lab.values import parse_date
from anechoic.physics.lining_description import RoomDescription
from anechoic.readers.api import mast_heights, read_trace
from anechoic.readers.yaml_text import read_yaml_text


def traces_in_folder(lab: Lab, folder: Path) -> Measured | None:
    """Every trace in a campaign's folder, whatever is wrong with its YAML file or its other inputs.

    The result has no sweeps. It is None if the YAML file gives no date, for only an earlier
    campaign can be the original of a copy.
    """
    try:
        if not (path := yaml_named("campaign", folder)):
            return None
        text = read_yaml_text(path)[0]
        date = parse_date(_top_level_value("date", text))
        found = find_traces(folder)[0]
    except (InputError, ValueError):
        return None
    files = [path, *(folder / each.file for each in found)]
    return Measured(
        campaign=folder.name,
        chamber=_top_level_value("chamber", text),
        date=date.isoformat(),
        simulated=False,
        room=RoomDescription(),
        sweeps=(),
        instrument_db=0.0,
        position_m=0.0,
        inputs={lab.name_of(file): sha256(file) for file in files},
        traces=tuple(trace for each in found for trace in _recorded(folder, each)),
    )


def _top_level_value(key: str, text: str) -> str:
    """A key's value, found by its line, since the file may not be valid YAML."""
    match = re.search(rf"(?m)^{key} *:([^#\n]*)", text)
    return match[1].strip().strip("'\"") if match else ""


def _recorded(folder: Path, found: FolderTrace) -> list[RecordedTrace]:
    """The trace, or one for each mast height of a table of them."""
    path, recorded = folder / found.file, []
    with suppress(InputError):
        heights = [] if found.column else mast_heights(path, found.sheet)
        columns: Sequence[str | int | None] = heights or [found.column]
        for column in columns:
            trace = read_trace(path, column=column, sheet=found.sheet)
            recorded.append(
                RecordedTrace(
                    setup=found.name,
                    band="",
                    role="direct" if found.hints.role == "direct" else "site",
                    file=str(path),
                    name=found.name,
                    origin=f"{path}|{found.sheet}|{column}",
                    frequency_mhz=trace.frequency_hz / 1e6,
                    value_db=trace.value_db,
                    step_db=rounding_step_db(trace.value_db),
                )
            )
    return recorded
