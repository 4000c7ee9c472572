"""What the figures draw, read back from their artists and their pixels."""

import io
import json
from dataclasses import replace
from itertools import combinations

import matplotlib
import numpy as np
import pytest
from matplotlib.lines import Line2D
from matplotlib.text import Text
from PIL import Image

from anechoic.analysis.bands import Status
from anechoic.outputs.figures import comparison, field, fonts, lining, png, room, style, thinning
from anechoic.outputs.figures.panel import Panel
from anechoic.outputs.figures.results import Results
from anechoic.physics.absorbers import METAL, Layer, ReflectionTable, Stack
from anechoic.physics.lining_description import (
    Datasheet,
    Ensemble,
    LiningDescription,
    RoomDescription,
    resolve,
)
from anechoic.physics.materials import Constant, Debye, Tabulated
from anechoic.physics.models import MODELS, ModelInfo
from anechoic.physics.scene import Link, Room
from anechoic.physics.wave import FieldMap

MHZ = np.geomspace(30, 200, 25)
FOAM = Debye(4, 40, 50, 0.3)
PYRAMIDS = Stack((Layer("pyramid", 0.8, FOAM), Layer("slab", 0.1, FOAM)), period_m=0.3)
ROOM = Room((11, 8, 6), (PYRAMIDS,) * 4 + (METAL, PYRAMIDS))
SCAN = Link("horizontal", (-2.0, 0.5, 1.0), (1.0, 0.5), (1.0, 4.0), continuous=True)


def results(setups=("a", "b"), models=("open-site", "one-bounce"), mhz=MHZ, simulated=1):
    """Each model is 1 dB nearer than the one before; the last is 0.5 dB off, in a 2 dB band."""
    measured = 30 + np.arange(len(setups))[:, None] + 5 * np.sin(np.log(mhz) * 3)
    residual = (len(models) - 0.5 - np.arange(len(models)))[:, None, None] + 0 * measured
    band = np.full(residual.shape, 2.0)
    arrays = {
        "frequency": mhz,
        "setup": np.array(setups),
        "model": np.array(models),
        "sa_measured": measured,
        "sa_model": measured - residual,
        "nsa_deviation": residual[0].copy(),
        "residual": residual,
        "band_lower": -band,
        "band_upper": band,
        "coupled_band_lower": -band - 1,
        "coupled_band_upper": band + 1,
        "status": np.zeros(residual.shape, "i1"),
        "rx_height_model": band + 0.5,
    }
    place = {"tx_m": SCAN.tx_m, "rx_m": SCAN.rx_m, "rx_heights_m": SCAN.heights_m}
    attrs = {"polarization": "horizontal", "campaign": "spring", "chamber": "north", "date": ""}
    attrs |= {
        "simulated": simulated,
        "geometry": json.dumps({"setups": dict.fromkeys(setups, place)}),
    }
    return Results(arrays, attrs)


def drawn(figure, gid):
    return [artist for artist in figure.artists if artist.get_gid() == gid]


def curve(figure, gid, log_x=True):
    (line,) = drawn(figure, gid)
    x, y = line.get_xydata().T
    return 10**x if log_x else x, y


def words(figure):
    return "\n".join(text.get_text() for text in figure.findobj(Text))


def pixels(figure):
    return np.asarray(Image.open(io.BytesIO(style.png(figure)))).astype(int)


def colour_at(figure, image, gid, x, y):
    """The pixel at these data coordinates of the panel that holds the artist."""
    across, up = drawn(figure, gid)[0].get_data_transform().transform((x, y))
    return image[len(image) - 1 - int(up), int(across)]


def assert_text_is_clear(figure):
    """No text leaves the page or touches other text."""
    style.png(figure)
    texts = [text for text in figure.findobj(Text) if text.get_text()]
    boxes = [(text.get_text(), text.get_window_extent().padded(-1)) for text in texts]
    page = figure.bbox
    assert [s for s, b in boxes if not (page.contains(*b.min) and page.contains(*b.max))] == []
    assert [(s, t) for (s, a), (t, b) in combinations(boxes, 2) if a.overlaps(b)] == []


def test_each_setup_shows_the_measurement_and_every_model():
    data = results()
    figure = comparison.draw(data)
    for row, setup in enumerate("ab"):
        mhz, level = curve(figure, f"{setup}/attenuation/measured")
        np.testing.assert_allclose([mhz, level], [MHZ, data["sa_measured"][row]])
        for model, residual in (("open-site", 1.5), ("one-bounce", 0.5)):
            modelled = curve(figure, f"{setup}/attenuation/{model}")[1]
            np.testing.assert_allclose(level - modelled, residual)
            np.testing.assert_allclose(curve(figure, f"{setup}/residual/{model}")[1], residual)
    assert "Residual of one-bounce" in words(figure)


def test_a_new_model_gets_its_own_colour_and_a_legend_entry(monkeypatch):
    for name in ("toy", "a-second-toy-model"):
        monkeypatch.setitem(MODELS, name, ModelInfo("toy", "Toy", "a toy"))
    figure = comparison.draw(with_wave(results(models=list(MODELS))))
    assert_text_is_clear(figure)
    colours = {name: drawn(figure, f"a/attenuation/{name}")[0].get_color() for name in MODELS}
    assert len(set(colours.values())) == len(MODELS)
    assert set(MODELS) <= set(words(figure).splitlines())
    alone = comparison.draw(results(models=["toy"]))
    assert drawn(alone, "a/attenuation/toy")[0].get_color() == colours["toy"]


def test_the_bands_are_the_leading_models_and_lie_where_they_say():
    data = results(["a"])
    data["band_lower"][0] = -9
    figure = comparison.draw(data)
    image, at = pixels(figure), ("a/residual/band", np.log10(60))
    for level_db, look in ((-1.7, comparison.BAND), (-2.5, comparison.COUPLED_BAND)):
        expected = 255 * np.array(matplotlib.colors.to_rgb(look["fc"]))
        np.testing.assert_allclose(colour_at(figure, image, *at, level_db), expected, atol=1)
    assert colour_at(figure, image, *at, -3.4).tolist() == [255, 255, 255]


def test_points_are_marked_by_status_and_none_is_lost_off_the_scale():
    data = results()
    data["status"][-1, 0, :3] = Status.MODEL_NOT_VALID
    data["coupled_band_upper"][-1, 0, :3] = data["band_upper"][-1, 0, :3] = 40
    data["residual"][-1, 0, 0] = -35
    data["status"][-1, 0, 10], data["residual"][-1, 0, 10] = Status.UNEXPLAINED, 4.2
    data["status"][-1, 0, 12] = Status.EXPLAINED_BY_MUTUAL_IMPEDANCE
    figure = comparison.draw(data)
    np.testing.assert_allclose(curve(figure, "a/residual/unexplained"), [[MHZ[10]], [4.2]])
    np.testing.assert_allclose(
        curve(figure, "a/residual/explained_by_mutual_impedance")[0], MHZ[12]
    )
    np.testing.assert_allclose(curve(figure, "a/residual/model_not_valid")[0], MHZ[1:3])
    (mhz,), (edge_db,) = curve(figure, "a/residual/model_not_valid off scale")
    assert mhz == pytest.approx(30)
    assert -6 < edge_db < -4.2  # the 40 dB band did not set the scale
    assert drawn(figure, "a/residual/not valid")
    assert not drawn(figure, "b/residual/not valid")
    for entry in (
        "inside the band (45)",
        "model not valid (3)",
        "unexplained (1)",
        "off the scale",
    ):
        assert entry in words(figure)


def test_other_setups_frequencies_are_bridged_and_a_missing_stretch_is_not():
    data = results(mhz=np.arange(30.0, 201))
    data["sa_measured"][0, 1::2] = data["sa_measured"][1, 30:90] = np.nan
    figure = comparison.draw(data)
    np.testing.assert_allclose(curve(figure, "a/residual/one-bounce")[0], np.arange(30, 201, 2))
    mhz = curve(figure, "b/residual/one-bounce")[0]
    (gap,) = np.flatnonzero(np.isnan(mhz))
    np.testing.assert_allclose(mhz[[gap - 1, gap + 1]], [59, 120])


def test_a_change_of_step_or_an_outlying_end_is_no_gap():
    assert not thinning.segments(np.r_[30, 100:200, 900].astype(float)).any()
    assert not thinning.segments(np.r_[30:100, 100:200:25, 200:1001:100].astype(float)).any()


def test_a_long_sweep_is_thinned_and_keeps_a_single_bad_point():
    data = results(mhz=np.linspace(30, 1000, 10_001))
    data["sa_measured"][0, 9000] += 3
    data["residual"][-1, 0, 9000], data["status"][-1, 0, 9000] = 3.5, Status.UNEXPLAINED
    figure = comparison.draw(data)
    mhz, level = curve(figure, "a/attenuation/measured")
    assert len(mhz) < 1000
    assert data["sa_measured"][0, 9000] in level
    np.testing.assert_allclose(mhz[[0, -1]], [30, 1000])
    np.testing.assert_allclose(curve(figure, "a/residual/unexplained"), [[903], [3.5]])


def with_wave(data):
    data.arrays["resonance_frequency"] = np.array([20, 37, 37.2, 55])
    data.arrays["resonance_q"] = np.array([90, 12, 17, 8.0])
    data.arrays["crossover_gap"] = np.full(data["sa_measured"].shape, -0.25)
    data.arrays["full_wave"] = (data["frequency"] <= 100) + 0 * data["sa_measured"]
    data.attrs["wave_crossover_mhz"] = 100.0
    return data


def test_resonances_and_the_crossover_are_marked():
    figure = comparison.draw(with_wave(results(models=("open-site", "rays", "wave"))))
    np.testing.assert_allclose(sorted(curve(figure, "b/residual/resonances")[0]), [37, 37.2, 55])
    labels = {t.get_text() for t in figure.texts if t.get_gid() == "b/residual/text"}
    assert labels & {"17", "12", "8"} == {"17", "8"}  # the sharper of two that are close
    assert np.nanmax(curve(figure, "b/residual/crossover")[0]) == pytest.approx(100)
    assert "37.0\N{NO-BREAK SPACE}(12)" in words(figure)
    assert "at most 0.25 dB" in words(figure)


@pytest.mark.parametrize("count", [1, 3, 10, 20])
def test_the_comparison_fits_a_page_with_its_text_clear(count):
    names = [f"a long name of a setup, far too long for a panel {i}" for i in range(count)]
    models = ("open-site", "one-bounce", "rays", "wave")
    figure = comparison.draw(with_wave(results(names, models, np.geomspace(30, 1000, 60))))
    assert figure.get_figheight() / figure.get_figwidth() < 297 / 210
    assert len([t for t in figure.texts if t.get_text().startswith("a long")]) == count
    assert_text_is_clear(figure)


def test_one_frequency_and_the_open_site_alone():
    figure = comparison.draw(results(["a"], ["open-site"], np.array([50.0])))
    np.testing.assert_allclose(curve(figure, "a/residual/inside_band"), [[50], [0.5]])
    assert_text_is_clear(figure)


@pytest.mark.parametrize("simulated", [0, 1])
def test_simulated_data_is_marked(simulated):
    for figure in (
        comparison.draw(results(simulated=simulated)),
        room.draw(ROOM, {"a": SCAN}, "", bool(simulated)),
    ):
        assert (style.SIMULATED in words(figure)) == simulated


@style.styled
def labelled(title, label="line"):
    figure = style.new_figure(1.2, title)
    Panel(figure, "plot", (0.5, 0.6, 6, 0.3), (30, 1000), (0, 1), log_x=True).frame()
    style.legend(figure, {label: Line2D([], [])}, 0.5, 0.35)
    return figure


def test_users_text_is_drawn_as_typed(caplog):
    title = r"$\nonsense{$ 電波暗室 " + "\U0010fff0"  # the last is in no font
    figure = labelled(title, "_hidden $x$")
    style.png(figure)
    assert {title, "_hidden $x$", "30", "1000"} <= set(words(figure).splitlines())
    assert not caplog.records


def test_another_script_is_drawn_in_a_font_that_has_it():
    if fonts._family_with("暗") == fonts.FAMILY:
        pytest.skip("no font with Chinese characters is installed")
    assert style.png(labelled("暗")) != style.png(labelled("室"))  # missing glyphs look alike


@pytest.mark.parametrize("rotation", [0, 90])
@pytest.mark.parametrize("weight", ["normal", "bold"])
def test_latin_text_lies_where_matplotlib_would_draw_it(rotation, weight):
    @style.styled
    def both():
        figure = style.new_figure(3)
        text = "Tx AVAY −1.5 dB, jäh (45°) ±4…"
        style.write(figure, 1, 2.8, text, rotation=rotation, weight=weight, size=10)
        ours = pixels(figure)
        figure.canvas.draw()
        return 255 - ours, 255 - np.asarray(figure.canvas.buffer_rgba())[..., :3].astype(int)

    ours, matplotlibs = both()
    assert ours.sum() == pytest.approx(matplotlibs.sum(), rel=0.03)
    assert np.abs(ours - matplotlibs).sum() < 0.1 * matplotlibs.sum()


def test_a_png_holds_exactly_the_pixels_given():
    rgba = np.random.default_rng(1).integers(0, 256, (5, 7, 4), dtype="u1")
    image = Image.open(io.BytesIO(png.encode(rgba, 200)))
    np.testing.assert_array_equal(image, rgba[..., :3])
    assert image.info["dpi"] == pytest.approx((200, 200), abs=0.01)
    Image.open(io.BytesIO(png.encode(rgba, 200))).verify()  # checks each chunk's CRC


def test_the_bytes_depend_on_the_input_alone(tmp_path):
    style.save(labelled("A title"), tmp_path / "first.png")
    with matplotlib.rc_context({"font.size": 30, "figure.facecolor": "red", "text.usetex": True}):
        style.save(labelled("A title"), tmp_path / "second.png")
        assert matplotlib.rcParams["font.size"] == 30
    first, second = (path.read_bytes() for path in sorted(tmp_path.iterdir()))
    assert first == second
    assert set(Image.open(io.BytesIO(first)).info) == {"dpi"}


@pytest.mark.parametrize(
    ("site", "count"),
    [
        (ROOM, 14),
        (Room((11, 8, 6), (PYRAMIDS,) * 6, ground_plane=False), 7),
        (Room((11, 8, 6)), 2),
        (Room(), 2),
    ],
)
def test_rays_join_the_antennas_and_obey_the_law_of_reflection(site, count):
    paths = [corners for _, corners in room.rays(site, SCAN)]
    assert len({corners.tobytes() for corners in paths}) == count
    for corners in paths:
        np.testing.assert_allclose(corners[[0, -1]], [SCAN.tx_m, (1, 0.5, 2.5)])
        legs = np.diff(corners, axis=0)
        legs /= np.linalg.norm(legs, axis=1, keepdims=True)
        for corner, before, after in zip(corners[1:], legs, legs[1:], strict=False):
            on_a_surface = np.isclose(site.tips_m(), corner[:, None]).any(axis=1)
            assert on_a_surface.sum() == 1
            np.testing.assert_allclose(after, np.where(on_a_surface, -before, before), atol=1e-9)
    assert_text_is_clear(room.draw(site, {"a": SCAN}, "", False))


def test_the_room_is_dimensioned_and_to_scale():
    fixed = replace(SCAN, tx_m=(-2.0, 0.5, 1.5), heights_m=(1.5,), continuous=False)
    figure = room.draw(ROOM, {"fixed": fixed, "scanned": SCAN}, "", False)
    assert {"11 m", "8 m", "6 m", "3 m", "1 m"} <= set(words(figure).splitlines())
    assert "Rays of setup scanned (one of 2)" in words(figure)
    assert "Walls and ceiling: 0.8 m pyramids on a 0.1 m base." in words(figure)
    np.testing.assert_allclose(curve(figure, "side/scans", False)[1][:2], [1, 4])
    np.testing.assert_allclose(curve(figure, "side/receivers", False), [[1], [1.5]])
    tips = np.vstack([shape.get_xy() for shape in drawn(figure, "plan/front lining")])
    np.testing.assert_allclose([tips[:, 0].min(), tips[:, 0].max()], [4.6, 5.5])
    plan, side = (drawn(figure, f"{v}/shield")[0].get_window_extent() for v in ("plan", "side"))
    np.testing.assert_allclose(np.array([*plan.size, *side.size]) / [11, 8, 11, 6], plan.width / 11)
    assert "not described" in words(room.draw(Room((11, 8, 6)), {"a": SCAN}, "", False))


def described(*linings):
    given = [x if isinstance(x, LiningDescription) else LiningDescription(x) for x in linings]
    return RoomDescription((9, 6, 5), (*(given * 4)[:4], LiningDescription(METAL), given[0]))


def test_a_thick_lossy_slab_reflects_as_fresnel_says():
    description = described(Stack((Layer("slab", 30.0, Constant(4, 1)),)))
    figure = lining.draw(description, resolve(description), "north")
    for kind in ("TE", "TM"):
        degrees, level_db = curve(figure, f"Walls and ceiling/angle/100 MHz {kind}", False)
        cosine = np.cos(np.radians(degrees))
        inside = np.sqrt(4 - 1j - 1 + cosine**2) / (1 if kind == "TE" else 4 - 1j)
        expected_db = 20 * np.log10(abs((cosine - inside) / (cosine + inside)))
        np.testing.assert_allclose(level_db, expected_db, atol=0.01)
        assert drawn(figure, f"Walls and ceiling/frequency/45° {kind} spread")
    assert "COMPUTED" in words(figure)


def test_each_distinct_lining_has_a_row_within_its_own_limits():
    foam = Tabulated((50.0, 400.0), (3.0, 2.0), (2.0, 1.0))
    table = ReflectionTable(0.5, (40.0, 200.0), (0.0,), ((0.1,), (0.1,)), ((0.1,), (0.1,)))
    description = described(PYRAMIDS, Stack((Layer("wedge-v", 0.5, foam),)), table, METAL)
    figure = lining.draw(description, Ensemble(description.outline()), "north")
    limit_mhz = curve(figure, "Rear wall and ceiling/frequency/limit")[0][0]
    assert limit_mhz == pytest.approx(500, abs=1)  # 0.3 m is half a wavelength
    mhz = curve(figure, "Front wall/frequency/0° (normal) TM")[0]
    np.testing.assert_allclose(mhz[[0, -1]], [50, 400])
    mhz, level_db = curve(figure, "Right wall/frequency/0° (normal) TE")
    np.testing.assert_allclose([mhz[[0, -1]], level_db[[0, -1]]], [[40, 200], [-20, -20]])
    assert "Left wall" not in words(figure)
    assert_text_is_clear(figure)


def test_a_datasheet_is_shown_with_its_misfit():
    mhz = np.array([30.0, 60, 100, 200])
    sheet_db = 20 * np.log10(abs(PYRAMIDS.reflection(mhz, np.ones(4)).te)) - [0, 1.5, 0, 0]
    sheet = Datasheet(tuple(mhz), tuple(sheet_db))
    description = described(LiningDescription(PYRAMIDS, datasheet=sheet))
    figure = lining.draw(description, Ensemble(description.outline()), "north")
    points = curve(figure, "Walls and ceiling/frequency/datasheet")
    np.testing.assert_allclose(points, [mhz, sheet_db])
    assert "Within 1.5 dB of the datasheet" in words(figure)


def test_the_field_map_is_of_the_worst_solved_point_and_the_right_way_up():
    data = with_wave(results(models=("open-site", "wave")))
    data["nsa_deviation"][0, -1], data["nsa_deviation"][1, 3] = 20, -7
    worst = field.worst_point(data)
    assert worst == ("b", MHZ[3], -7, -7.5, 2.5, Status.INSIDE_BAND)
    assert field.worst_point(results()) is None

    x, y, z = (np.linspace(*ends, 40) for ends in ROOM.tips_m())
    plan, side = (np.where((x > 0) & (up[:, None] > 1), 1.0, 0.01) + 0j for up in (y, z))
    figure = field.draw(data, worst, ROOM, SCAN, FieldMap(x, y, z, plan, side, 1.0, 0.5))
    assert drawn(figure, "plan/field")[0].get_array().max() == pytest.approx(20 * np.log10(3))
    image = pixels(figure)
    for view in ("plan", "side"):
        strong, *weak = (
            colour_at(figure, image, f"{view}/frame", *place).sum()
            for place in ((3, 2), (-3.5, 2), (3, 0.3))
        )
        assert strong > 600 > 100 > max(weak)
    assert "−7.0 dB in setup b. The wave model gives −7.5 dB" in words(figure)
    assert "The model agrees with the data here" in words(figure)
    assert_text_is_clear(figure)


@pytest.mark.parametrize(
    ("status", "warning"),
    [(Status.UNEXPLAINED, "disagrees with the data"), (Status.MODEL_NOT_VALID, "is not valid")],
)
def test_a_field_map_says_when_it_does_not_explain_the_data(status, warning):
    data = with_wave(results(models=("open-site", "wave")))
    data["nsa_deviation"][1, 3], data["status"][-1, 1, 3] = -7, status
    x, y, z = (np.linspace(*ends, 4) for ends in ROOM.tips_m())
    found = FieldMap(x, y, z, np.ones((4, 4), complex), np.ones((4, 4), complex), 1.0, 0.5)
    figure = field.draw(data, field.worst_point(data), ROOM, SCAN, found)
    assert f"The model {warning} here, so this is no explanation" in words(figure)
    assert_text_is_clear(figure)
