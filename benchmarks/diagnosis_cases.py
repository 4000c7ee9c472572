"""Seeded campaigns with a hidden cause, for ``diagnose.py``. All of them are simulated."""

import sys
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from diagnosis.simulation import Campaign, bump, chamber, debye, offset, pyramids, tile

LIGHT_FOAM = pyramids(0.5, 0.08, debye(1.3, 0.8, 150, 0.0008))
ROOMS = {
    "tiles": chamber((8.6, 5.8, 5.5), [tile()], (-1.7, 0)),
    "hybrid": chamber((9.8, 6.8, 6.0), [LIGHT_FOAM, tile(900, 8)], (-1.8, 0.3)),
    "light cones": chamber(
        (13, 9.5, 7.5), [pyramids(1.7, 0.2, debye(1.8, 8, 60, 0.012))], (-1.6, 0)
    ),
    "wide tiles": chamber((10.5, 7.5, 6.2), [tile(1400, 5)], (-2.2, -0.5)),
    "heavy cones": chamber((12, 9, 7), [pyramids(1.3, 0.3, debye(4, 40, 50, 0.2))], (-1.5, 0.2)),
}
SURFACES = ("rear", "front", "left", "right", "ceiling")
# One round of kinds is simulated in each room in turn.
KINDS = (
    *("sound", "sound", "sound", "antenna factors", "trace offset", "geometry", "lining"),
    *("lining, other law", "surface", "surface, other law", "door", "unknown", "two at once"),
)


class Case(NamedTuple):
    """``truth`` holds the kinds of cause, each with its surface or setups. ``size`` is in words."""

    room: str
    kind: str
    campaign: Campaign
    truth: set
    size: str


def case(seed: int) -> Case:
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    name = list(ROOMS)[seed // len(KINDS) % len(ROOMS)]
    described = ROOMS[name]
    # Even a sound room's materials are off by a few per cent, and some labs are noisier.
    true = described | {"absorber": rescaled(described["absorber"], rng.uniform(0.93, 1.07))}
    noise, wires_known = rng.choice([1.0, 1.0, 2.0]), rng.random() > 0.2
    campaign = Campaign(described, true, seed, noise=float(noise), wires_known=wires_known)
    kinds = [kind]
    if kind == "two at once":
        others = ["antenna factors", "trace offset", "geometry", "lining"]
        kinds = [str(rng.choice(others)), str(rng.choice(["door", "surface"]))]
    truth, sizes = set(), []
    for each in kinds:
        campaign, cause, size = FAULTS[each](campaign, rng)
        truth.add(cause)
        sizes.append(size)
    return Case(name, kind, campaign, truth, "; ".join(sizes))


def _sound(campaign, _):
    return campaign, ("none",), ""


def _antenna_factors(campaign, rng):
    size_db, centre_mhz = rng.choice([-1, 1]) * rng.uniform(3, 6), rng.choice([35, 50, 70, 140])
    added = bump(size_db, centre_mhz, rng.uniform(0.12, 0.5))
    return replace(campaign, added_db=added), ("antenna-factors",), f"{abs(size_db):.1f} dB"


def _trace_offset(campaign, rng):
    names = [each["name"] for each in campaign.setups]
    chosen = rng.choice(names, rng.integers(1, 5), replace=False).tolist()
    size_db = rng.choice([-1, 1]) * np.exp(rng.uniform(np.log(1.5), np.log(10)))
    cause = ("trace-offset", *sorted(chosen))
    return replace(campaign, added_db=offset(size_db, chosen)), cause, f"{abs(size_db):.1f} dB"


def _geometry(campaign, rng):
    which = rng.choice([0, 0, 1, 2, 3])
    moved_m = np.eye(4)[which] * rng.choice([-1, 1]) * rng.uniform(0.25, 0.6)
    if which == 1:  # a vertical antenna at 1 m can go little lower
        moved_m = np.abs(moved_m) / 2
    size = f"{np.abs(moved_m).max():.2f} m in {('distance', 'height', 'x', 'y')[which]}"
    return replace(campaign, moved_m=tuple(moved_m.tolist())), ("geometry",), size


def _unknown(campaign, rng):
    names = [each["name"] for each in campaign.setups]
    chosen = rng.choice(names, rng.integers(2, 7), replace=False).tolist()
    size_db = rng.choice([-1, 1]) * rng.uniform(3, 7)
    added = bump(size_db, rng.choice([40, 55, 70, 90, 140]), rng.uniform(0.05, 0.2), chosen)
    return replace(campaign, added_db=added), ("unknown",), f"{abs(size_db):.1f} dB"


def _door(campaign, rng):
    surface, true = str(rng.choice(SURFACES[:4])), campaign.true
    width_m, height_m = rng.uniform(1.0, 2.4), rng.uniform(2.0, 3.0)
    key, side_m = ("y_m", true["width_m"]) if surface in SURFACES[:2] else ("x_m", true["length_m"])
    centre_m = rng.uniform(-0.25, 0.25) * side_m
    ranges = {key: [centre_m - width_m / 2, centre_m + width_m / 2], "z_m": [0, height_m]}
    true = true | {"patches": [{"surface": surface, **ranges, "absorber": "metal"}]}
    return replace(campaign, true=true), ("surface", surface), f"{width_m * height_m:.1f} m²"


def _relined(poorer, whole):
    def fault(campaign, rng):
        true = campaign.true
        lining, size = poorer(true["absorber"], rng)
        if whole:
            return replace(campaign, true=true | {"absorber": lining}), ("lining",), size
        surface = str(rng.choice(SURFACES))
        true = true | {"surfaces": {surface: lining}}
        return replace(campaign, true=true), ("surface", surface), size

    return fault


def _weaker(layers, rng):
    """A law that the fit has."""
    factor = rng.uniform(0.35, 0.7) if _has_tiles(layers) else rng.uniform(0.1, 0.4)
    return rescaled(layers, factor), f"material x {factor:.2f}"


def _other_law(layers, rng):
    """A law or a shape that the fit does not have."""
    layers, choice = deepcopy(layers), rng.integers(3)
    mhz = np.geomspace(20, 250, 24)
    if not _has_tiles(layers):
        if choice == 0:
            layers[0]["taper_m"] *= (share := rng.uniform(0.45, 0.7))
            return layers, f"tapers x {share:.2f}"
        described = layers[0]["permittivity"]["debye"]
        size = described["delta"] * rng.uniform(0.15, 0.5)
        if choice == 1:
            layers[0]["permittivity"] = [1 + size / 2, size]
            return layers, "constant permittivity"
        layers[0]["permittivity"] = _table(mhz, 1 + size * (1j * mhz / 60) ** -0.5)
        return layers, "power law"
    if choice == 0:
        gap_m = rng.uniform(0.0003, 0.0012)
        layers[-1]["gap_m"] = gap_m
        return layers, f"gaps of {1000 * gap_m:.1f} mm"
    described, factor = layers[-1]["permeability"]["debye"], rng.uniform(0.4, 0.7)
    delta, ratio = factor * described["delta"], mhz / described["relaxation_mhz"]
    if choice == 1:
        layers[-1]["permeability"] = _table(mhz, 1 + delta / (1 + (1j * ratio) ** 0.85))
        return layers, f"Cole-Cole x {factor:.2f}"
    domain_walls = 0.2 * delta / (1 - (mhz / 25) ** 2 + 2j * mhz / 25)
    layers[-1]["permeability"] = _table(mhz, 1 + 0.5 * delta / (1 + 1j * ratio) + domain_walls)
    return layers, f"resonance x {factor:.2f}"


def _table(mhz, values):
    return {"rows": np.column_stack([mhz, values.real, -values.imag]).round(4).tolist()}


def _has_tiles(layers):
    return "permeability" in layers[-1]


def rescaled(layers, factor):
    """The tiles' susceptibility times ``factor``, or the foam's if there are no tiles."""
    layers = deepcopy(layers)
    law = layers[-1]["permeability" if _has_tiles(layers) else "permittivity"]["debye"]
    law["infinity"] = 1 + (law["infinity"] - 1) * float(factor)
    for key in law.keys() & {"delta", "conductivity_s_per_m"}:
        law[key] *= float(factor)
    return layers


FAULTS = {
    "sound": _sound,
    "antenna factors": _antenna_factors,
    "trace offset": _trace_offset,
    "geometry": _geometry,
    "lining": _relined(_weaker, whole=True),
    "lining, other law": _relined(_other_law, whole=True),
    "surface": _relined(_weaker, whole=False),
    "surface, other law": _relined(_other_law, whole=False),
    "door": _door,
    "unknown": _unknown,
}
