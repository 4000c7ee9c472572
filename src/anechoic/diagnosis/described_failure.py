"""Why the room as described fails at one point: a resonance, and each surface's share."""

from __future__ import annotations

import numpy as np

from anechoic.diagnosis.results import DescribedFailure
from anechoic.lab.patches import surface_title
from anechoic.physics import models, rays, wave
from anechoic.physics.scene import SURFACES, Link, Room
from anechoic.physics.surface_shares import FLOOR, by_rays, by_wave
from anechoic.physics.units import Complexes, Floats
from anechoic.physics.wave import resonances
from anechoic.text import listed, signed

COVERED_HALF_WIDTHS = 1.5  # a resonance covers the frequencies this near, in units of f / 2Q
RESONANT_PART = 0.5  # it matters if it makes this much of the field that the walls return
ALIKE = 0.6  # two surfaces are alike if one changes the field by this much of what the other does
MOST_NAMED = 3
LEAST_SHARE = 0.2  # of the deviation: if no surface has more, none is named


def explain(
    room: Room,
    solution: wave.Solution | None,
    link: Link,
    setup: str,
    frequency_mhz: float,
    deviation_db: float,
) -> DescribedFailure | None:
    """Account for a deviation from the ideal site, which is positive for more attenuation.

    The model is ``wave`` up to the crossover of ``solution``, and else ``rays``. Returns None if
    that model is not valid at this point, or the room has no linings. The shares are in the order
    of how much they add to the deviation. A ground plane is listed only if it has patches.
    """
    if not room.linings:
        return None
    mhz = np.array([frequency_mhz], dtype=float)
    is_wave = solution is not None and frequency_mhz <= solution.crossover_mhz
    scanned = (solution.predict if solution and is_wave else rays.predict)(room, [link], mhz)
    if not scanned.valid.all():
        return None
    resonance = None
    if solution and is_wave:
        shares_db = by_wave(room, link, frequency_mhz)
        resonance = _resonance(solution, link, frequency_mhz, scanned.height_m.item())
    else:
        shares_db = by_rays(room, link, frequency_mhz)

    order = np.argsort(-np.sign(deviation_db) * shares_db, kind="stable").tolist()
    if room.ground_plane and all(patch.surface != FLOOR for patch in room.patches):
        order.remove(FLOOR)
    cause = "reflections"
    if resonance:
        cause = f"a resonance at {resonance[0]:.1f} MHz with a Q of {resonance[1]:.0f}"
    named = leading_surfaces(shares_db, deviation_db)
    summary = (
        f"The room as described fails at {frequency_mhz:g} MHz in {setup} because of {cause}, and "
        f"{_leaders_in_words(room, named, shares_db)}."
    )
    shares = tuple((SURFACES[surface], float(shares_db[surface])) for surface in order)
    model = models.best_with_walls(solved=is_wave)
    return DescribedFailure(setup, frequency_mhz, deviation_db, model, shares, resonance, summary)


def leading_surfaces(shares_db: Floats, deviation_db: float) -> list[int]:
    """The surfaces that add clearly more to the deviation than the rest, if a few do.

    They are compared by how much they change the field's amplitude. In decibels, even a weak
    reflection has a large share of a null.
    """
    towards_db = np.sign(deviation_db) * shares_db
    if towards_db.max() <= LEAST_SHARE * abs(deviation_db):
        return []
    change = np.abs(10 ** (shares_db / 20) - 1) * (towards_db > 0)
    order: list[int] = np.argsort(-change, kind="stable").tolist()
    for count in range(1, MOST_NAMED + 1):
        if change[order[count]] < ALIKE * change[order[count - 1]]:
            return order[:count]
    return []


def _leaders_in_words(room: Room, surfaces: list[int], shares_db: Floats) -> str:
    if not surfaces:
        return "no surface stands out"
    names = []
    for surface in surfaces:
        name = f"the {surface_title(surface)}"
        if any(patch.surface == surface for patch in room.patches):
            is_ground = surface == FLOOR and room.ground_plane
            name = "what lies on the floor" if is_ground else f"{name} with its patches"
        names.append(f"{name} ({signed(shares_db[surface], 1)} dB)")
    ending = "has the largest share" if len(names) == 1 else "have the largest shares"
    return f"{listed(names)} {ending}"


def _resonance(
    solution: wave.Solution, link: Link, frequency_mhz: float, height_m: float
) -> tuple[float, float] | None:
    """The frequency in MHz and the Q of the nearest resonance that matters to this link, if any.

    A resonance of the room need not matter: either antenna may stand at one of its nodes.
    """
    centres_mhz, q = solution.resonances()
    half_widths_mhz = centres_mhz / (2 * q)
    covering = np.abs(centres_mhz - frequency_mhz) <= COVERED_HALF_WIDTHS * half_widths_mhz
    if not covering.any():
        return None

    def returned(mhz: Floats) -> Complexes:
        """The field less that of the ideal site."""
        room, heights_m = solution.room, np.full((1, len(mhz)), height_m)
        ideal = rays.predict(room.ideal(), [link], mhz, heights_m)
        return np.asarray(solution.predict(room, [link], mhz, heights_m).field - ideal.field)[0]

    least = RESONANT_PART * abs(returned(np.array([frequency_mhz], dtype=float))[0])
    poles_mhz = centres_mhz + 1j * half_widths_mhz
    distances_mhz = np.abs(poles_mhz - frequency_mhz)
    for n in sorted(np.flatnonzero(covering), key=lambda each: distances_mhz[each]):
        # The samples start at a frequency that is known to be solved, if that leaves room for them.
        ends_mhz, reach_mhz = (centres_mhz[n], frequency_mhz), 2 * half_widths_mhz[n]
        high_mhz = min(max(ends_mhz) + reach_mhz, solution.crossover_mhz)
        mhz = np.linspace(min(*ends_mhz, high_mhz - reach_mhz), high_mhz, resonances.SAMPLES)
        if resonances.residue_at(poles_mhz[n], mhz, returned(mhz)) >= least * distances_mhz[n]:
            return float(centres_mhz[n]), float(q[n])
    return None
