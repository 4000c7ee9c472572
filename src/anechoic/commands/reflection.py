"""``anechoic reflection``."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from anechoic.errors import Problem, refuse
from anechoic.streams import print_data

if TYPE_CHECKING:
    from anechoic.lab.chamber import Chamber
    from anechoic.physics.lining_description import LiningDescription
    from anechoic.physics.units import Floats

HEADING = "frequency_mhz,angle_deg,te_real,te_imag,tm_real,tm_imag"
MOST_ANGLES, MOST_ROWS = 900, 1_000_000


def reflection(
    chamber: Annotated[Path, typer.Argument(metavar="CHAMBER.yaml", help="A chamber's file.")],
    mhz: Annotated[str, typer.Option(help="Frequencies, as 30,35,40 or as start:stop:step.")],
    deg: Annotated[str, typer.Option(help="Angles from the normal, in the same forms.")] = "0",
    surface: Annotated[
        str | None, typer.Option(metavar="NAME", help="A surface or a patch. Default: 'absorber'.")
    ] = None,
    azimuth_deg: Annotated[
        float,
        typer.Option(help="The plane of incidence, from a wall's horizontal or the room's length."),
    ] = 0.0,
) -> None:
    """Print a lining's reflection at its tips, as a CSV reflection table."""
    import numpy as np

    from anechoic.lab.folder import Lab
    from anechoic.physics.lining_description import best_estimate
    from anechoic.physics.periodic.linings import reflection_grid
    from anechoic.prediction import parse_frequencies

    frequency_mhz, angle_deg = np.unique(parse_frequencies(mhz)), _parse_angles(deg)
    if len(frequency_mhz) * len(angle_deg) > MOST_ROWS:
        raise refuse("", "--mhz", f"The table has more than {MOST_ROWS:,} rows", "Widen the steps")
    if not np.isfinite(azimuth_deg):
        raise refuse("", "--azimuth-deg", "This is not an angle", "Give degrees, such as 45")
    if not chamber.is_file():
        raise refuse(chamber, "", "There is no such file", "Name a file in data/chambers")
    if chamber.stem.lower() == "campaign":
        raise refuse(chamber, "", "This is a campaign", "Name its chamber's file in data/chambers")
    room = Lab(chamber.parent / "..").chamber(chamber)
    place, description = _chosen(room, surface)
    lining, notes = best_estimate(description)
    cosine, azimuth_rad = np.cos(np.radians(angle_deg)), float(np.radians(azimuth_deg))
    te, tm, holds_to_mhz = reflection_grid(lining, frequency_mhz, cosine, azimuth_rad)

    if frequency_mhz[-1] > holds_to_mhz:
        notes.append(
            f"Above {holds_to_mhz:.0f} MHz the tapers' period is too coarse for the model."
        )
    notes += [
        f"{Path(table.file).name} covers only {table.low_mhz:g} to {table.high_mhz:g} MHz. A "
        "lining that uses it is a guess beyond that."
        for table in room.coverage
        if frequency_mhz[0] < table.low_mhz or frequency_mhz[-1] > table.high_mhz
    ]
    for notice in (*room.notices, *(Problem(str(chamber), place, note) for note in notes)):
        print(f"note: {notice}", file=sys.stderr)
    parts = np.round([te.real, te.imag, tm.real, tm.imag], 5) + 0.0  # with no negative zeros
    rows = (
        ",".join([f"{f:.12g}", f"{a:.12g}", *(f"{x:.5f}" for x in parts[:, row, column])])
        for row, f in enumerate(frequency_mhz)
        for column, a in enumerate(angle_deg)
    )
    print_data("\n".join([HEADING, *rows, ""]))


def _parse_angles(text: str) -> Floats:
    """Rising angles from text such as ``0,45`` or ``0:80:10``. A range includes its stop."""
    import numpy as np

    form = "Give degrees from 0 to under 90, as 0,30,45 or as start:stop:step"
    angles: list[float] = []
    for part in text.split(","):
        try:
            numbers = [float(number) for number in part.split(":")]
            start, stop, step = numbers if len(numbers) > 1 else (*numbers * 2, 1.0)
        except ValueError:
            raise refuse("", "--deg", f"{text[:60]!r} is not a list of angles", form) from None
        if not (0 <= start <= stop < 90 and 0 < step < np.inf):
            raise refuse("", "--deg", f"{part[:60]!r} is out of range", form)
        if (stop - start) / step + len(angles) >= MOST_ANGLES:
            raise refuse("", "--deg", f"There are over {MOST_ANGLES} angles", "Widen the step")
        angles += list(start + step * np.arange((stop - start) / step + 1e-9))
    return np.unique(np.round(angles, 9))


def _chosen(chamber: Chamber, name: str | None) -> tuple[str, LiningDescription]:
    """The place in the file and the lining of a surface or a patch, or else of ``absorber``."""
    from anechoic.physics.scene import SURFACES

    room, spec, file = chamber.description, chamber.spec, chamber.files[0]
    if not room.linings or spec is None:
        raise refuse(file, "absorber", "The chamber's lining is not described", "Add 'absorber'")
    named = {patch.name: patch.lining for patch in room.patches}
    named |= zip(SURFACES, room.linings, strict=True)
    choices = f"Choose --surface from: {', '.join([*SURFACES, *(p.name for p in room.patches)])}"
    if name is not None:
        if name not in named:
            raise refuse(file, "--surface", f"There is no surface or patch '{name}'", choices)
        return name, named[name]
    lined = [each for each in SURFACES if each != "floor" or not room.ground_plane]
    plain = [each for each in lined if getattr(spec.surfaces, each) is None]
    if not plain and len({named[each] for each in lined}) > 1:
        raise refuse(file, "surfaces", "The surfaces have different linings", choices)
    return "absorber", named[(plain or lined)[0]]
