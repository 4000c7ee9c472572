"""Build a report without the workflow, and read its text."""

import io
from html.parser import HTMLParser

import pypdf

from anechoic.lab.folder import Lab
from anechoic.methods.nsa.figures import for_report
from anechoic.methods.running import assess, measure
from anechoic.outputs.figures import style
from anechoic.outputs.figures.results import Results
from anechoic.outputs.in_memory import compute
from anechoic.outputs.netcdf import write_netcdf
from anechoic.outputs.report.sources import NEEDED, Sources
from anechoic.physics.lining_description import resolve

MARKUP = '<script>x</script> #panic("y") $a_b$ *c* @d {{ 7*7 }} &amp; Лаборатория'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.text, self.tags, self.targets = "", set(), []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.targets += [value for key, value in attrs if key in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def sources_of(folder, wanted=()):
    lab = Lab.around(folder)
    (campaign, measured), datasets = measure(lab, folder), {}
    for polarization, dataset in compute(measured, campaign.lab, wanted).items():
        write_netcdf(dataset, file := lab.root / f"{polarization}.nc")
        datasets[polarization] = Results.read(file, NEEDED)
    room = resolve(measured.room).room
    verdict, judgement = assess(campaign, measured)
    assessment = verdict, judgement.curves
    images = {name: style.png(figure) for name, figure in for_report(*assessment)}
    return Sources(campaign, measured, *assessment, judgement.range_mhz, images, datasets, room)


def pdf_pages(pdf):
    return [" ".join(p.extract_text().split()) for p in pypdf.PdfReader(io.BytesIO(pdf)).pages]


def words(blocks):
    return " ".join(
        text for b in blocks for text in (b.text, *(cell.text for row in b.rows for cell in row))
    )
