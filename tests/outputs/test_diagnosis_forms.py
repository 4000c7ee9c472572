"""A made-up diagnosis as JSON, as text and as a figure."""

import json
from dataclasses import replace

import numpy as np
import pytest
from labs import ROOT

from anechoic.diagnosis import results as r
from anechoic.outputs.diagnosis import as_json, as_text, failed_as_json
from anechoic.outputs.figures import diagnosis_map, style
from anechoic.outputs.figures.diagnosis import draw
from anechoic.outputs.figures.renderer import Renderer
from anechoic.physics.scene import SURFACE_FRAMES, SURFACES

FROZEN = ROOT / "tests" / "data" / "diagnosis-format-1.json"
MHZ = np.array([30.0, 50, 100, 200])
ROOM_M = ((-4.5, 4.5), (-3, 3), (0, 5.7))

DOOR = r.Cause(
    "surface",
    "a bare part of the left wall",
    "A part of the left wall reflects like bare metal.",
    "Cover that part.",
    (r.Size("area", 4.5678, 0.4321, "m²"), r.Size("x from", -1.6, np.inf, "m")),
    0.71234,
    "left",
    ((-1.604, 0.2), (0.0, 2.4)),
    cannot_tell_from=("the geometry",),
)
OFFSET = r.Cause(
    "trace-offset",
    "an offset on 1 trace",
    "One trace is off by −3.0 dB.",
    "Measure v-1 again.",
    (r.Size("offset of v-1", -3.0, 0.25, "dB"),),
    0.2,
    setups=("v-1",),
)


def residual(name, polarization, size_db):
    return r.SweepResidual(name, polarization, MHZ, size_db * np.sin(MHZ), 0.1 * np.cos(MHZ))


def evidence(surface):
    """Strongest at the highest first coordinate and the lowest second one."""
    u_m, v_m = (ROOM_M[axis] for axis in SURFACE_FRAMES[SURFACES.index(surface) // 2])
    removed = np.zeros((4, 3))
    removed[-1, 0] = 1
    return r.SurfaceEvidence(surface, (np.linspace(*u_m, 5), np.linspace(*v_m, 4)), removed)


FULL = r.Diagnosis(
    campaign="visit",
    chamber="room",
    simulated=True,
    model="wave",
    room=r.FittedRoom({}),
    answer=(DOOR.summary, "The data also point to an offset on 1 trace."),
    causes=(DOOR, OFFSET),
    candidates=(
        r.Candidate(DOOR.title, np.float64(454.26), 0.523),
        r.Candidate("the room as described", 0.0, 1.694),
        r.Candidate("the geometry", -10.04, np.nan, np.False_),
    ),
    before_db=1.694,
    after_db=0.523,
    shared_db=1.01,
    by_position_db=1.36,
    held_out=r.HeldOut(5, 1.694, 0.551, 0.162),
    described_failure=r.DescribedFailure(
        "v-2", 32.5, -4.61, "wave", (("rear", -2.04), ("ceiling", 0.5)), (33.1, 12.04), "It rings."
    ),
    residuals=(
        residual("h-1", "horizontal", 1),
        residual("v-1", "vertical", 3),
        residual("v-2", "vertical", 5),
    ),
    shared=(r.SharedResidual(("a", "b"), MHZ, np.sin(MHZ), np.full(4, 2.0)),),
    evidence=tuple(map(evidence, SURFACES)),
    room_is_fitted=True,
    notes=("Few setups.",),
)
UNKNOWN = r.Cause("unknown", "an unknown cause", "We cannot tell.", "Measure more.")
EMPTY = r.Diagnosis(
    "visit", "room", False, "rays", None, (UNKNOWN.summary, UNKNOWN.confirm), (UNKNOWN,)
)


def test_json_keeps_its_frozen_format():
    assert json.loads(json.dumps(as_json(FULL), allow_nan=False)) == json.loads(FROZEN.read_bytes())


@pytest.mark.parametrize(("surface", "keys"), [("rear", "yz"), ("right", "xz"), ("ceiling", "xy")])
def test_a_rectangle_has_the_keys_of_a_patch(surface, keys):
    cause = as_json(replace(FULL, causes=(replace(DOOR, surface=surface),)))["causes"][0]
    ranges = {key: value for key, value in cause.items() if key.endswith("_m")}
    assert ranges == {f"{keys[0]}_m": [-1.6, 0.2], f"{keys[1]}_m": [0, 2.4]}


def test_a_failed_diagnosis_has_the_same_keys_and_claims_nothing():
    failed = failed_as_json("visit", "room", True, "Out of memory")
    assert list(failed) == [*as_json(FULL), "error"]
    assert [cause["kind"] for cause in failed["causes"]] == ["unknown"]
    assert (failed["error"], failed["residual_rms_db"]) == ("Out of memory", None)


def test_text_starts_with_the_answer_and_holds_its_grounds():
    text = as_text(FULL)
    assert text.isascii()
    assert max(map(len, text.splitlines())) < 100
    flat = " ".join(text.split())
    assert flat.startswith(" ".join(FULL.answer))
    for part in (
        "Simulated data. This diagnosis of 'visit' is fitted",
        "removes 71 %",
        "area 4.6 +/- 0.4 m2; x from -1.6 m (uncertainty not known)",
        "offset of v-1 -3.00 +/- 0.25 dB",
        "cannot be told from the geometry",
        "To confirm it: measure v-1 again.",
        "from 1.69 to 0.55 dB r.m.s., or 0.16 dB without",
        "share 1.01 dB, and 1.36 dB depends",
        "rear -2.0, ceiling +0.5",
        "~-10",
        "Note: Few setups.",
    ):
        assert part in flat


def test_text_without_points_quotes_no_residual_and_cannot_steer_a_terminal():
    text = as_text(replace(EMPTY, campaign="a\x1b[2Jb"))
    assert not any(part in text for part in ("\x1b", "dB", "Simulated"))


def artist(figure, gid):
    (found,) = (each for each in figure.artists if each.get_gid() == gid)
    return found


def words(figure):
    return [text.get_text() for text in figure.findobj(style.Text)]


def test_only_a_named_surface_is_coloured_and_outlined():
    figure = draw(FULL)
    maps = {name: artist(figure, f"{name}/evidence") for name in SURFACES}
    assert [name for name in maps if maps[name].get_cmap() is diagnosis_map.NAMED] == ["left"]
    assert {each.get_clim() for each in maps.values()} == {(0, 1)}
    outline = artist(figure, "left/fitted").get_bbox()
    assert outline.extents == pytest.approx([-1.604, 0, 0.2, 2.4])
    assert {"SIMULATED DATA", "v-1"} <= set(words(figure))
    assert "v-2" not in words(figure)

    whole = draw(replace(FULL, causes=(replace(DOOR, surface="rear", rectangle_m=None),)))
    assert artist(whole, "rear/fitted").get_bbox().extents == pytest.approx([-3, 0, 3, 5.7])


def test_walls_are_seen_from_inside():
    figure = draw(replace(FULL, causes=(UNKNOWN,)))
    figure.draw(renderer := Renderer(*figure.canvas.get_width_height(), style.DPI))
    red = np.asarray(renderer.buffer_rgba())[::-1, :, 0]
    # Facing the left wall, the front (+x) is on the right. Facing the front, +y is on the left.
    sides = {"left": 0.9, "front": 0.1, "right": 0.1, "rear": 0.9, "ceiling": 0.9}
    for name, side in sides.items():
        box = artist(figure, f"{name}/evidence").get_clip_box()
        row = int(box.y0 + 0.1 * box.height)
        shaded, blank = (red[row, int(box.x0 + x * box.width)] for x in (side, 1 - side))
        assert (shaded < 200, blank) == (True, 255), name


def test_the_shared_part_is_drawn_where_it_matters():
    def shows(**changes):
        return any(x.get_gid() == "shared/allowed" for x in draw(replace(FULL, **changes)).artists)

    assert not shows()
    assert shows(evidence=())
    assert shows(causes=(replace(UNKNOWN, kind="antenna-factors"),))


def crowded():
    names = [rf"_$\frac{{{n}$ <b>Tür 天线 " + "long " * 30 + str(n) for n in range(60)]
    residuals = [residual(x, ("horizontal", "vertical")[n % 2], n / 9) for n, x in enumerate(names)]
    causes = (
        DOOR,
        replace(OFFSET, setups=tuple(names[:9])),
        replace(UNKNOWN, kind="antenna-factors"),
    )
    shared = tuple(replace(FULL.shared[0], antennas=(name, name)) for name in names[:6])
    return replace(FULL, campaign=names[0], residuals=residuals, causes=causes, shared=shared)


NOT_VALID = replace(FULL.residuals[0], before_db=np.nan * MHZ, after_db=np.nan * MHZ)
ONE_POINT = r.SweepResidual("h", "horizontal", MHZ[:1], np.ones(1), np.ones(1))
ODD = {
    "no points": EMPTY,
    "no valid points": replace(EMPTY, residuals=(NOT_VALID,)),
    "one point": replace(EMPTY, residuals=(ONE_POINT, NOT_VALID)),
    "one wall": replace(FULL, evidence=(evidence("left"),)),
    "ceiling alone": replace(FULL, evidence=(evidence("ceiling"),)),
    "crowded": crowded(),
}


@pytest.mark.parametrize("diagnosis", ODD.values(), ids=ODD)
def test_all_text_stays_on_the_page(diagnosis):
    figure = draw(diagnosis)
    assert style.png(figure).startswith(b"\x89PNG")
    assert any(text.startswith("Fitted diagnosis") for text in words(figure))
    renderer = Renderer(*figure.canvas.get_width_height(), style.DPI)
    for text in figure.findobj(style.Text):
        corners = style.styled(text.get_window_extent)(renderer).get_points()
        assert all(figure.bbox.contains(*corner) for corner in corners), text
