"""What ``anechoic diagnose`` and ``anechoic.diagnose`` share: the fit, and its public result."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from anechoic.diagnosis.results import Diagnosis
from anechoic.errors import CLOSE_THE_FILE, InputError, refuse
from anechoic.files import partial_in, write_text
from anechoic.lab.chamber_file import standalone_yaml
from anechoic.methods.nsa.despite_doubts import Reading, read_despite_doubts
from anechoic.methods.nsa.diagnosing import diagnose_campaign
from anechoic.outputs.diagnosis import as_json, as_text
from anechoic.outputs.diagnosis.chamber_yaml import as_chamber_yaml
from anechoic.planning import Chamber
from anechoic.progress import progress_lines

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = [
    "DiagnosisResult",
    "check_chamber_path",
    "check_figure_path",
    "fit",
    "read_despite_doubts",
]

IN_DOUBT = (
    "A doubt about the data stops this campaign's verdict, and may have misled the diagnosis. "
    "Settle it first: 'anechoic check' names it."
)


class DiagnosisResult:
    """The likely causes of a campaign's deviation, as `anechoic.diagnose` returns them.

    All of it is fitted to the data, and none of it bears on the verdict. Printing it gives what
    ``anechoic diagnose`` prints.
    """

    def __init__(self, found: Diagnosis, inputs: Iterable[Path]) -> None:
        self._found, self._inputs = found, tuple(inputs)

    @property
    def answer(self) -> str:
        """Two plain sentences."""
        return " ".join(self._found.answer)

    @property
    def causes(self) -> list[dict[str, Any]]:
        """The causes, best first, with the keys of ``diagnosis.json``. There is always one."""
        return self.to_dict()["causes"]

    @cached_property
    def chamber(self) -> Chamber | None:
        """The fitted room, or the described one if no cause lies in it. None on an open site."""
        return Chamber(**self._found.room.keys) if self._found.room else None

    def to_dict(self) -> dict[str, Any]:
        """Return what ``anechoic diagnose --json`` prints."""
        return as_json(self._found)

    def figure(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """Draw the residual before and after, and where on the surfaces the evidence points.

        Parameters
        ----------
        path
            A PNG file to save it in.

        Raises
        ------
        InputError
            If the file cannot be written, or is one of the campaign's inputs.
        """
        from anechoic.outputs.figures.diagnosis import draw
        from anechoic.outputs.figures.style import save

        figure = draw(self._found)
        if path is not None:
            save(figure, check_figure_path(Path(path), self._inputs))
        return figure

    def save_chamber(self, path: str | os.PathLike[str]) -> None:
        """Write ``chamber`` as a YAML file that needs no other, and says whether it is fitted.

        Parameters
        ----------
        path
            The file. One that exists is replaced.

        Raises
        ------
        InputError
            If the file cannot be written or is one of the campaign's inputs, and on an open site.
        """
        if not self._found.room:
            raise _no_chamber(path)
        write_text(_writable(Path(path), self._inputs), as_chamber_yaml(self._found))

    def __str__(self) -> str:
        return as_text(self._found)

    def __repr__(self) -> str:
        found = self._found
        causes = "; ".join(cause.title for cause in found.causes)
        marks = "fitted to simulated data" if found.simulated else "fitted"
        return f"<DiagnosisResult of {found.campaign!r}, {marks}: {causes}>"


def fit(reading: Reading) -> DiagnosisResult:
    """Diagnose a campaign that has been read, with the progress on standard error."""
    found = diagnose_campaign(reading.campaign, reading.measured, progress_lines("Diagnosis"))
    if reading.doubts:
        found = replace(found, notes=(IN_DOUBT, *found.notes))
    return DiagnosisResult(found, reading.campaign.files)


def check_chamber_path(path: Path, reading: Reading) -> Path:
    """Raise now what ``save_chamber`` would raise after the fit. Returns the file, past links."""
    if not (spec := reading.campaign.chamber.spec):
        raise _no_chamber(path)
    standalone_yaml(spec.model_dump(exclude_unset=True), "")  # its tables may be too long
    return _writable(path, reading.campaign.files)


def check_figure_path(path: Path, inputs: Iterable[Path]) -> Path:
    """The same for a figure."""
    if path.suffix.lower() != ".png":
        raise refuse(path, "", "The figure is a PNG file", "End its name with .png")
    return _writable(path, inputs)


def _no_chamber(path: object) -> InputError:
    what = "The campaign was measured on an open site, so there is no chamber to save"
    return refuse(path, "", what, "Diagnose it without saving one")


def _writable(path: Path, inputs: Iterable[Path]) -> Path:
    """The file that ``path`` leads to, once it is known that it can and may be replaced."""
    try:
        target = Path(os.path.realpath(path.expanduser()))
        if target.exists():
            if not target.is_file():
                raise refuse(path, "", "This is a folder or a device", "Name a file")
            if any(each.exists() and target.samefile(each) for each in inputs):
                what = "The campaign reads this file, so it is not overwritten"
                raise refuse(path, "", what, "Choose another name")
            if not os.access(target, os.W_OK):
                raise refuse(path, "", "This file is protected", CLOSE_THE_FILE)
        folder = next(parent for parent in target.parents if parent.exists())
        (trial := partial_in(folder)).touch()
        trial.unlink()
    except OSError as error:
        what = f"The file cannot be written ({error.strerror})"
        raise refuse(path, "", what, "Choose another folder or name") from None
    return target
