"""The report as the lab's own document: its keys, declarations, omissions and annex."""

import io
import json
from dataclasses import replace

import pypdf
import pytest
from labs import command, edit, write_yaml
from PIL import Image
from reports import MARKUP, Page, pdf_pages, sources_of, words
from sites import cross, verdict_of, write_campaign

from anechoic.errors import InputError
from anechoic.lab.folder import Lab
from anechoic.methods.nsa.assumptions import assumed
from anechoic.methods.running import measure
from anechoic.outputs.report.build import build_report
from anechoic.outputs.report.html import report_html
from anechoic.outputs.report.pdf import report_pdf

STANDARD = {"name": "CISPR 16-1-4:2019", "rules_checked_on": "2026-02-02"}
SIGNATORY = {"role": "Reviewed by", "name": MARKUP, "function": "Technical manager"}
NUMBER = 'R"</style><b>\\42'


@pytest.fixture(scope="module")
def issued(tmp_path_factory):
    lab = tmp_path_factory.mktemp("lab")
    photographs = [{"file": "setup.jpg", "caption": f"Caption {MARKUP}"}, "setup.jpg"]
    keys = {"report_number": NUMBER, "revision": 2, "photographs": photographs}
    folder = write_campaign(lab, cross()[:2], simulated=True, **keys)
    settings = {"logo": "logo.png", "accreditation": "Accredited as 0000", "signatories": SIGNATORY}
    write_yaml(
        lab / "data/lab.yaml", settings | {"defaults": {"validation": {"standard": STANDARD}}}
    )
    for path in (lab / "data/logo.png", folder / "setup.jpg"):
        Image.new("RGB", (300, 200), "navy").save(path)
    given = sources_of(folder)
    report = build_report(given)
    return given, report_html(report), report_pdf(report)[0]


def with_keys(given, **keys):
    spec = given.campaign.spec.model_copy(update=keys)
    return build_report(replace(given, campaign=replace(given.campaign, spec=spec)))


def test_the_number_and_revision_stand_on_every_page_as_text(issued):
    _, html, pdf = issued
    assert all(f"{NUMBER}, revision 2" in page for page in pdf_pages(pdf))
    assert f"{NUMBER}, revision 2" in Page(html).text
    assert html.count("</style>") == 1
    assert not Page(html).tags & {"script", "b"}


def test_the_images_are_inputs_and_are_shown(issued):
    given, html, pdf = issued
    assert {"data/logo.png", "data/campaigns/visit/setup.jpg"} <= {*given.measured.inputs}
    assert len(pypdf.PdfReader(io.BytesIO(pdf)).pages[0].images) == 2
    assert html.count("data:image/jpeg") == 2
    for text in (Page(html).text, " ".join(pdf_pages(pdf))):
        assert "Caption <script>x</script>" in text


def test_an_accreditation_is_the_labs_own_and_covers_no_simulated_data(issued):
    first = pdf_pages(issued[2])[0]
    assert "simulated data, which no accreditation covers" in first
    assert "the lab states: “Accredited as 0000”" in first
    assert "Accredited as" not in words(with_keys(issued[0], accreditation="").front)


def test_the_declaration_replaces_every_warning_on_the_rules(issued):
    given, html, pdf = issued
    for text in (json.dumps(given.verdict), Page(html).text, " ".join(pdf_pages(pdf))):
        assert "recalled" not in text.lower()
        assert "CISPR 16-1-4:2019 on 2026-02-02" in text
        assert "lab declares" in text


def test_the_declaration_leaves_the_verdict_alone(tmp_path):
    folder = write_campaign(tmp_path, cross())
    plain = verdict_of(folder)
    edit(folder / "campaign.yaml", validation={"standard": STANDARD})
    declared = verdict_of(folder)
    assert (declared["verdict"], declared["qualified"]) == ("pass", False)
    assert {key for key in plain if plain[key] != declared[key]} == {"rules_source", "input_sha256"}
    assert "recalled" in plain["rules_source"]


def test_the_models_follow_the_signatures_and_can_be_left_out(issued):
    given, _, pdf = issued
    pages = pdf_pages(pdf)
    signed = next(n for n, page in enumerate(pages) if "Reviewed by" in page)
    assert "Technical manager" in pages[signed]
    assert "This annex is for information" in pages[signed + 1]
    report = with_keys(given, annex=False)
    pages = pdf_pages(report_pdf(report)[0])
    assert "Reviewed by" in pages[-1]
    for text in (" ".join(pages), Page(report_html(report).partition("</style>")[2]).text):
        assert "model" not in text.lower()
        assert "annex" not in text.lower()


def test_a_crowded_first_page_is_one_page_and_nothing_is_lost(issued):
    long = "Many words. " * 200 + "The end."
    keys = {"customer": "A line\n" * 80, "operator": "x" * 900, "accreditation": long}
    report = with_keys(issued[0], **keys)
    for grounds in (report.grounds, long * 3):
        first, second, *others = pdf_pages(report_pdf(replace(report, grounds=grounds))[0])
        assert first.index(report.answer[:25]) < first.index("Worst point")
        assert "claims no accreditation" in first
        assert "Contents" in second
        assert "end.”" in " ".join(others)


def test_missing_records_are_notes_of_check_and_rows_of_the_first_page(tmp_path):
    equipment = [
        {"name": "Receiver", "serial": "1"},
        {"name": "Pad", "calibration": {"date": "2026-01-01"}},
    ]
    folder = write_campaign(tmp_path, cross()[:1], date="2026-03-02")
    write_yaml(tmp_path / "data/lab.yaml", {"defaults": {"equipment": equipment}})
    done = command("check", tmp_path)
    assert done.returncode == 0
    for phrase in (
        "operator is not stated",
        "serial number and calibration date of 'probe'",
        "lab.yaml, defaults.equipment[1]: The report will say that the calibration date of",
        "serial number of 'Pad'",
    ):
        assert phrase in done.stderr
    first = words(build_report(sources_of(folder)).front)
    assert "Missing records operator No serial number probe, Pad" in first
    assert "No calibration date probe, Receiver" in first


def test_what_a_position_leaves_open_is_assumed_until_it_is_stated(tmp_path):
    room = {"test_volume": {"center_m": [-1, 0], "diameter_m": 1.2}}
    folder = write_campaign(tmp_path, cross()[:1], room=room)
    setup = {"position": "center", "polarization": "h", "height_m": 1, "file": "0.csv"}
    edit(folder / "campaign.yaml", setups=[setup])
    scan, distance, uncertainty = assumed(*measure(Lab.around(folder), folder))
    assert (scan, distance) == ("a continuous height scan from 1 to 4 m", "a distance of 3 m")
    assert "antenna factors, the instrument and the antennas' positions" in uncertainty
    write_yaml(tmp_path / "data/lab.yaml", {"defaults": {"distance_m": 3}})
    edit(folder / "campaign.yaml", scan_m=[1, 3])
    campaign, measured = measure(Lab.around(folder), folder)
    assert assumed(campaign, measured) == [uncertainty]
    assert measured.sweeps[0].link.heights_m == (1, 3)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"annex": False, "defaults": {"annex": True}}, "at the top and under 'defaults'"),
        ({"signatories": ["A name"] * 9}, "Keep at most 8"),
        ({"defaults": {"validation": {"standard": "CISPR"}}}, "'rules_checked_on' is missing"),
        ({"defaults": {"report_number": "1" * 61}}, "at most 60 characters"),
    ],
)
def test_a_faulty_key_is_explained(tmp_path, settings, message):
    write_yaml(tmp_path / "data/lab.yaml", settings)
    with pytest.raises(InputError, match=message):
        _ = Lab(tmp_path / "data").settings
