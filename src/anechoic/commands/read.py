"""``anechoic read``: show what a file was understood to hold."""

import sys
from pathlib import Path
from typing import Annotated, cast

import typer

from anechoic.text import counted


def read(
    file: Annotated[Path, typer.Argument(help="A trace, a table or a workbook.")],
    column: Annotated[
        str | None,
        typer.Option(
            metavar="NAME_OR_NUMBER",
            help="The column, trace or parameter to read. Columns count from 1.",
        ),
    ] = None,
    frequency_unit: Annotated[
        str | None,
        typer.Option(metavar="UNIT", help="Hz, kHz, MHz or GHz. Overrides what the file says."),
    ] = None,
    sheet: Annotated[
        str | None,
        typer.Option(metavar="NAME_OR_NUMBER", help="The sheet of a workbook, counting from 1."),
    ] = None,
    wanted: Annotated[
        str | None,
        typer.Option(
            metavar="KIND",
            help="Choose the column as a campaign would for: attenuation, nsa, site, direct, "
            "factor, gain, loss or reflectivity.",
        ),
    ] = None,
    repeated: Annotated[
        str | None,
        typer.Option(metavar="first|last", help="Which value to keep at a repeated frequency."),
    ] = None,
) -> None:
    """Print a file as CSV, and say on standard error what it was taken to be."""
    from anechoic.readers.api import read_trace
    from anechoic.readers.ordering import Repeated
    from anechoic.readers.quantities import Wanted

    kind = cast(Wanted, wanted.lower()) if wanted else None
    trace = read_trace(
        file,
        column=column,
        frequency_unit=frequency_unit,
        sheet=sheet,
        wanted=kind,
        repeated=cast(Repeated, repeated.lower()) if repeated else None,
    )
    frequency_hz, value_db = trace.frequency_hz.tolist(), trace.value_db.tolist()
    count = counted(len(frequency_hz), "point")
    report = [
        f"{file}: {trace.description}",
        f"  read: {trace.label!r}, {f'in {trace.unit}' if trace.unit else 'unit not stated'}",
        f"  range: {count}, {frequency_hz[0] / 1e6:.9g} to {frequency_hz[-1] / 1e6:.9g} MHz",
        *(f"  {key}: {value}" for key, value in trace.metadata.items()),
        *(f"Notice: {notice}" for notice in trace.notices),
    ]
    print("\n".join(report), file=sys.stderr)
    sys.stdout.write("frequency_hz,value_db\n")
    sys.stdout.writelines(
        f"{f:.15g},{v:.12g}\n" for f, v in zip(frequency_hz, value_db, strict=True)
    )
