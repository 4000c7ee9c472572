"""A fitted fault of the room or the geometry, in the user's terms."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from anechoic.diagnosis.decision import Solved
from anechoic.diagnosis.faults import EDGES, PARAMETERS, Fault, changed_room, values_of, with_values
from anechoic.diagnosis.results import Cause, Size
from anechoic.diagnosis.study import Study
from anechoic.lab.patches import place_in_words, surface_title
from anechoic.physics.absorbers import METAL, Lining
from anechoic.physics.scene import SURFACE_FRAMES, SURFACES, Patch, Room
from anechoic.physics.units import Floats
from anechoic.text import listed, number

# For each value: its name, the sentence for its size with one of the two words, and the check.
GEOMETRY = {
    "distance": (
        "change of the distance",
        "the antennas stood {} m {} apart",
        ("further", "less far"),
        "the distance between the antennas' reference points",
    ),
    "height": (
        "change of the transmitter's height",
        "the transmitter stood {} m {}",
        ("higher", "lower"),
        "the transmitter's height",
    ),
    "along": (
        "shift towards the receiver",
        "the whole setup stood {} m {} along its axis",
        ("further forward", "further back"),
        "the transmitter's distance from the wall behind it",
    ),
    "across": (
        "shift to the left",
        "the whole setup stood {} m further to the {}",
        ("left", "right"),
        "the transmitter's distance from a side wall",
    ),
    "room_length": (
        "change of the room's length",
        "the room is {} m {}",
        ("longer", "shorter"),
        "the antennas' distances from the front and the rear wall",
    ),
    "room_width": (
        "change of the room's width",
        "the room is {} m {}",
        ("wider", "narrower"),
        "the antennas' distances from both side walls",
    ),
    "room_height": (
        "change of the room's height",
        "the ceiling is {} m {}",
        ("higher", "lower"),
        "the ceiling's height",
    ),
}
LEAST_EDGE_ERROR_M = 0.1  # the models resolve a patch's edge no better


def title(fault: Fault) -> str:
    """Such as "a bare part of the left wall"."""
    if fault.surface is None:
        return "the geometry" if fault.kind == "geometry" else "the lining as a whole"
    surface = surface_title(fault.surface)
    if fault.rectangle_m:
        return f"a {'poorly lined' if fault.adjustment else 'bare'} part of the {surface}"
    return f"the lining of the {surface}" if fault.adjustment else f"a bare {surface}"


def cause_of(study: Study, solved: Solved, fault: Fault, effect_db: Floats) -> Cause:
    """``effect_db`` is what this one of the solved faults adds at each fitted point."""
    faults, room = solved.fit.faults, study.comparison.ensemble.room
    assert solved.linear
    start = sum(len(each.names) for each in faults[: faults.index(fault)])
    own = slice(start, start + len(fault.names))
    measure = _Measure(fault, solved.linear.covariance[own, own])
    if fault.kind == "geometry":
        return _geometry(fault, measure)

    points, at = study.points, int(np.abs(effect_db).argmax())
    mhz = float(points.frequency_mhz[at])
    number_of_lining = (
        fault.surface if fault.surface is not None else _most_changed(room, fault, mhz)
    )

    # A surface's factors act on top of those of the whole lining.
    beneath = tuple(x for x in faults if x.kind == "lining" and x is not fault)

    def fitted_db(each: Fault) -> float:
        whole = changed_room(room, (*beneath, each))
        lining = (
            whole.patches[-1].lining if each.rectangle_m else whole.all_linings[number_of_lining]
        )
        return _reflectivity_db(lining, mhz)

    sizes = [*_edges(fault, measure)]
    reflects = ""
    if fault.adjustment:
        sizes.append(measure(f"reflectivity at {number(mhz)} MHz", fitted_db, "dB"))
        other_db = _reflectivity_db(changed_room(room, beneath).all_linings[number_of_lining], mhz)
        reflects = (
            f"reflects {number(fitted_db(fault), 1)} dB at {number(mhz)} MHz, where "
            f"{number(other_db, 1)} dB {'fits the other surfaces' if beneath else 'is described'}"
        )
    confirm = f"Measure the reflectivity of the lining, or of a sample of it, at {number(mhz)} MHz."
    if fault.surface is None:
        summary = f"The absorber as a whole differs from its description: it {reflects}."
        return Cause("lining", title(fault), summary, confirm, tuple(sizes))

    surface = surface_title(fault.surface)
    subject, confirm = f"The {surface}", confirm.replace("the lining", f"the {surface}'s lining")
    if fault.rectangle_m:
        (u_low, u_high), (v_low, v_high) = np.round(fault.rectangle_m, 1).tolist()
        place = place_in_words(Patch(fault.surface, ((u_low, u_high), (v_low, v_high)), METAL))
        subject = f"A part of the {surface}, at about {place},"
        confirm = (
            f"Cover that part with absorber as described, and measure "
            f"{points.sweeps[points.sweep[at]].setup} again: at {number(mhz)} MHz its attenuation "
            f"should {'fall' if effect_db[at] > 0 else 'rise'} by {abs(effect_db[at]):.1f} dB."
        )
    summary = f"{subject} {reflects or 'reflects like bare metal'}."
    cause = Cause("surface", title(fault), summary, confirm, tuple(sizes))
    return replace(cause, surface=SURFACES[fault.surface], rectangle_m=fault.rectangle_m)


class _Measure:
    """Carries the ``covariance`` of a fault's values to any quantity that follows from them."""

    def __init__(self, fault: Fault, covariance: Floats) -> None:
        self.fault, self.covariance = fault, covariance

    def __call__(self, name: str, quantity: Callable[[Fault], float], unit: str) -> Size:
        values, value = values_of((self.fault,)), quantity(self.fault)
        steps = np.array([PARAMETERS[each].step / 100 for each in self.fault.names])
        moved = (with_values((self.fault,), values + step)[0] for step in np.diag(steps))
        slopes = (np.array([quantity(each) for each in moved]) - value) / steps
        return Size(name, value, 2 * float(np.sqrt(slopes @ self.covariance @ slopes)), unit)

    def value(self, name: str, title: str) -> Size:
        """One of the fault's lengths."""
        return self(title, lambda fault: fault.value(name), "m")


def _geometry(fault: Fault, measure: _Measure) -> Cause:
    sizes = {name: measure.value(name, GEOMETRY[name][0]) for name in fault.names}
    names = sorted(sizes, key=lambda name: -abs(sizes[name].value) / sizes[name].uncertainty)
    clear = [name for name in names if abs(sizes[name].value) > sizes[name].uncertainty]
    phrases = []
    for name in clear or names[:1]:
        _, sentence, words, _ = GEOMETRY[name]
        phrases.append(
            sentence.format(f"{abs(sizes[name].value):.2f}", words[sizes[name].value < 0])
        )
    summary = f"The geometry was not as described: {listed(phrases)}."
    confirm = f"Set the antennas up as they were, and measure {GEOMETRY[names[0]][3]} with a tape."
    return Cause("geometry", title(fault), summary, confirm, tuple(sizes[name] for name in names))


def _edges(fault: Fault, measure: _Measure) -> Iterator[Size]:
    """The area of a rectangle, and the places of its edges."""
    if fault.surface is None or not fault.rectangle_m:
        return
    area = measure("area", lambda x: float(np.ptp(x.rectangle_m or 0, axis=1).prod()), "m²")
    least_m2 = LEAST_EDGE_ERROR_M * float(np.hypot(*np.ptp(fault.rectangle_m, axis=1)))
    yield replace(area, uncertainty=float(np.hypot(area.uncertainty, least_m2)))
    axes = np.repeat(SURFACE_FRAMES[fault.surface // 2], 2)
    for name, axis, end in zip(EDGES, axes, ("from", "to") * 2, strict=True):
        edge = measure.value(name, f"{'xyz'[axis]} {end}")
        yield replace(edge, uncertainty=float(np.hypot(edge.uncertainty, LEAST_EDGE_ERROR_M)))


def _most_changed(room: Room, fault: Fault, mhz: float) -> int:
    """The index in ``all_linings`` of the lining whose reflection the fault changes most."""
    pairs = zip(room.all_linings, changed_room(room, (fault,)).all_linings, strict=True)
    return int(np.argmax([abs(_normal(a, mhz) - _normal(b, mhz)) for a, b in pairs]))


def _normal(lining: Lining, mhz: float) -> complex:
    return complex(lining.reflection(np.array([mhz]), np.asarray(1.0)).te[0])


def _reflectivity_db(lining: Lining, mhz: float) -> float:
    return float(20 * np.log10(max(abs(_normal(lining, mhz)), 1e-3)))
