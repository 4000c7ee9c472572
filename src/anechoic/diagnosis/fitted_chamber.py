"""The keys of a chamber's file with fitted faults in it: ``faults.changed_room``, for a file."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from copy import deepcopy
from typing import Any

import numpy as np

from anechoic.diagnosis.decision import Solved
from anechoic.diagnosis.faults import ROOM_SIZES, Faults, in_order, total, values_of, with_values
from anechoic.lab.patches import NARROWEST_M, RANGE_KEYS
from anechoic.physics.absorbers import Lining
from anechoic.physics.adjustment import UNCHANGED, adjustable
from anechoic.physics.scene import SURFACE_FRAMES, SURFACES, Room

Keys = dict[str, Any]

SIZE_KEYS = ("length_m", "width_m", "height_m")
DRAWS = 4


def changes_the_room(faults: Faults) -> bool:
    """False for misplaced antennas, which belong to the campaign."""
    return any(x.kind != "geometry" for x in faults) or bool(total(faults, ROOM_SIZES).any())


def fitted_keys(described: Mapping[str, Any], room: Room, faults: Faults, campaign: str) -> Keys:
    """The ``described`` keys of ``room`` with the faults, marked as fitted to ``campaign``."""
    keys = deepcopy(dict(described))
    if not changes_the_room(faults):
        return keys
    keys["fitted_to"], surfaces = campaign, dict(keys.get("surfaces") or {})
    patches = [dict(each) for each in keys.get("patches", ())]
    for fault in in_order(faults):
        by = fault.adjustment
        if fault.kind == "lining":
            for n, name in enumerate(SURFACES):
                if surfaces.get(name) is not None:
                    surfaces[name] = _adjusted(surfaces[name], room.linings[n], by)
            usual = [n for n, name in enumerate(SURFACES) if surfaces.get(name) is None]
            if lined := [n for n in usual if adjustable(room.linings[n])]:
                keys["absorber"] = _adjusted(keys["absorber"], room.linings[lined[0]], by)
            for patch, own in zip(patches, room.patches, strict=True):
                patch["absorber"] = _adjusted(patch["absorber"], own.lining, by)
        elif fault.surface is not None:
            name = SURFACES[fault.surface]
            own_keys = keys["absorber"] if surfaces.get(name) is None else surfaces[name]
            lining = _adjusted(own_keys, room.linings[fault.surface], by) if by else {}
            if fault.rectangle_m:
                axes = (RANGE_KEYS[axis] for axis in SURFACE_FRAMES[fault.surface // 2])
                ranges = dict(zip(axes, np.round(fault.rectangle_m, 2).tolist(), strict=True))
                title = _unused_name(patches, f"fitted part of the {name}")
                patches.append({"name": title, "surface": name, **ranges, "absorber": lining})
            else:
                surfaces[name] = lining
    for key, larger_m in zip(SIZE_KEYS, total(faults, ROOM_SIZES).tolist(), strict=True):
        keys[key] = round(keys[key] + larger_m, 2) if larger_m else keys[key]
    patches = [*_on_their_surfaces(patches, [keys[key] for key in SIZE_KEYS])]
    keys |= {"surfaces": surfaces, "patches": patches}
    return {
        key: value for key, value in keys.items() if value or key not in ("surfaces", "patches")
    }


def draws(solved: Solved, room: Room) -> Iterator[Faults]:
    """Seeded draws from the uncertainty of the fitted values, in pairs on either side of them."""
    faults, rng = solved.fit.faults, np.random.default_rng(0)
    values = values_of(faults)
    if not solved.linear or not len(values):
        yield from [faults] * DRAWS
        return
    low, high = np.vstack([fault.bounds(room) for fault in faults]).T
    for step in rng.multivariate_normal(0 * values, solved.linear.covariance, DRAWS // 2):
        yield from (with_values(faults, np.clip(values + x, low, high)) for x in (step, -step))


def _adjusted(keys: Mapping[str, Any], lining: Lining, by: Mapping[str, float]) -> Keys:
    """A lining's keys, with those of the factors that act on it joined to any that it has."""
    adjust = dict(keys.get("adjust") or {})
    for name in by.keys() & set(adjustable(lining)):
        given = adjust.get(name, getattr(UNCHANGED, name))
        value = (given + by[name] + 180) % 360 - 180 if name.endswith("_deg") else given * by[name]
        adjust[name] = float(f"{value:.4g}")
    return {**keys, "adjust": dict(sorted(adjust.items()))} if adjust else dict(keys)


def _unused_name(patches: list[Keys], name: str) -> str:
    taken = {str(patch.get("name")).casefold() for patch in patches}
    names = (name, *(f"{name} {number}" for number in range(2, len(patches) + 3)))
    return next(each for each in names if each not in taken)


def _on_their_surfaces(patches: list[Keys], size_m: list[float]) -> Iterator[Keys]:
    """The patches, cut at the edges of a room of this size."""
    length, width, height = size_m
    shield_m = Room((length, width, height)).shield_m()
    for patch in patches:
        ranges = {
            key: np.clip(patch[key], *edges_m).tolist()
            for key, edges_m in zip(RANGE_KEYS, shield_m, strict=True)
            if patch.get(key)
        }
        if all(high - low >= NARROWEST_M for low, high in ranges.values()):
            yield patch | ranges
