"""Checks of what the lab has described: linings against datasheets, and factors against wires."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from anechoic.outputs.report import content as c
from anechoic.outputs.report.sources import Sources
from anechoic.physics.scene import SURFACES
from anechoic.text import number, signed, span

POOR_FIT_DB = 1.0
FIT_FLOOR_DB = -25.0  # below it a lining's reflection hardly matters, and curves are noisy


def linings(s: Sources) -> Iterator[c.Block]:
    """How closely each lining, as the models use it, follows its datasheet."""
    room, rows, worst_db = s.measured.room, [], 0.0
    described = room.all_linings if room.linings else ()
    places = [*SURFACES, *(f"“{patch.name}”" for patch in room.patches)]
    for lining in dict.fromkeys(described):
        if not lining.datasheet or not s.room:
            continue
        frequency_mhz = np.array(lining.datasheet.frequency_mhz)
        given_db = np.array(lining.datasheet.reflectivity_db)
        reflection = s.room.all_linings[described.index(lining)].reflection(
            frequency_mhz, np.array(1.0)
        )
        used_db = 20 * np.log10(np.maximum(np.abs(reflection.te), 1e-9))
        error = np.abs(used_db - given_db)
        matters = error[np.maximum(used_db, given_db) > FIT_FLOOR_DB]
        is_adjusted = bool(lining.adjustment.changes)
        if not lining.gaps and not is_adjusted:  # the curve is that of the lining without either
            worst_db = matters.max(initial=worst_db)
        rows.append(
            [
                ", ".join(n for n, each in zip(places, described, strict=True) if each == lining),
                ("fitted" if lining.unknown else "as given")
                + ", then gaps added" * bool(lining.gaps)
                + ", then adjusted" * is_adjusted,
                span(frequency_mhz[[0, -1]].tolist()),
                f"{matters.max():.2f}" if matters.size else "–",
                f"{error.max():.2f}",
            ]
        )
    drawing = s.figure("lining", "The lining's reflectivity, as the models use it.")
    if rows or drawing:
        yield c.heading("The lining")
    if rows:
        yield c.paragraph(
            "The maker's curve gives the reflectivity at normal incidence. Where no material is "
            "given, a passive, causal one is fitted to it in the absorber's shape, and what the "
            "curve leaves open widens the bands. The largest differences from the curve are:"
        )
        floor = f"Either curve above {number(FIT_FLOOR_DB)} dB"
        where = "Surfaces and patches" if room.patches else "Surfaces"
        head = [where, "Material", "Range (MHz)", f"{floor} (dB)", "Whole curve (dB)"]
        yield c.table(head, "tsnnn", rows)
    if worst_db > POOR_FIT_DB:
        yield c.paragraph(
            f"A difference above {POOR_FIT_DB:g} dB means that the lining as described does not "
            "give the maker's curve. Check its sizes and the curve before trusting the models."
        )
    yield from drawing


def antenna_factors(s: Sources) -> Iterator[c.Block]:
    """Each antenna's certified factor, less the factor that is calculated from its wires."""
    found: dict[str, list[np.ndarray]] = {}
    for sweep in s.measured.sweeps:
        dataset = s.datasets[sweep.link.polarization]
        row = dataset.index("setup", sweep.setup)
        at = np.searchsorted(dataset.arrays["frequency"], sweep.frequency_mhz)
        ends = zip(
            ("tx", "rx"), sweep.antennas, (sweep.factor_tx_db, sweep.factor_rx_db), strict=True
        )
        for end, name, given in ends:
            difference = given - dataset.arrays[f"antenna_factor_{end}_calculated"][row, at]
            if (known := np.isfinite(difference)).any():
                found.setdefault(name, []).append(
                    np.array([sweep.frequency_mhz, difference])[:, known]
                )
    if not found:
        return
    rows = []
    for name, parts in found.items():
        frequency_mhz, difference = np.hstack(parts)
        most = np.argmax(np.abs(difference))
        ends_mhz = span([frequency_mhz.min(), frequency_mhz.max()])
        sizes = signed(difference.mean()), signed(difference[most])
        rows.append([name, ends_mhz, *sizes, f"{frequency_mhz[most]:g}"])
    yield c.heading("Certified against calculated antenna factors")
    yield c.paragraph(
        "The factors that the lab gave, less the free-space factors calculated from each "
        "antenna's wires. The calculation takes the balun as lossless, so a real antenna tends "
        "to lie a little above it. A large or uneven difference calls for a look at the "
        "certificate and at the antenna's description. The verdict uses the lab's factors."
    )
    yield c.table(
        ["Antenna", "Range (MHz)", "Mean (dB)", "Largest (dB)", "at (MHz)"], "tnnnn", rows
    )
