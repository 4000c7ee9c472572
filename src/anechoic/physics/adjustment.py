"""A lining that differs from its description by a few factors. See docs/lab-folder.md.

The factors act on a lining as the models use it: after a datasheet is fitted, gaps are added and a
real array is solved. So a diagnosis can vary them without repeating any of those steps.
"""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np

from anechoic.physics.absorbers import (
    Crossover,
    Layer,
    Lining,
    PeriodicLining,
    ReflectionTable,
    Stack,
)
from anechoic.physics.materials import VACUUM, Constant, Effective, Material, Rescaled

FERRITE_PERMEABILITY = 5.0  # a layer with more than this at 30 MHz is a ferrite, and else a foam


@dataclass(frozen=True)
class Adjustment:
    """The ``factor`` and ``shift`` of ``materials.Rescaled``, for each kind of layer.

    Those of the ferrite act on its permeability, and those of the foam on the permittivity of all
    other layers. A lining that is only a table of reflections has no layers: its coefficients are
    multiplied by ``reflection_factor``, up to 1, and turned by ``reflection_phase_deg``.
    """

    ferrite_factor: float = 1.0
    ferrite_shift: float = 1.0
    foam_factor: float = 1.0
    foam_shift: float = 1.0
    reflection_factor: float = 1.0
    reflection_phase_deg: float = 0.0

    @property
    def changes(self) -> dict[str, float]:
        """The fields that differ from their defaults."""
        return {
            x.name: value for x in fields(self) if (value := getattr(self, x.name)) != x.default
        }

    @property
    def in_words(self) -> str:
        """Such as "ferrite_factor 0.45, ferrite_shift 2.1"."""
        return ", ".join(f"{key} {value:.4g}" for key, value in self.changes.items())


UNCHANGED = Adjustment()


def adjusted(lining: Lining, by: Adjustment) -> Lining:
    """The lining with its materials changed, and its sizes kept.

    A real array keeps the correction for its period that was solved for the described foam.
    """
    if by == UNCHANGED:
        return lining
    if isinstance(lining, ReflectionTable):
        return _adjusted_table(lining, by)
    if isinstance(lining, Crossover):
        return replace(lining, below=_layered(lining.below, by), above=_stack(lining.above, by))
    return _layered(lining, by)


def adjustable(lining: Lining) -> tuple[str, ...]:
    """The fields of ``Adjustment`` that change this lining. Bare metal has none."""
    if isinstance(lining, ReflectionTable):
        return "reflection_factor", "reflection_phase_deg"
    low = lining.below if isinstance(lining, Crossover) else lining
    layers = (low.stack if isinstance(low, PeriodicLining) else low).layers
    has_ferrite = any(map(_is_ferrite, layers))
    has_foam = any(not _is_ferrite(x) and x.permittivity != VACUUM for x in layers)
    return ("ferrite_factor", "ferrite_shift") * has_ferrite + (
        "foam_factor",
        "foam_shift",
    ) * has_foam


def _layered(lining: Stack | PeriodicLining, by: Adjustment) -> Stack | PeriodicLining:
    if isinstance(lining, Stack):
        return _stack(lining, by)
    return replace(lining, stack=_stack(lining.stack, by), equivalent=_stack(lining.equivalent, by))


def _stack(stack: Stack, by: Adjustment) -> Stack:
    def layer(given: Layer) -> Layer:
        if _is_ferrite(given):
            permeability = _rescaled(given.permeability, by.ferrite_factor, by.ferrite_shift)
            return replace(given, permeability=permeability)
        permittivity = _rescaled(given.permittivity, by.foam_factor, by.foam_shift)
        return replace(given, permittivity=permittivity)

    return replace(stack, layers=tuple(map(layer, stack.layers)))


def _is_ferrite(layer: Layer) -> bool:
    return bool(np.abs(layer.permeability(np.asarray(30.0))) > FERRITE_PERMEABILITY)


def _rescaled(material: Material, factor: float, shift: float) -> Material:
    if material == VACUUM or factor == shift == 1:
        return material
    if isinstance(material, Effective):
        return replace(material, bulk=_rescaled(material.bulk, factor, shift))
    if isinstance(material, Constant):  # it has no frequency to shift, so its loss is a conductor's
        return Constant(1 + factor * (material.real - 1), factor * shift * material.loss)
    return Rescaled(material, factor, shift)


def _adjusted_table(table: ReflectionTable, by: Adjustment) -> ReflectionTable:
    factor = by.reflection_factor * np.exp(1j * np.radians(by.reflection_phase_deg))

    def coefficients(given: tuple[tuple[complex, ...], ...]) -> tuple[tuple[complex, ...], ...]:
        changed = factor * np.array(given)
        return tuple(map(tuple, (changed / np.maximum(np.abs(changed), 1)).tolist()))

    return replace(table, te=coefficients(table.te), tm=coefficients(table.tm))
