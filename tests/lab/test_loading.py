import datetime as dt

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from labs import campaign_file, edit, example_lab, replace_text, write_yaml

import anechoic
from anechoic.lab.folder import Lab
from anechoic.physics.absorbers import METAL
from anechoic.physics.materials import Constant, Debye
from anechoic.physics.scene import SURFACES
from anechoic.pipeline.survey import survey

MHZ = np.array([30.0, 55.0, 200.0])
LAW = Debye(5, 0, 1, 0.1)


@pytest.fixture
def lab(tmp_path):
    return example_lab(tmp_path)


def load(lab):
    return Lab.at(lab).campaign(campaign_file(lab))


def edit_chamber(lab, **keys):
    return edit(lab / "data" / "chambers" / "boulder-like.yaml", **keys)


def with_material(lab, material, table=None):
    path = edit_chamber(
        lab, absorber=[{"type": "slab", "thickness_m": 0.3, "permittivity": material}]
    )
    if table:
        (path.parent / "foam.csv").write_text(table, encoding="utf-8")
    return load(lab).chamber.description.linings[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_a_campaign_as_windows_saves_it(lab, encoding, newline):
    before = load(lab)
    text = "customer: Prüfstelle für Geräte\n" + campaign_file(lab).read_text()
    text = text.replace("horizontal", "Horizontal").replace("true", "YES")
    campaign_file(lab).write_bytes(text.replace("\n", newline).encode(encoding))
    after = load(lab)
    assert [s.link for s in after.setups] == [s.link for s in before.setups]
    assert (after.spec.customer, after.spec.simulated) == ("Prüfstelle für Geräte", True)


@pytest.mark.parametrize(
    "text",
    ["2026-3-22", "2026/03/22", "22.03.2026", "22/03/2026", "3/22/2026", "22 March 2026",
     "Mar 22nd, 2026", "2026-03-22T09:30:00", "20260322"],
)  # fmt: skip
def test_date_spellings(lab, text):
    replace_text(campaign_file(lab), "2026-03-02", text)
    assert load(lab).spec.date == dt.date(2026, 3, 22)


@pytest.mark.parametrize("name", ["no", "010", "1:30", "1e3", "2026-03-02"])
def test_a_name_stays_as_typed(lab, name):
    replace_text(campaign_file(lab), "name: fixed-h-150", f"name: {name}")
    assert load(lab).setups[0].name == name


def test_anchors_and_merges(lab):
    campaign_file(lab).write_text(
        "chamber: open-site\nsetups:\n"
        "- &first {name: a, polarization: h, tx_m: [0, 0, 1], rx_m: [3, 0, 2]}\n"
        "- {<<: *first, name: b, polarization: v}\n"
    )
    links = [setup.link for setup in load(lab).setups]
    assert [(k.polarization, k.heights_m) for k in links] == [
        ("horizontal", (2,)),
        ("vertical", (2,)),
    ]


@settings(
    max_examples=60,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.data())
def test_damaged_yaml_never_crashes(lab, data):
    files = [
        campaign_file(lab),
        lab / "data/chambers/boulder-like.yaml",
        lab / "data/antennas/biconical.yaml",
    ]
    path = data.draw(st.sampled_from(files))
    whole = path.read_bytes()
    at = data.draw(st.integers(0, len(whole)))
    junk = data.draw(
        st.lists(st.sampled_from(list(b"[]{}:,-&*!|>#'\"\n\t 019e.\0\xff")), max_size=4)
    )
    path.write_bytes(whole[:at] + bytes(junk) + whole[at + data.draw(st.integers(0, 40)) :])
    try:
        assert all(problem.file and problem.what for problem in anechoic.check(lab))
    finally:
        path.write_bytes(whole)


def test_the_labs_defaults_are_overridden_key_by_key(lab):
    defaults = {"operator": "EMC group", "uncertainty": {"instrument_db": 0.8, "position_m": 0.05}}
    edit(lab / "data" / "lab.yaml", defaults=defaults | {"rx_antenna": "biconical"})
    edit(campaign_file(lab), rx_antenna=None, uncertainty={"position_m": 0.01})
    campaign = load(lab)
    assert campaign.spec.operator == "EMC group"
    assert dict(campaign.spec.uncertainty) == {"instrument_db": 0.8, "position_m": 0.01}
    assert campaign.setups[0].segments[0].rx.name == "biconical"


@pytest.mark.parametrize(
    ("volume", "position", "tx", "rx"),
    [
        ({}, "centre", (-1.5, 0), (1.5, 0)),
        ({}, "front", (-0.9, 0), (2.1, 0)),
        ({}, "rear", (-2.1, 0), (0.9, 0)),
        ({}, "left", (-1.5, 0.6), (1.5, 0.6)),
        ({"receiver": "on-axis"}, "right", (-1.5, -0.6), (-1.5 + 8.64**0.5, 0)),
        ({"bearing_deg": 90}, "left", (-2.1, 0), (-2.1, 3)),
    ],
)
def test_positions_in_the_test_volume(lab, volume, position, tx, rx):
    edit_chamber(lab, test_volume={"center_m": [-1.5, 0], "diameter_m": 1.2} | volume)
    edit(campaign_file(lab), setups=[{"position": position, "height_m": 1.5, "polarization": "v"}])
    (setup,) = load(lab).setups
    assert setup.name == f"{position.replace('centre', 'center')}-v-150"
    assert setup.link.tx_m == pytest.approx((*tx, 1.5))
    assert setup.link.rx_m == pytest.approx(rx)
    assert (setup.link.heights_m, setup.link.continuous) == ((1, 4), True)


def test_each_surface_may_have_its_own_lining(lab):
    tile = [
        {"type": "slab", "thickness_m": 0.006, "permeability": [20, 80]},
        {"type": "air", "thickness_m": 0.01},
    ]
    edit_chamber(lab, surfaces={"left": "metal", "ceiling": tile})
    linings = dict(zip(SURFACES, load(lab).chamber.description.outline().linings, strict=True))
    assert linings["left"] == linings["floor"] == METAL
    assert linings["ceiling"].depth_m == pytest.approx(0.016)
    assert linings["ceiling"].layers[0].permeability == Constant(20, 80)
    assert linings["right"].depth_m == pytest.approx(0.91)


@pytest.mark.parametrize(
    "table",
    [
        "Frequency (MHz),Permittivity,Conductivity (S/m)\n20,5,0.1\n300,5,0.1\n",
        "f [GHz];sigma [mS/m];eps_r\n0,02;100;5\n0,3;100;5\n",
        "frequency_mhz,real,loss\n20,5,89.8755\n300,5,5.9917\n",
        "frequency_mhz,eps_real,eps_imag\n20,5,-89.8755\n300,5,-5.9917\n",
        "Frequency (MHz),ε',tan δ\n20,5,17.9751\n300,5,1.19834\n",
    ],
)
def test_material_tables(lab, table):
    material = with_material(lab, "foam.csv", table).lining.layers[0].permittivity
    assert np.allclose(material(MHZ), LAW(MHZ), rtol=1e-4)


@pytest.mark.parametrize(
    ("table", "word"),
    [
        ("Frequency (MHz),a,b\n20,5,0.1\n300,5,0.1\n", "not clear"),
        ("Frequency (MHz),permittivity,conductivity\n20,5,0.1\n300,5,-0.1\n", "gain"),
    ],
)
def test_doubtful_material_tables(lab, table, word):
    with pytest.raises(anechoic.InputError, match=word):
        with_material(lab, "foam.csv", table)


def test_a_material_table_is_not_extrapolated(lab):
    with_material(lab, "foam.csv", "frequency_mhz,real,loss\n50,5,9\n300,5,6\n")
    (problem,) = anechoic.check(lab)
    assert "covers 50 to 300 MHz" in problem.what


def test_samples_widen_the_material_term(lab):
    def term(samples):
        with_material(lab, {"samples": samples})
        dataset = anechoic.compare(campaign_file(lab))["vertical"]
        return dataset.band_term.sel(term="material", model="one-bounce").median()

    assert term([[2, 1], [2, 1]]) == pytest.approx(0, abs=1e-9)
    assert term([[2, 0.8], [2, 1.2]]) > 3 * term([[2, 0.95], [2, 1.05]]) > 0


@pytest.mark.filterwarnings("ignore:.*does not hold")
def test_a_reflection_table_predicts_as_its_lining_does(lab):
    lining = load(lab).chamber.description.linings[0].lining
    expected = anechoic.predict(campaign_file(lab), "one-bounce", MHZ).nsa_db
    lines = ["frequency_mhz,angle_deg,te_real,te_imag,tm_real,tm_imag"]
    for angle in range(0, 90, 5):
        found = lining.reflection(MHZ, np.cos(np.radians(angle)))
        for mhz, te, tm in zip(MHZ, found.te, found.tm, strict=True):
            lines.append(f"{mhz},{angle},{te.real},{te.imag},{tm.real},{tm.imag}")
    path = edit_chamber(lab, absorber={"reflection": "r.csv", "depth_m": lining.depth_m})
    (path.parent / "r.csv").write_text("\n".join(lines))
    assert (
        abs(anechoic.predict(campaign_file(lab), "one-bounce", MHZ).nsa_db - expected).max() < 0.05
    )
    with pytest.raises(anechoic.InputError, match="needs its layers"):
        anechoic.predict(campaign_file(lab), "wave", MHZ)


def test_points_above_the_graded_layers_limit_are_flagged(lab):
    second = (
        "  - {type: pyramid, taper_m: 0.001, period_m: 1, permittivity: 1}\n"  # two stay graded
    )
    replace_text(lab / "data/chambers/boulder-like.yaml", "absorber:\n", "absorber:\n" + second)
    dataset = anechoic.compare(campaign_file(lab))["vertical"]
    status = dataset.status.sel(model="one-bounce")
    assert (status.sel(frequency=slice(150, None)) == 2).all()
    assert (status.sel(frequency=140) != 2).all()
    assert "Above 150 MHz" in dataset.attrs["notices"]


def test_a_gain_table_and_a_phase_centre_share_their_frequencies(lab):
    path = write_yaml(lab / "data/antennas/log.yaml", {"gain": "g.csv", "phase_center_m": "p.csv"})
    (path.parent / "g.csv").write_text("MHz,AF (dB/m),Gain (dBi)\n200,11.2,5\n1000,23.2,7\n")
    (path.parent / "p.csv").write_text(
        "Frequency (MHz),Phase centre (mm)\n200,300\n600,0\n1000,-100\n"
    )
    pattern = Lab.at(lab).antenna(path).pattern
    assert pattern.gain_dbi == pytest.approx((5, 6, 7))
    assert pattern.phase_centre_m == pytest.approx((0.3, 0, -0.1))


@pytest.mark.filterwarnings("ignore:.*does not hold")
def test_a_datasheet_stands_in_for_the_material_and_the_band_covers_the_rest(lab):
    lining = load(lab).chamber.description.linings[0].lining
    true = anechoic.compare(campaign_file(lab))["vertical"].sel(model="one-bounce")
    mhz = np.geomspace(30, 1000, 12)
    curve = np.c_[mhz, 20 * np.log10(abs(lining.reflection(mhz, 1.0).te))]
    layers = [{"type": "pyramid", "taper_m": 0.8, "base_m": 0.11, "period_m": 0}]
    path = edit_chamber(lab, absorber={"layers": layers, "datasheet": "maker.csv"})
    heading = "Frequency (MHz),Reflectivity (dB)"
    np.savetxt(path.parent / "maker.csv", curve, "%.1f", ",", header=heading, comments="")
    fitted = anechoic.compare(campaign_file(lab))["vertical"].sel(model="one-bounce")
    error = abs(fitted.sa_model - true.sa_model)
    assert error.max() < 0.3
    assert (error <= fitted.band_term.sel(term="material")).mean() >= 0.9
    assert fitted.attrs["notices"] == ""

    (path.parent / "maker.csv").write_text(f"{heading}\n30,-30\n60,-6\n100,-30\n200,-6\n")
    with pytest.warns(UserWarning, match="none of the materials tried"):
        anechoic.predict(campaign_file(lab), "one-bounce", 100)


def test_a_campaign_with_only_a_direct_trace_is_a_plan_with_a_notice(lab):
    setup = {"polarization": "h", "tx_m": [0, 0, 1], "rx_m": [3, 0, 1]}
    edit(campaign_file(lab), direct="fixed-h-150.csv", setups=[setup])
    found = survey(Lab.at(lab))
    assert len(found.plans) == 1
    assert "'site'" in str(found.notices[0])


def test_setups_with_no_name_and_no_position_are_numbered(lab):
    setups = [{"polarization": "h", "tx_m": [0, y, 1], "rx_m": [3, y, 1]} for y in (0, 1)]
    edit(campaign_file(lab), setups=setups)
    assert [setup.name for setup in load(lab).setups] == ["setup1-h-100", "setup2-h-100"]
