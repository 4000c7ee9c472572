"""``anechoic draft``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from anechoic.errors import refuse
from anechoic.files import write_text
from anechoic.streams import print_data


def draft(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of traces.")],
    show: Annotated[
        bool, typer.Option("--print", help="Print the draft instead of writing it.")
    ] = False,
) -> None:
    """Draft a campaign.yaml from a folder of traces, for you to complete."""
    from anechoic.ingest.draft import draft_text

    for path in folder.iterdir() if folder.is_dir() and not show else ():
        if path.name.lower() in ("campaign.yaml", "campaign.yml"):
            remedy = "Move it away, or see a new draft with --print"
            raise refuse(path, "", "The file exists, and is never overwritten", remedy)
    text = draft_text(folder)
    if show:
        print_data(text)
        return
    write_text(folder / "campaign.yaml", text)
    print(
        f"Wrote {folder / 'campaign.yaml'}. Replace each TODO, check what was guessed, delete the "
        "line 'draft: true', and run: anechoic check"
    )
