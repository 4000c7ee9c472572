"""The ``anechoic`` command."""

from __future__ import annotations

from typing import Annotated

import typer

from anechoic.commands.check import check
from anechoic.commands.diagnose import diagnose
from anechoic.commands.draft import draft
from anechoic.commands.improve import improve
from anechoic.commands.init import init
from anechoic.commands.predict import predict
from anechoic.commands.read import read
from anechoic.commands.reflection import reflection
from anechoic.commands.run import run
from anechoic.commands.verify import verify
from anechoic.errors import exit_with_message
from anechoic.version import __version__

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(init)
app.command(context_settings={"ignore_unknown_options": True})(run)
app.command()(check)
app.command()(draft)
app.command()(read)
app.command()(predict)
app.command()(diagnose)
app.command()(improve)
app.command()(reflection)
app.command()(verify)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"anechoic {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the release and exit.")
    ] = False,
) -> None:
    """Site validation and chamber models for EMC labs."""


def main() -> None:
    with exit_with_message():
        app(prog_name="anechoic")
