"""Turn the description of a room's linings into a room, and variants that span its uncertainty."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from anechoic.physics.absorbers import Crossover, Lining, PeriodicLining, ReflectionTable, Stack
from anechoic.physics.adjustment import UNCHANGED, Adjustment, adjusted
from anechoic.physics.materials import VACUUM, Blend, Material, mean, scaled
from anechoic.physics.periodic import linings as arrays
from anechoic.physics.scene import Patch, Room
from anechoic.physics.tile_gaps import TileGaps, with_gaps

POOR_FIT_DB = 1.5


@dataclass(frozen=True)
class Samples:
    """Measured samples of the permittivity or the permeability of some layers of a stack."""

    layers: tuple[int, ...]
    quantity: str
    samples: tuple[Material, ...]


@dataclass(frozen=True)
class Datasheet:
    """A maker's curve of reflectivity at normal incidence."""

    frequency_mhz: tuple[float, ...]
    reflectivity_db: tuple[float, ...]


@dataclass(frozen=True)
class LiningDescription:
    """One lining. Each group of layers in ``unknown`` shares a material to be fitted.

    ``lining`` and ``datasheet`` are those of tiles that touch. The ``gaps`` are added to them,
    and the ``adjustment`` is applied last of all.
    """

    lining: Lining
    samples: tuple[Samples, ...] = ()
    datasheet: Datasheet | None = None
    unknown: tuple[tuple[int, ...], ...] = ()
    gaps: tuple[TileGaps, ...] = ()
    adjustment: Adjustment = UNCHANGED


@dataclass(frozen=True)
class PatchDescription:
    """A ``scene.Patch`` whose lining is still a description."""

    surface: int
    ranges_m: tuple[tuple[float, float], tuple[float, float]]
    lining: LiningDescription
    name: str = ""


@dataclass(frozen=True)
class RoomDescription:
    """``tolerance`` is the relative spread, at 95 %, of a material that was given only once."""

    size_m: tuple[float, float, float] | None = None
    linings: tuple[LiningDescription, ...] = ()
    ground_plane: bool = True
    tolerance: float = 0.1
    patches: tuple[PatchDescription, ...] = ()

    @property
    def all_linings(self) -> tuple[LiningDescription, ...]:
        """Those of the surfaces, and then those of the patches, as in ``Room.all_linings``."""
        return self.linings + tuple(patch.lining for patch in self.patches)

    def with_linings(self, linings: Sequence[Lining]) -> Room:
        """The room that has these in place of ``all_linings``."""
        count = len(self.linings)
        patches = (
            Patch(each.surface, each.ranges_m, lining, each.name)
            for each, lining in zip(self.patches, linings[count:], strict=True)
        )
        return Room(self.size_m, tuple(linings[:count]), self.ground_plane, tuple(patches))

    def outline(self) -> Room:
        """The room with its linings' shapes, before any fit."""
        return self.with_linings([each.lining for each in self.all_linings])


@dataclass(frozen=True)
class Ensemble:
    """The best estimate of a room, and variants at about the 95 % limits of its materials."""

    room: Room
    variants: tuple[Room, ...] = ()
    notes: tuple[str, ...] = ()


def resolve(description: RoomDescription, needed_mhz: float = np.inf) -> Ensemble:
    """Fit the datasheets, solve the real arrays, and make the variants of every lining.

    The linings may be wrong above ``needed_mhz``. Below it they do not depend on it.
    """
    notes: list[str] = []
    unadjusted = [replace(each, adjustment=UNCHANGED) for each in description.all_linings]
    distinct = dict.fromkeys(unadjusted)
    found = {each: _resolve(each, description.tolerance, needed_mhz, notes) for each in distinct}
    choices = []
    for each, plain in zip(description.all_linings, unadjusted, strict=True):
        best, others = found[plain]
        by = each.adjustment
        choices.append((adjusted(best, by), [adjusted(other, by) for other in others]))
    room = description.with_linings([best for best, _ in choices])
    variants = (
        description.with_linings([v[k % len(v)] if v else best for best, v in choices])
        for k in range(max((len(v) for _, v in choices), default=0))
    )
    return Ensemble(room, tuple(variants), tuple(dict.fromkeys(notes)))


def best_estimate(description: LiningDescription) -> tuple[Lining, list[str]]:
    """One lining with its datasheet fitted, and any warnings.

    A real array is left unsolved, unless it is adjusted, which has to follow its solution.
    """
    notes: list[str] = []
    is_array = isinstance(description.lining, Stack) and description.lining.is_array
    needed_mhz = np.inf if is_array and description.adjustment.changes else 0
    best, _ = _resolve(description, RoomDescription.tolerance, needed_mhz, notes)
    return adjusted(best, description.adjustment), notes


def _resolve(
    description: LiningDescription, tolerance: float, needed_mhz: float, notes: list[str]
) -> tuple[Lining, list[Lining]]:
    """One lining's best estimate and its variants. Warnings for the user are added to ``notes``."""
    lining, curve = description.lining, description.datasheet
    if isinstance(lining, ReflectionTable):
        return lining, [
            _scaled_table(lining, 1 - tolerance),
            _scaled_table(lining, np.exp(1j * tolerance)),
        ]
    assert isinstance(lining, Stack)
    if lining.period_source and len(lining.tapers) > 1:
        notes.append(
            "A lining with several tapers is modelled as graded layers, whatever its period. With "
            "heavily loaded foam, the real reflection may lie outside the error band."
        )
    if curve and description.unknown:
        return _fitted(description, tolerance, needed_mhz, notes)
    variants = _material_variants(lining, description.samples, tolerance)
    best, variants = _as_laid(lining, variants, description.gaps, tolerance)
    top_mhz = lining.modelled_to_mhz
    found, others = _with_period(best, variants, top_mhz, needed_mhz, notes)
    if curve is None or curve.frequency_mhz[-1] <= top_mhz:
        return found, list(others)
    return _curve_above(lining, curve, [(x, top_mhz) for x in (found, *(others or [found]))])


def _fitted(
    description: LiningDescription, tolerance: float, needed_mhz: float, notes: list[str]
) -> tuple[Lining, list[Lining]]:
    """``_resolve`` for a lining with materials that only its datasheet tells."""
    from anechoic.physics import datasheet

    shape, curve = description.lining, description.datasheet
    assert isinstance(shape, Stack)
    assert curve
    points = np.array(curve.frequency_mhz), np.array(curve.reflectivity_db)
    fit = datasheet.fit(shape, description.unknown, *points)
    if np.isnan(fit.misfit_db):
        notes.append(
            f"The datasheet has no point below {shape.limit_mhz:.0f} MHz, so the lining is a "
            "guess there. Ask the maker for the curve from 30 MHz."
        )
    elif fit.misfit_db > POOR_FIT_DB:
        notes.append(
            f"The fitted lining is up to {fit.misfit_db:.1f} dB from the datasheet: none of "
            "the materials tried comes closer in this shape. Check the layers and their sizes."
            + " The curve must be that of tiles with no gaps: if it includes them, remove 'gap_m'."
            * bool(description.gaps)
        )
    best, variants = _as_laid(fit.lining, list(fit.variants), description.gaps, tolerance)
    takes_over = curve.frequency_mhz[-1] > shape.limit_mhz
    tops_mhz = [datasheet.holds_to_mhz(x, *points) for x in (best, *variants)]

    linings: list[Stack | PeriodicLining]
    if shape.is_array:
        top_mhz = tops_mhz[0] if takes_over else shape.modelled_to_mhz
        found, others = _with_period(best, variants, top_mhz, needed_mhz, notes)
        linings = [found, *others]
        tops_mhz[-1] = datasheet.fitted_to_mhz(shape, *points)  # one variant trusts it no further
    else:
        linings = [best, *(x for x in variants if not x.is_array)]
        if usual := [x for x in variants if x.is_array]:
            solved, note = arrays.fitted_for(best, usual, tops_mhz[-1], needed_mhz)
            linings += solved
            notes.append(note)
    if not takes_over:
        return linings[0], list(linings[1:])
    return _curve_above(shape, curve, list(zip(linings, tops_mhz, strict=True)))


def _curve_above(
    shape: Stack, curve: Datasheet, below: Sequence[tuple[Stack | PeriodicLining, float]]
) -> tuple[Lining, list[Lining]]:
    """Let the curve take over from the best estimate and each variant, above its frequency in MHz.

    The curve says nothing of the phase, so the true reflection may differ by twice its size: as
    much as one three times as strong does.
    """
    from anechoic.physics.datasheet import fit_high_frequency

    frequency_mhz, level_db = np.array(curve.frequency_mhz), np.array(curve.reflectivity_db)
    above = fit_high_frequency(shape, frequency_mhz, level_db)
    stronger = fit_high_frequency(shape, frequency_mhz, np.minimum(level_db + 20 * np.log10(3), 0))
    (best, top_mhz), *variants = below
    return Crossover(best, above, top_mhz), [Crossover(x, stronger, mhz) for x, mhz in variants]


def _with_period(
    best: Stack, variants: list[Stack], top_mhz: float, needed_mhz: float, notes: list[str]
) -> tuple[Stack | PeriodicLining, list[Stack | PeriodicLining]]:
    """Solve real arrays. Where the period is not known, a usual one is one more variant."""
    if best.is_array and needed_mhz:
        found, *others = arrays.solved([best, *variants], top_mhz, needed_mhz)
        return found, list(others)
    if best.period_source == "usual" and len(best.tapers) == 1:
        array, note = arrays.with_usual_period(best)
        notes.append(note)
        return best, [*variants, array]
    return best, list(variants)


def _as_laid(
    best: Stack, variants: list[Stack], gaps: tuple[TileGaps, ...], tolerance: float
) -> tuple[Stack, list[Stack]]:
    """Add the gaps between tiles. In the variants they are in turn narrower and wider."""
    factors = 1 / (1 + tolerance), 1 + tolerance
    others = [with_gaps(x, gaps, factors[k % 2]) for k, x in enumerate(variants)]
    return with_gaps(best, gaps), others


def _scaled_table(table: ReflectionTable, factor: complex) -> ReflectionTable:
    te, tm = (tuple(map(tuple, (factor * np.array(r)).tolist())) for r in (table.te, table.tm))
    return replace(table, te=te, tm=tm)


def _material_variants(stack: Stack, sampled: tuple[Samples, ...], tolerance: float) -> list[Stack]:
    """Variants of a stack: each material changes as its samples scatter, or by the tolerance."""
    if all(x.permittivity == x.permeability == VACUUM for x in stack.layers):
        return []
    by_place = {
        (layer, s.quantity): _samples_at_two_sigma(s.samples) for s in sampled for layer in s.layers
    }
    count = max([2, *map(len, by_place.values())])

    def moved(layer: int, quantity: str, k: int) -> Material:
        if choices := by_place.get((layer, quantity)):
            return choices[k % len(choices)]
        material = getattr(stack.layers[layer], quantity)
        return material if material == VACUUM else scaled(material, 1 + tolerance * (-1) ** k)

    def variant(k: int) -> Stack:
        layers = (
            replace(
                x,
                permittivity=moved(i, "permittivity", k),
                permeability=moved(i, "permeability", k),
            )
            for i, x in enumerate(stack.layers)
        )
        return replace(stack, layers=tuple(layers))

    return list(dict.fromkeys(map(variant, range(count))))


def _samples_at_two_sigma(samples: tuple[Material, ...]) -> list[Material]:
    """The samples moved out from their mean, until the farthest is two deviations away.

    The move stops short where it would give a sample gain.
    """
    centre = mean(samples)
    probe = np.geomspace(30, 1000, 13)
    middle = centre(probe)
    offsets = np.array([sample(probe) - middle for sample in samples])
    distance = np.linalg.norm(offsets / np.abs(middle), axis=1)
    if not distance.any():
        return [centre]
    stretch = 2 * np.sqrt((distance**2).sum() / (len(samples) - 1)) / distance.max()

    def out(sample: Material, offset: np.ndarray) -> Material:
        gaining = offset.imag > 1e-12
        factor = float(np.min(-middle.imag[gaining] / offset.imag[gaining], initial=stretch))
        return Blend((sample, centre), (factor, 1 - factor))

    return [out(sample, offset) for sample, offset in zip(samples, offsets, strict=True)]
