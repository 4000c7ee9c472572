"""A fitted room's keys, tables that are written out, and the file that stands alone."""

import numpy as np
import pytest
from labs import write_yaml
from reports import sources_of, words
from sites import setup, write_campaign

import anechoic
from anechoic.errors import InputError
from anechoic.lab import chamber_file
from anechoic.lab.chamber_file import chamber_from_keys, standalone_yaml
from anechoic.lab.folder import Lab
from anechoic.methods.nsa.annex import annex
from anechoic.outputs.report import causes, site
from anechoic.physics.adjustment import Adjustment, adjusted
from anechoic.physics.lining_description import best_estimate, resolve

SIZE = {"length_m": 9, "width_m": 6, "height_m": 5.7}
FERRITE = {"debye": {"infinity": 1, "delta": 1100, "relaxation_mhz": 7}}
TILE = {"type": "slab", "thickness_m": 0.0063, "permittivity": 12, "permeability": FERRITE}
UNKNOWN_TILE = {"type": "slab", "thickness_m": 0.0063}
CONES = {"type": "pyramid", "taper_m": 0.6, "base_m": 0.1, "period_m": 0}
CURVE = [[30, -14], [60, -20], [100, -24], [300, -26], [1000, -15]]
GRID = [[f, a, -0.3, 0.1, -0.2, a / 300] for f in (30, 1000) for a in (0, 60)]
DOOR = {"name": "no", "surface": "left", "x_m": [-1, 0.2], "z_m": [0, 2.4], "absorber": "metal"}
TABLES = {
    "foam.csv": "Frequency (MHz),permittivity,conductivity (S/m)\n30,9,0.03\n1000,2,0.07\n",
    "other.csv": "Frequency (GHz),permittivity,loss tangent\n0.0301,8,1.1\n1.1,2.2,0.3\n",
    "mu.csv": "Frequency (MHz),permeability,loss\n30,55,240\n1000,1,7.7\n",
    "sheet.csv": "Frequency (MHz),Return loss (dB)\n30,14\n100,24.5\n1000,15\n",
    "grid.csv": "frequency_mhz,angle_deg,te_real,te_imag,tm_real,tm_imag\n"
    + "".join(",".join(map(str, row)) + "\n" for row in GRID),
}


def built(**keys):
    return chamber_from_keys("room", SIZE | keys)


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"absorber_type": "hybrid", "absorber_depth_m": 0.6, "patches": [DOOR]},
        {"absorber": "metal", "description": "null", "location": "a: b # c\nd “é”"},
        {"absorber": [CONES | {"permittivity": [3, 1e-5]}, TILE | {"gap_m": 1e-4}]},
        {"absorber": CONES | {"permittivity": {"samples": ["foam.csv", "other.csv", [3, 2], 4]}}},
        {"absorber": TILE | {"permeability": {"file": "mu.csv", "frequency_unit": "MHz"}}},
        {"absorber": {"layers": [CONES], "datasheet": "sheet.csv", "adjust": {"foam_shift": 2}}},
        {"absorber": {"reflection": "grid.csv", "depth_m": 0, "adjust": {"reflection_factor": 2}}},
        {
            "type": "fully-anechoic",
            "absorber": CONES | {"permittivity": "foam.csv"},
            "surfaces": {"left": "metal", "floor": [{"type": "air", "thickness_m": 0.1}, TILE]},
            "patches": [DOOR | {"absorber": CONES | {"permittivity": "foam.csv", "base_m": 0}}],
            "test_volume": {"center_m": [-1.9, 0], "diameter_m": 1.2},
            "material_tolerance": 0,
            "fitted_to": "010",
        },
    ],
)
def test_the_saved_file_gives_the_same_room_in_another_lab(tmp_path, keys):
    original = anechoic.Chamber.read(write_yaml(own_tables(tmp_path) / "a.yaml", SIZE | keys))
    copy = tmp_path / "other/chambers/b.yaml"
    copy.parent.mkdir(parents=True)
    heading = "Fitted to x\nwidth_m: 1\rtype: a\u2028b: c\x85d\x00"
    copy.write_text(standalone_yaml(original.to_dict(), heading), encoding="utf-8")
    saved = Lab(tmp_path / "other").chamber(copy)
    assert saved.files == (copy,)
    assert saved.description == chamber_from_keys("a", original.to_dict()).description
    assert [x.low_mhz for x in saved.coverage] == [x.low_mhz for x in original._chamber.coverage]
    linings = {"absorber", "surfaces", "patches"}
    assert saved.spec.model_dump(exclude=linings) == original._spec.model_dump(exclude=linings)


def own_tables(tmp_path):
    (tmp_path / "own").mkdir()
    for name, text in TABLES.items():
        (tmp_path / "own" / name).write_text(text, encoding="utf-8")
    return tmp_path / "own"


def test_the_file_uses_the_short_forms_and_writes_a_table_once():
    foam = CONES | {"permittivity": {"rows": [[30, 9, 8], [1000, 2, 0.5]]}}
    keys = SIZE | {"absorber": foam, "surfaces": {"left": foam, "rear": "metal"}}
    text = standalone_yaml(keys, "A room")
    assert text.startswith("# A room\nlength_m: 9\n")
    assert text.count("- [1000, 2, 0.5]\n") == 1
    assert "  rear: metal\n" in text


def test_tables_too_long_for_a_yaml_file_are_refused(monkeypatch):
    monkeypatch.setattr(chamber_file, "MAX_VALUES", 30)
    with pytest.raises(InputError, match="too long to write into one YAML file"):
        standalone_yaml(SIZE | {"absorber": {"reflection": GRID, "depth_m": 0.1}}, "")


def foam(rows, **keys):
    return {"absorber": CONES | {"permittivity": {"rows": rows, **keys}}}


def table(rows, **keys):
    return {"absorber": {"reflection": {"rows": rows}, "depth_m": 0.1, **keys}}


def sheet(rows, layer=CONES, **keys):
    return {"absorber": {"layers": [layer], "datasheet": {"rows": rows}, **keys}}


def tiles(**factors):
    return {"layers": [TILE], "adjust": factors}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (foam([[30, 3, -1]]), r"permittivity.rows\[1\]\[3\]: .* gain"),
        (foam([[30, 3]]), r"as \[MHz, real, loss\]"),
        (foam([[0, 3, 1]]), "greater than 0"),
        (foam([[30, 3, 1], [30, 2, 1]]), "two rows at 30 MHz"),
        (foam([[30, 3, 1]], frequency_unit="GHz"), "'rows' are in MHz"),
        (foam([[30, 3, 1]], real=3), "Give one of"),
        ({"absorber": CONES | {"permittivity": [[30, 3, 1], [90, 2, 1]]}}, "as 'rows:"),
        (sheet(CURVE[:2]), "absorber.datasheet: The curve has under 3 points"),
        (sheet([*CURVE, [2000, 1]]), "2000 MHz: .* gain"),
        (table(GRID[1:]), "absorber.reflection: .* full grid"),
        (table([[30, 90, 0, 0, 0, 0]]), "between 0 and 90"),
        (table([[30, 0, -20, 0, -20, 0]]), "not dB"),
        (table([[30, 0, -0.3, 0, 0.3, 0]]), "opposite signs"),
        ({"absorber": tiles(ferrite_factor=0)}, "adjust.ferrite_factor: .* greater than 0"),
        ({"absorber": tiles(foam_shift=2)}, "does not act .* use: ferrite_factor, ferrite_shift"),
        (sheet(CURVE, adjust={"ferrite_shift": 2}), "use: foam_factor, foam_shift"),
        (sheet(CURVE, UNKNOWN_TILE, adjust={"foam_shift": 2}), "use: ferrite_factor"),
        (table(GRID, adjust={"foam_factor": 2}), "use: reflection_factor"),
        (
            {"patches": [DOOR | {"absorber": {"adjust": {"foam_factor": 2}}}]},
            r"patches\[1\].absorber.adjust.foam_factor: .* no material",
        ),
        ({"absorber_type": "ferrite", "absorber": TILE}, "cannot go with 'absorber'"),
        ({"absorber_type": "ferrite", "surfaces": {"left": TILE}}, "cannot go with 'surfaces'"),
        ({"absorber_type": "hybrid"}, "needs an 'absorber_depth_m'"),
        ({"absorber_depth_m": 0.5}, "needs an 'absorber_type'"),
        ({"absorber_type": "pyramid", "absorber_depth_m": 3}, "width_m: The linings fill"),
    ],
)
def test_what_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        built(**keys)


def test_the_type_of_absorber_enters_no_model():
    assert built(absorber_type="Hybrid", absorber_depth_m=0.6).description == built().description


@pytest.mark.parametrize(
    ("lining", "factors"),
    [
        ({"layers": [CONES | {"permittivity": [2, 1]}, TILE | {"gap_m": 2e-4}]}, {"foam_shift": 2}),
        ({"layers": [UNKNOWN_TILE], "datasheet": CURVE}, {"ferrite_factor": 0.5}),
        ({"layers": [CONES | {"period_m": 0.1, "permittivity": [2, 1]}]}, {"foam_factor": 0.8}),
        ({"reflection": GRID, "depth_m": 0.1}, {"reflection_phase_deg": -20}),
    ],
)
def test_an_adjustment_is_applied_last_to_the_estimate_and_its_variants(lining, factors):
    plain, changed = (
        built(absorber=x, patches=[DOOR | {"absorber": x}]).description
        for x in (lining, lining | {"adjust": factors})
    )
    by, before, after = Adjustment(**factors), resolve(plain), resolve(changed)
    assert before.variants
    assert before.room != after.room
    for old, new in zip(
        (before.room, *before.variants), (after.room, *after.variants), strict=True
    ):
        assert new.all_linings == tuple(adjusted(x, by) for x in old.all_linings)
    assert best_estimate(changed.linings[0])[0] == after.room.linings[0]


def test_a_prediction_in_a_fitted_room_says_so():
    chamber = anechoic.Chamber(**SIZE, absorber=tiles(ferrite_shift=1.2), fitted_to="survey")
    scan = anechoic.Setup(polarization="h", tx_m=[-1.5, 0, 1], rx_m=[1.5, 0], scan_m=[1, 4])
    with pytest.warns(UserWarning, match="fitted to the campaign “survey”"):
        assert np.isfinite(chamber.predict(scan, "rays", 200).nsa_db).all()


def test_the_report_marks_a_fitted_room_and_an_adjusted_lining(tmp_path):
    lining = tiles(ferrite_factor=0.45, ferrite_shift=2.1) | {"datasheet": CURVE}
    room = {"absorber": lining, "fitted_to": "survey"}
    entry = setup("center", "vertical", 1, mhz=[300, 400])
    sources = sources_of(write_campaign(tmp_path, [entry], room=room), ["rays"])
    described = words(site.description(sources))
    assert "adjusted by ferrite_factor 0.45, ferrite_shift 2.1" in described
    assert "fitted to the campaign “survey”" in described
    (blocks,) = (x for title, x in annex(sources).items() if "chamber models" in title)
    assert "is no evidence" in blocks[0].text
    compared = words(causes.linings(sources))
    assert "as given, then adjusted" in compared
    assert "Check its sizes" not in compared


@pytest.mark.parametrize(
    ("room", "text"),
    [
        ({"absorber_type": "pyramid", "absorber_depth_m": 0.9}, "Pyramid absorber, 0.9 m deep"),
        (
            {"absorber": [CONES | {"period_m": 0.2, "permittivity": 2}, TILE | {"gap_m": 1e-4}]},
            "0.6 m pyramids on a 0.1 m base, 0.2 m from tip to tip, then 6.3 mm magnetic slab of "
            "100 mm tiles, 0.1 mm apart",
        ),
        (
            sheet(CURVE)
            | {
                "surfaces": {
                    "left": {"layers": [CONES | {"base_m": 0}, UNKNOWN_TILE], "datasheet": CURVE}
                }
            },
            "0.6 m pyramids, then 6.3 mm slab, with the maker's datasheet",
        ),
    ],
)
def test_the_report_names_the_lining(tmp_path, room, text):
    entry = setup("center", "vertical", 1, mhz=[300, 400])
    assert text in words(site.description(sources_of(write_campaign(tmp_path, [entry], room=room))))
