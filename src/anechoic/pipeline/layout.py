"""Where a run keeps its files, relative to the lab folder. Names in braces are wildcards."""

import re
from pathlib import Path

from anechoic.methods import DEFAULT_METHOD

DATA = Path("data")
RESULTS = Path("results")
WORK = RESULTS / ".work"  # files between jobs; deleting the folder only costs time

# Folders
CAMPAIGN = "results/{chamber}/{campaign}"
CHAMBER = "results/{chamber}"
INGESTED = "results/.work/campaigns/{campaign}"
CAMPAIGN_WORK = "results/.work/chambers/{chamber}/{campaign}"
CHAMBER_WORK = "results/.work/chambers/{chamber}"
LOGS = "results/.logs"

# Written by `ingest`
MEASURED = f"{INGESTED}/measured.pickle"
DESCRIPTION = f"{INGESTED}/description.pickle"
INGEST_RECORD = f"{INGESTED}/ingest.record"

# Written by `plan_jobs`. A request to the physics is named by its digest, as is its answer.
PLAN = "results/.work/plan.json"
PLAN_RECORD = "results/.work/plan.record"
PLANNED = f"{INGESTED}/planned.pickle"
ARCHIVE_IDENTITY = f"{INGESTED}/archive.json"
EARLIER = f"{INGESTED}/earlier.json"
HISTORY_LIST = f"{CHAMBER_WORK}/{{history}}.campaigns.json"
REQUEST = "results/.work/{kind}/{key}.request.pickle"
ANSWER = "results/.work/{kind}/{key}.pickle"

# Results, and what their jobs write beside them
VERDICT = f"{CAMPAIGN}/verdict.json"
VERDICT_TABLE = f"{CAMPAIGN}/verdict.csv"
ASSESSMENT = f"{CAMPAIGN_WORK}/assessment.pickle"
PARTICULARS = f"{CAMPAIGN_WORK}/particulars.pickle"
VERDICT_RECORD = f"{CAMPAIGN_WORK}/verdict.record"
DATASET = f"{CAMPAIGN}/{{polarization}}.nc"
DATASET_TABLE = f"{CAMPAIGN}/{{polarization}}.csv"
DATASET_RECORD = f"{CAMPAIGN_WORK}/compare-{{polarization}}.record"
DRAWN = f"{CAMPAIGN_WORK}/figures"
FIGURE = f"{CAMPAIGN}/{{figure}}.png"
FIGURE_RECORD = f"{CAMPAIGN_WORK}/plot-{{figure}}.record"
DIAGNOSIS = f"{CAMPAIGN}/diagnosis.json"
DIAGNOSIS_FIGURE = f"{CAMPAIGN}/diagnosis.png"
DIAGNOSIS_SECTION = f"{CAMPAIGN_WORK}/diagnosis-section.pickle"
DIAGNOSIS_ANSWER = f"{CAMPAIGN_WORK}/diagnosis-answer.txt"
DIAGNOSIS_RECORD = f"{CAMPAIGN_WORK}/diagnose.record"
DIAGNOSIS_LOG = f"{LOGS}/{{chamber}}/{{campaign}}/diagnose.log"
LAST_DIAGNOSIS = f"{CAMPAIGN_WORK}/last-diagnosis.pickle"  # no output, which Snakemake would delete
REPORT_HTML = f"{CAMPAIGN}/report.html"
REPORT_PDF = f"{CAMPAIGN}/report.pdf"
CHANGE = f"{CAMPAIGN_WORK}/change.txt"
REPORT_RECORD = f"{CAMPAIGN_WORK}/report.record"
WORKBOOK = f"{CAMPAIGN}/report.xlsx"
WORKBOOK_RECORD = f"{CAMPAIGN_WORK}/workbook.record"
ARCHIVE = "results/archive/{archive}.zip"
ARCHIVE_RECORD = "results/.work/archives/{archive}.record"
LINING = f"{CHAMBER}/lining.png"
LINING_RECORD = f"{CHAMBER_WORK}/lining.record"
HISTORY = f"{CHAMBER}/{{history}}.nc"
HISTORY_FIGURE = f"{CHAMBER}/{{history}}.png"
DRIFTS = f"{CHAMBER_WORK}/{{history}}.drifts.json"
HISTORY_RECORD = f"{CHAMBER_WORK}/{{history}}.record"
INDEX = "results/index.html"
INDEX_RECORD = "results/.work/index.record"

# Never written: the job that is asked for it fails, and so gives the run its exit code.
PROBLEMS = "results/.work/problems-after-{target}"

FIGURE_NAMES = "(field-)?(horizontal|vertical)"
HISTORY_NAMES = "history(-[a-z0-9-]+)?"

_RESULT = re.compile(
    rf"results/(index\.html|archive/[^/]+\.zip|[^/]+/({HISTORY_NAMES}\.(nc|png)|lining\.png)"
    rf"|[^/]+/[^/]+/(verdict|report|diagnosis|room|{FIGURE_NAMES})"
    r"\.(json|csv|html|pdf|xlsx|nc|png))"
)


def history_name(method: str) -> str:
    """The value of the wildcard ``history`` for this validation method."""
    return "history" if method == DEFAULT_METHOD else f"history-{method}"


def is_result(path: Path) -> bool:
    """Whether this is one of the files above that a user keeps."""
    return bool(_RESULT.fullmatch(path.as_posix()))
