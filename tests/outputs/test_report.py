"""The report's content, in both of its forms."""

import io
import re
from dataclasses import replace

import numpy as np
import pypdf
import pytest
from labs import write_yaml
from reports import MARKUP, Page, pdf_pages, sources_of, words
from sites import GRID_MHZ, at, cross, fixed, setup, write_campaign, write_table

from anechoic.methods.nsa import report_method as method
from anechoic.outputs.figures import room as room_figure
from anechoic.outputs.figures.results import Results
from anechoic.outputs.report import causes, content, models
from anechoic.outputs.report.build import build_report, identifier
from anechoic.outputs.report.html import report_html
from anechoic.outputs.report.pdf import USUAL_CHARACTERS, own_code_points, report_pdf

NO_FONT_HAS = "\U000dfff0"  # not assigned


@pytest.fixture(scope="module")
def failing(tmp_path_factory):
    lab = tmp_path_factory.mktemp("lab")
    write_yaml(lab / "data/lab.yaml", {"name": MARKUP, "address": "1 Test Street"})
    setups = cross()[:-4]
    setups[5] |= {"name": "<b>front</b>", "off_db": at(64, -4.5)}
    receiver = {"name": "Receiver", "calibration": {"date": "2024-02-01", "due": "2025-02-01"}}
    keys = {"customer": MARKUP, "deviations": MARKUP, "equipment": [receiver], "date": "2026-03-02"}
    waiver = {"position": "right", "reason": "The door is in the way"}
    folder = write_campaign(lab, setups, simulated=True, validation={"waivers": waiver}, **keys)
    given = sources_of(folder)
    report = build_report(given)
    return given, report, report_html(report), report_pdf(report)[0]


def test_the_first_page_has_the_verdict_the_worst_point_and_one_plot(failing):
    *_, pdf = failing
    first = pdf_pages(pdf)[0]
    for text in ("FAIL", "−4.50 dB at 64 MHz in <b>front</b>", "−0.50 dB", "1 Test Street"):
        assert text in first
    assert "Calibration expired Receiver" in first
    assert len(pypdf.PdfReader(io.BytesIO(pdf)).pages[0].images) == 1


def test_every_page_is_identified_numbered_and_marked(failing):
    _, report, _, pdf = failing
    pages = pdf_pages(pdf)
    assert len(pages) > 3
    for number, page in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in page
        assert report.identifier in page
        assert "SIMULATED DATA" in page


def test_both_forms_say_what_an_auditor_asks_for(failing):
    given, _, html, pdf = failing
    for text in (Page(html).text, " ".join(pdf_pages(pdf))):
        for phrase in (
            *given.measured.inputs.values(),
            "recalled, not read from the standards",
            "claims no accreditation",
            "not been compared with a measurement of a lined chamber",
            "No absorber is described",
            "Simple acceptance",
            "The door is in the way",
            "expired on 2025-02-01",
            "Authorised by",
        ):
            assert phrase in text
        assert text.count(MARKUP) == 3  # the lab, the customer and a deviation


def test_the_html_needs_no_other_file_and_runs_nothing(failing):
    page = Page(failing[2])
    assert not page.tags & {"script", "b", "link"}
    assert all(target.startswith(("data:image/png", "#")) for target in page.targets)


def test_the_same_inputs_give_the_same_bytes(failing):
    given, report, html, pdf = failing
    again = build_report(given)
    assert (report_html(again), report_pdf(again)[0]) == (html, pdf)
    changed = given.measured.inputs | {"data/lab.yaml": "0" * 64}
    assert identifier(changed) != report.identifier


def test_a_character_that_no_font_has_is_named(failing):
    report = replace(failing[1], lab=f"é{NO_FONT_HAS}\x07ж\x00", sections=(), front=(), images={})
    pdf, lacking = report_pdf(report)
    assert NO_FONT_HAS in lacking
    assert not {"é", "ж"} & {*lacking}
    assert "é[U+DFFF0]" in pdf_pages(pdf)[0]
    assert "No font on the computer" in pdf_pages(pdf)[0]
    assert NO_FONT_HAS in report_html(report)


def test_a_long_word_stays_on_the_page(failing):
    report = replace(failing[1], front=(content.paragraph("w" * 300),), sections=(), images={})
    text = pypdf.PdfReader(io.BytesIO(report_pdf(report)[0])).pages[0].extract_text()
    runs = [line.count("w") for line in text.splitlines() if "ww" in line.replace(" ", "")]
    assert sum(runs) == 300
    assert max(runs) < 90


def test_defaults_in_the_budget_are_marked_as_assumed(failing, tmp_path):
    def assumed(given):
        table = [block for block in method.method(given) if block.kind == "table"][-1]
        return [row[0].text for row in table.rows if row[1].text.startswith("Assumed")]

    assert assumed(failing[0]) == ["Antenna factors", "Instrument", "Antenna position"]
    folder = write_campaign(tmp_path, cross()[:1], uncertainty={"instrument_db": 0.5})
    write_yaml(tmp_path / "data/antennas/probe.yaml", {"factors": "af.csv", "uncertainty_db": 1})
    assert assumed(sources_of(folder)) == ["Antenna position"]


def test_eased_rules_and_a_simulated_reference_show_on_the_first_page(tmp_path):
    write_campaign(tmp_path, cross(off_db=1)[:1], "field", "open-site", simulated=True)
    rules = {"positions": "center", "horizontal_m": 1, "vertical_m": [], "range_mhz": [30, 200]}
    validation = {"reference": "field", "tolerance_db": 6, "rules": rules}
    report = build_report(sources_of(write_campaign(tmp_path, cross()[:1], validation=validation)))
    pages = pdf_pages(report_pdf(report)[0])
    for phrase in ("QUALIFIED PASS", "30 to 200 MHz", "widened", "its reference is simulated"):
        assert phrase in pages[0]
    for phrase in ("any real site", "no deviation", "range_mhz", "not a record", "states it"):
        assert phrase not in " ".join(pages)
    assert "qualified pass" in next(page for page in pages if "Authorised by" in page)


def test_the_drawing_has_the_test_volume(failing):
    given = failing[0]
    links = {sweep.setup: sweep.link for sweep in given.measured.sweeps}
    figure = room_figure.draw(given.room, links, "", False, (-1, 0, 1.2))
    plan, side = (a for a in figure.artists if (a.get_gid() or "").endswith("/test volume"))
    assert np.hypot(plan.get_xdata() + 1, plan.get_ydata()) == pytest.approx(0.6)
    assert {*side.get_ydata()} == {0, 2}


def test_one_fixed_setup_on_the_open_site(tmp_path):
    entry = fixed(setup("center", "vertical", 1.0, mhz=[100, 200]))
    report = build_report(sources_of(write_campaign(tmp_path, [entry], chamber="open-site")))
    for text in (report_html(report), " ".join(pdf_pages(report_pdf(report)[0]))):
        assert "NOT APPLICABLE" in text
        assert "simulated" not in text.lower()


@pytest.fixture(scope="module")
def lined(tmp_path_factory):
    """A room whose left wall reflects far more than the others."""
    lab = tmp_path_factory.mktemp("lab")
    slab = {"type": "slab", "thickness_m": 0.3, "permittivity": [2, 2], "permeability": [2, 2]}
    left = {"layers": [slab | {"permittivity": [20, 20]}], "datasheet": "curve.csv"}
    write_table(lab / "data/chambers/curve.csv", [200, 300, 400], [-8] * 3, "Reflectivity (dB)")
    room = {"length_m": 12, "width_m": 5, "absorber": [slab], "surfaces": {"left": left}}
    entry = setup("center", "vertical", 1.0, mhz=GRID_MHZ[90:100], off_db=at(210, 1))
    return sources_of(write_campaign(lab, [entry], room=room), ["one-bounce", "rays"])


def test_the_comparison_leads_with_the_best_model_and_counts_every_point(lined):
    blocks = list(models.comparison(lined))
    assert "The best model that ran is “rays”" in words(blocks)
    counts = next(block for block in blocks if block.kind == "table")
    assert [row[0].text for row in counts.rows] == ["rays", "one-bounce", "open-site"]
    assert [sum(int(cell.text) for cell in row[2:6]) for row in counts.rows] == [10] * 3


def changed(given, attrs=None, **arrays):
    dataset = given.datasets["vertical"]
    new = Results(dataset.arrays | arrays, dataset.attrs | (attrs or {}))
    return replace(given, datasets={"vertical": new})


def test_the_datasheet_is_compared_with_the_lining(lined):
    table = next(block for block in causes.linings(lined) if block.kind == "table")
    impedance = np.sqrt(0.1)  # the slab is thick enough to be a half space
    expected_db = abs(-8 - 20 * np.log10((1 - impedance) / (1 + impedance)))
    assert float(table.rows[0][-1].text) == pytest.approx(expected_db, abs=0.01)


def test_the_wave_solution_and_the_calculated_factors_are_told(lined):
    given = changed(
        lined,
        {"wave_crossover_mhz": 80.0, "wave_note": "Lowered to stay within 4 GB"},
        model=np.array(["open-site", "rays", "wave"]),
        crossover_gap=np.full((1, 10), -0.42),
        resonance_frequency=np.array([41.26]),
        resonance_q=np.array([17.0]),
        antenna_factor_tx_calculated=np.full((1, 10), 10.5),
    )
    text = words(models.comparison(given))
    for phrase in ("up to 80 MHz", "at most 0.42 dB", "within 4 GB.", "41.3 MHz (Q 17.0)"):
        assert phrase in text
    assert re.search(r"probe 200 to 245 \+1\.50", text)


def test_the_fonts_have_every_character_that_is_not_looked_up():
    assert set(map(ord, USUAL_CHARACTERS)) <= own_code_points()
