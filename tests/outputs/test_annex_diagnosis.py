"""The annex's section on the diagnosis, and that it leaves the rest of the report alone."""

from dataclasses import replace

import pytest
from reports import MARKUP, Page, pdf_pages, sources_of, words
from sites import GRID_MHZ, setup, write_campaign

from anechoic.diagnosis import results as r
from anechoic.outputs.report.build import build_report
from anechoic.outputs.report.diagnosis import TITLE, section
from anechoic.outputs.report.html import report_html
from anechoic.outputs.report.pdf import report_pdf

SIZES = r.Size("area", 4.321, 0.34, "m²"), r.Size("x from", -1.234, 0.046, "m")
DOOR = r.Cause("surface", "a door", MARKUP, "Cover it.", SIZES, 0.87, cannot_tell_from=("a vent",))
FOUND = r.Diagnosis(
    "visit",
    "room",
    simulated=True,
    model="wave",
    room=r.FittedRoom({}),
    answer=("It is the door.", "Cover it."),
    causes=(DOOR,),
    held_out=r.HeldOut(5, 1.9, 0.31, 0.2),
    before_db=1.8,
    room_is_fitted=True,
    notes=("A limit.",),
)


def test_the_section_has_all_that_a_lab_needs_to_act():
    first, *rest = section(FOUND)
    assert first.text == "It is the door. Cover it."
    expected = ["fitted to the campaign's simulated data", "area 4.3 ± 0.3 m²", "87 %", "a vent"]
    expected += ["x from −1.23 ± 0.05 m", "1.90 dB r.m.s. before the fit, and 0.31 dB after"]
    expected += ["A limit.", "--save-chamber", "anechoic improve"]
    assert [text for text in expected if text not in words(rest)] == []


def test_a_diagnosis_that_compared_nothing_is_its_answer_alone():
    unknown = r.Cause("unknown", "an unknown cause", *FOUND.answer)
    empty = replace(FOUND, causes=(unknown,), before_db=0.0, room=None, notes=())
    assert [block.kind for block in section(empty)] == ["paragraph"] * 2


def test_a_fit_that_was_not_checked_says_so():
    assert "judged only on the data that it saw" in words(section(replace(FOUND, held_out=None)))


@pytest.mark.parametrize("changes", [{"room": None}, {"model": "open-site"}])
def test_no_command_is_offered_without_modelled_walls(changes):
    assert "anechoic" not in words(section(replace(FOUND, **changes)))


def test_a_failure_of_the_described_room_shows_its_resonance_and_shares():
    shares = ("left", 3.14), ("rear", -0.26)
    why = r.DescribedFailure("h", 35, 5.5, "wave", shares, (34.56, 21.2), "It rings.")
    blocks = list(section(replace(FOUND, described_failure=why)))
    assert "34.6 MHz, with a Q of 21" in words(blocks)
    (table,) = (block for block in blocks if block.kind == "table")
    assert table.head[1:] == ("Left", "Rear")
    assert [cell.text for cell in table.rows[0][1:]] == ["+3.1", "−0.3"]


def test_it_opens_the_annex_and_changes_nothing_else(tmp_path):
    entry = setup("center", "vertical", 1.0, mhz=GRID_MHZ[::10], off_db=5.0)
    given = sources_of(write_campaign(tmp_path, [entry]))
    given = replace(given, images=given.images | {"diagnosis": given.images["overview"]})
    plain = build_report(given)
    report = build_report(replace(given, diagnosis=tuple(section(FOUND))))
    assert report.annex[0].title == TITLE
    assert replace(report, annex=report.annex[1:]) == plain
    page = Page(report_html(report))
    assert MARKUP in page.text
    assert "script" not in page.tags
    assert '#panic("y")' in " ".join(pdf_pages(report_pdf(report)[0]))
