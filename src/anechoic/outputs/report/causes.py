"""Where to look for the cause of a deviation: surfaces, linings and antenna factors."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from anechoic.analysis.bands import Status
from anechoic.outputs.report import content as c
from anechoic.outputs.report.sources import Sources
from anechoic.physics.models import MODELS, giving_surface_contributions
from anechoic.physics.scene import SURFACES
from anechoic.text import number, signed, span

WORST_SHOWN = 6
POOR_FIT_DB = 1.0
FIT_FLOOR_DB = -25.0  # below it a lining's reflection hardly matters, and curves are noisy


def surfaces(s: Sources) -> Iterator[c.Block]:
    """Each surface's contribution at the worst point of the setups that deviate most."""
    if not all("surface_contribution" in dataset.arrays for dataset in s.datasets.values()):
        return
    model = giving_surface_contributions(MODELS) or ""
    names = [n for n in SURFACES if n != "floor" or not s.measured.room.ground_plane]

    def rank(setup: dict) -> tuple[bool, float]:
        return setup["result"] == "information", -abs(setup["worst"]["deviation_db"])

    rows, states = [], set()
    for setup in sorted(s.verdict["setups"], key=rank)[:WORST_SHOWN]:
        worst = setup["worst"]
        dataset = s.datasets[setup["polarization"]]
        row = dataset.index("setup", setup["name"])
        at = np.argmin(np.abs(dataset.arrays["frequency"] - worst["frequency_mhz"]))
        chosen = [dataset.index("surface", name) for name in names]
        contributions = dataset.arrays["surface_contribution"][chosen, row, at]
        state = c.Cell("not checked", "muted")
        if model in dataset.arrays["model"]:
            status = dataset.arrays["status"][dataset.index("model", model), row, at]
            state = _STATES.get(int(status), c.Cell("valid", "good"))
        cells = [c.Cell(signed(x, 1) if np.isfinite(x) else "–") for x in contributions.tolist()]
        if state.text == "not valid":
            cells = [c.Cell(cell.text, "muted") for cell in cells]
        elif np.isfinite(contributions).all():
            adding = (contributions * np.sign(worst["deviation_db"])).round(1)
            for most in np.flatnonzero((adding == adding.max()) & (adding > 0)):
                cells[most] = c.Cell(cells[most].text, "doubt")
        where = setup["name"], f"{worst['frequency_mhz']:g}", signed(worst["deviation_db"])
        rows.append([*where, *cells, state])
        states.add(state.text)
    yield c.heading("What each surface contributes")
    yield c.paragraph(
        f"At the worst point of the setups that deviate most: the attenuation in dB that “{model}” "
        "gives, less what it would give if that surface absorbed everything. The surface that "
        "adds most to the deviation is marked. The front wall is at +x and the left at +y. A ray "
        "that meets two surfaces counts for both, so the contributions need not add up."
    )
    head = ["Setup", "MHz", "Deviation", *(name.capitalize() for name in names), f"“{model}” there"]
    yield c.table(head, f"tnn{'n' * len(names)}s", rows)
    if doubts := [_DOUBTS[state].format(model) for state in _DOUBTS if state in states]:
        yield c.paragraph(*doubts)


_STATES = {
    int(Status.MODEL_NOT_VALID): c.Cell("not valid", "bad"),
    int(Status.UNEXPLAINED): c.Cell("disagrees", "doubt"),
}
_DOUBTS = {
    "not valid": "Where “{}” is not valid, the contributions are no basis for choosing "
    "a wall to repair.",
    "disagrees": "Where it disagrees with the data, look for something that the description "
    "of the room leaves out.",
    "not checked": "Add “{}” to the lab's models to learn whether it is valid at these points.",
}


def linings(s: Sources) -> Iterator[c.Block]:
    """How closely each lining, as the models use it, follows its datasheet."""
    described, rows, worst_db = s.measured.room.linings, [], 0.0
    for lining in dict.fromkeys(described):
        if not lining.datasheet or not s.room:
            continue
        frequency_mhz = np.array(lining.datasheet.frequency_mhz)
        given_db = np.array(lining.datasheet.reflectivity_db)
        reflection = s.room.linings[described.index(lining)].reflection(
            frequency_mhz, np.array(1.0)
        )
        error = np.abs(20 * np.log10(np.maximum(np.abs(reflection.te), 1e-9)) - given_db)
        matters = error[given_db > FIT_FLOOR_DB]
        worst_db = matters.max(initial=worst_db)
        rows.append(
            [
                ", ".join(n for n, each in zip(SURFACES, described, strict=True) if each == lining),
                "fitted" if lining.unknown else "as given",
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
        floor = f"Curve above {number(FIT_FLOOR_DB)} dB"
        head = ["Surfaces", "Material", "Range (MHz)", f"{floor} (dB)", "Whole curve (dB)"]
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
