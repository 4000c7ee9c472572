rule report:
    """Writes a campaign's report."""
    input:
        rerun_unless_current(layout.REPORT_RECORD),
        unpack(graph.of_campaign("measured", "description", "planned", "assessment", "room")),
        unpack(graph.of_campaign("datasets", "drawn", "figures", "lining")),
        unpack(graph.of_campaign("earlier", "earlier_assessment")),
        unpack(graph.of_campaign("diagnosis", "diagnosis_section")),
    output:
        html=update(layout.REPORT_HTML),
        pdf=update(layout.REPORT_PDF),
        change=layout.CHANGE,
        record=layout.REPORT_RECORD,
    log:
        "results/.logs/{chamber}/{campaign}/report.log",
    wildcard_constraints:
        **NAMES,
    resources:
        mem_mb=500,
        runtime=10,
    params:
        command=command("report"),
    message:
        "Writing the report of {wildcards.campaign}"
    shell:
        "{params.command:q} --log={log:q}"


rule workbook:
    """Writes a campaign's points as an Excel workbook."""
    input:
        rerun_unless_current(layout.WORKBOOK_RECORD),
        unpack(graph.of_campaign("measured", "assessment", "particulars")),
    output:
        workbook=update(layout.WORKBOOK),
        record=layout.WORKBOOK_RECORD,
    log:
        "results/.logs/{chamber}/{campaign}/workbook.log",
    wildcard_constraints:
        **NAMES,
    resources:
        mem_mb=500,
        runtime=10,
    params:
        command=command("workbook"),
    message:
        "Writing the workbook of {wildcards.campaign}"
    shell:
        "{params.command:q} --log={log:q}"


rule archive:
    """Packs a campaign's inputs and results."""
    input:
        rerun_unless_current(layout.ARCHIVE_RECORD),
        unpack(graph.of_campaign("identity", "verdict", "datasets", "tables")),
        unpack(graph.of_campaign("figures", "lining", "diagnosis", "report", "workbook")),
    output:
        archive=update(layout.ARCHIVE),
        record=layout.ARCHIVE_RECORD,
    log:
        "results/.logs/archive/{archive}.log",
    wildcard_constraints:
        archive="[^/]+-[0-9a-f]{16}",
    resources:
        mem_mb=500,
        runtime=10,
    params:
        command=command("archive"),
    message:
        "Archiving {wildcards.archive}"
    shell:
        "{params.command:q} --log={log:q}"


# Snakemake touches every output, and an archive is never touched again once it is written.
use rule archive as check_archive with:
    input:
        graph.if_archived,
        rerun_unless_current(layout.ARCHIVE_RECORD),
        unpack(graph.of_campaign("identity", "verdict", "datasets", "tables")),
        unpack(graph.of_campaign("figures", "lining", "diagnosis", "report", "workbook")),
    output:
        record=layout.ARCHIVE_RECORD,


ruleorder: check_archive > archive


rule index:
    """Lists all chambers and campaigns on one page."""
    input:
        rerun_unless_current(layout.INDEX_RECORD),
        plan=layout.PLAN,
        results=lambda wildcards: graph.results("index"),
    output:
        page=update(layout.INDEX),
        record=layout.INDEX_RECORD,
    log:
        "results/.logs/index.log",
    localrule: True
    resources:
        mem_mb=500,
        runtime=10,
    params:
        command=command("index", leave_out=["results"]),
    message:
        "Listing all results"
    shell:
        "{params.command:q} --log={log:q}"
