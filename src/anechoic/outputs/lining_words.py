"""A lining in words, which are the same in the report and in the figures."""

from __future__ import annotations

from anechoic.physics.absorbers import Crossover, Layer, Lining, PeriodicLining, ReflectionTable
from anechoic.physics.lining_description import LiningDescription
from anechoic.physics.materials import VACUUM


def in_brief(lining: Lining | LiningDescription) -> str:
    """Its layers from the room to the metal, such as '0.8 m pyramids on a 0.11 m base'."""
    given = lining if isinstance(lining, LiningDescription) else LiningDescription(lining)
    return _layers(given, with_details=False)


def in_full(given: LiningDescription) -> str:
    """``in_brief``, with the tapers' period, the tiles' gaps, a datasheet and an adjustment."""
    text = _layers(given, with_details=True) + ", with the maker's datasheet" * bool(
        given.datasheet
    )
    changes = given.adjustment.in_words
    return text + f"; adjusted by {changes}" * bool(changes)


def is_air(layer: Layer) -> bool:
    return layer.shape == "slab" and layer.permittivity == layer.permeability == VACUUM


def _layers(given: LiningDescription, with_details: bool) -> str:
    stack = given.lining.below if isinstance(given.lining, Crossover) else given.lining
    if isinstance(stack, ReflectionTable):
        return f"{_length(stack.depth_m)} deep, known from a table of its reflection"
    stack = stack.stack if isinstance(stack, PeriodicLining) else stack
    # Layers whose material is yet to be fitted hold air, so their group tells them apart.
    groups = {index: group for group in given.unknown for index in group}
    materials = [
        groups.get(n, (x.permittivity, x.permeability)) for n, x in enumerate(stack.layers)
    ]
    tiled = {each.layer: each for each in given.gaps}
    parts: dict[int, str] = {}  # by the index of the layer; a base belongs to its taper
    for n, layer in enumerate(stack.layers):
        size = _length(layer.thickness_m)
        follows_taper = layer.shape == "slab" and n - 1 in stack.tapers
        if follows_taper and materials[n] == materials[n - 1] and n not in tiled:
            parts[n - 1] += f" on a {size} base"
        elif is_air(layer) and n not in groups:
            parts[n] = f"{size} air"
        else:
            kind = "slab" if layer.shape == "slab" else layer.shape.split("-")[0] + "s"
            parts[n] = f"{size} {'magnetic ' * (layer.permeability != VACUUM)}{kind}"
    if with_details:
        for n, tiles in tiled.items():
            parts[n] += f" of {1000 * tiles.tile_m:g} mm tiles, {1000 * tiles.gap_m:g} mm apart"
        if stack.period_m and stack.period_source == "given":  # the largest of several tapers'
            at_most = "at most " * (len(stack.tapers) > 1)
            parts[stack.tapers[-1]] += f", {at_most}{_length(stack.period_m)} from tip to tip"
    return ", then ".join(parts.values()) or "bare metal"


def _length(metres: float) -> str:
    return f"{metres * 1000:g} mm" if metres < 0.1 else f"{metres:g} m"
