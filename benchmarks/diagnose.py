"""How often a diagnosis is right, how small a fault it finds, and what it costs.

    python benchmarks/diagnose.py causes [FIRST_SEED [COUNT]] | smallest | speed

Every campaign is simulated, with the same `wave` model that the diagnosis fits. The thresholds were
set on the seeds below 390. Costs are CPU time, in plain sweeps of the described room: its solution,
and 20 setups at 71 frequencies.
"""

import resource
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from time import process_time

import numpy as np
import yaml
from diagnosis_cases import KINDS, LIGHT_FOAM, ROOMS, case, rescaled
from threadpoolctl import threadpool_limits

from anechoic.lab.chamber_file import chamber_from_keys
from anechoic.physics import wave
from anechoic.physics.lining_description import resolve

# isort: split
from diagnosis.simulation import Campaign, bump, chamber, diagnosed, offset, tile

IN_THE_ROOM = {"lining", "surface"}


def named(diagnosis):
    """The causes, in the form of ``Case.truth``."""
    return [(x.kind, *([x.surface] if x.surface else sorted(x.setups))) for x in diagnosis.causes]


def outcome(found, truth):
    """To be right, every true cause is named and no other. An unknown rest may follow them."""
    if set(found) == truth or (set(found[:-1]) == truth and found[-1] == ("unknown",)):
        return "right"
    wrong = set(found) - truth - {("none",), ("unknown",)}
    return "wrongly named" if wrong else "not named"


def timed_diagnosis(campaign):
    with tempfile.TemporaryDirectory() as lab, threadpool_limits(1):
        path, start = campaign.write(lab), process_time()
        diagnosis = diagnosed(path)
        return diagnosis, process_time() - start


@cache
def sweep_s(described, distance_m=3.0):
    """The time of one plain sweep. ``described`` is a chamber's YAML text."""
    keys = yaml.safe_load(described)
    room = resolve(chamber_from_keys("room", keys).description).room
    links = Campaign(keys, keys, distance_m=distance_m).links()
    with threadpool_limits(1):
        start = process_time()
        wave.solve(room).predict(room, links, np.arange(30.0, 101))
        return process_time() - start


def one_case(seed):
    each = case(seed)
    diagnosis, seconds = timed_diagnosis(each.campaign)
    found, sweeps = named(diagnosis), seconds / sweep_s(yaml.safe_dump(each.campaign.described))
    result = outcome(found, each.truth)
    detail = "" if result == "right" else f": {found}, not {sorted(each.truth)}"
    print(
        f"{seed} {each.room}, {each.kind} {each.size}, {seconds:.0f} s, {sweeps:.1f} sweeps:"
        f" {result}{detail}",
        file=sys.stderr,
        flush=True,
    )
    blamed = {x for x in found if x[0] in IN_THE_ROOM} - each.truth
    is_sound = not any(x[0] in IN_THE_ROOM for x in each.truth)
    return each.kind, each.room, result, is_sound, bool(blamed), seconds, sweeps


def causes(first=390, count=130):
    with ProcessPoolExecutor(2) as pool:
        rows = list(pool.map(one_case, range(int(first), int(first) + int(count))))
    kinds, rooms, results, is_sound, blamed, seconds, sweeps = map(
        np.array, zip(*rows, strict=True)
    )
    print("| simulated | cases | right | not named | wrongly named |\n|---|---|---|---|---|")
    groups = {x: kinds == x for x in KINDS} | {f"in {x}": rooms == x for x in ROOMS}
    for name, own in (groups | {"all": kinds != ""}).items():
        tally = Counter(results[own].tolist())
        counts = " | ".join(str(tally[x]) for x in ("right", "not named", "wrongly named"))
        print(f"| {name} | {own.sum()} | {counts} |")
    print(f"\nRight: {100 * np.mean(results == 'right'):.1f} %")
    print(f"Sound rooms accused: {blamed[is_sound].sum()} of {is_sound.sum()}")
    print(f"Faulty rooms with a sound part accused: {blamed[~is_sound].sum()} of {sum(~is_sound)}")
    for name, values in (("Seconds", seconds), ("Sweeps", sweeps)):
        print(f"{name}: median {np.median(values):.1f}, most {values.max():.1f}")


def door(keys, width_m, height_m):
    """A bare rectangle on the left wall, between the antennas."""
    ranges = {"x_m": [-width_m / 2, width_m / 2], "z_m": [0, height_m]}
    return keys | {"patches": [{"surface": "left", **ranges, "absorber": "metal"}]}


def ladders():
    """For each kind: its truth, and campaigns by falling size of the fault."""
    room = ROOMS["tiles"]
    sound = Campaign(room, room)

    def poorer(factor):
        return rescaled(room["absorber"], factor)

    yield (
        "antenna factors (dB at 50 MHz; 2.06 is allowed)",
        ("antenna-factors",),
        {x: replace(sound, added_db=bump(x, 50)) for x in (3.5, 3, 2.5, 2.2)},
    )
    yield (
        "offset of one trace (dB)",
        ("trace-offset", "left-v-100"),
        {x: replace(sound, added_db=offset(x, ["left-v-100"])) for x in (2, 1.5, 1.2, 1)},
    )
    yield (
        "distance (m)",
        ("geometry",),
        {x: replace(sound, moved_m=(x, 0, 0, 0)) for x in (0.3, 0.2, 0.15, 0.12)},
    )
    yield (
        "whole lining (factor of the permeability)",
        ("lining",),
        {x: replace(sound, true=room | {"absorber": poorer(x)}) for x in (0.7, 0.8, 0.85)},
    )
    for surface in ("rear", "left", "ceiling"):
        yield (
            f"lining of the {surface} (factor of the permeability)",
            ("surface", surface),
            {
                x: replace(sound, true=room | {"surfaces": {surface: poorer(x)}})
                for x in (0.6, 0.7, 0.8, 0.85)
            },
        )
    yield (
        "bare square low on a side wall (side in m)",
        ("surface", "left"),
        {x: replace(sound, true=door(room, x, x)) for x in (1.2, 1.0, 0.8, 0.6, 0.4)},
    )


def one_ladder(number):
    title, truth, campaigns = list(ladders())[number]
    smallest = "none of them"
    for size, campaign in campaigns.items():
        results = (named(timed_diagnosis(replace(campaign, seed=n))[0]) for n in range(3))
        if not all(found == [truth] for found in results):
            return f"{title}: {smallest}; {size:g} was missed"
        smallest = f"{size:g}"
    return f"{title}: {smallest}, the smallest tried"


def smallest():
    print("The smallest simulated fault that is named rightly with each of three seeds")
    with ProcessPoolExecutor(2) as pool:
        print(*pool.map(one_ladder, range(len(list(ladders())))), sep="\n")


def one_speed(campaign):
    diagnosis, seconds = timed_diagnosis(campaign)
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    sweep = sweep_s(yaml.safe_dump(campaign.described), campaign.distance_m)
    return (
        f"{seconds:.0f} s, {seconds / sweep:.1f} sweeps of {sweep:.1f} s, {peak_gb:.2f} GB:"
        f" {named(diagnosis)}"
    )


def speed():
    """A hidden door, in sweeps of 91 points. The peak memory includes the simulation."""
    panel = {"x_m": [-1.8, 1.8], "z_m": [0, 3], "absorber": [LIGHT_FOAM, tile()]}
    rooms = {
        "tiles": (ROOMS["tiles"], 3.0),
        "light cones": (ROOMS["light cones"], 3.0),
        "heavy cones": (ROOMS["heavy cones"], 3.0),
        "tiles with a panel": (ROOMS["tiles"] | {"patches": [panel | {"surface": "right"}]}, 3.0),
        "10 m chamber": (chamber((20, 12, 8.5), [tile()], (-5, 0)), 10.0),
    }
    mhz = (*range(30, 100), *range(100, 201, 5))
    for name, (room, distance_m) in rooms.items():
        true = door(room, 2.0 + distance_m / 10, 2.4)
        true["patches"] = [*room.get("patches", ()), *true["patches"]]
        with ProcessPoolExecutor(1) as pool:  # a process of its own, for the peak memory
            campaign = Campaign(room, true, mhz=mhz, distance_m=distance_m)
            print(f"{name}: {pool.submit(one_speed, campaign).result()}", flush=True)


if __name__ == "__main__":
    command, *arguments = sys.argv[1:] or ["causes"]
    {"causes": causes, "smallest": smallest, "speed": speed}[command](*arguments)
