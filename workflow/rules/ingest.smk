rule ingest:
    """Reads a campaign. Its record lists the traces and calibrations that it names."""
    input:
        rerun_unless_current(layout.INGEST_RECORD),
        folder=ancient("data/campaigns/{campaign}"),
    output:
        measured=layout.MEASURED,
        description=layout.DESCRIPTION,
        record=layout.INGEST_RECORD,
    log:
        "results/.logs/.ingest/{campaign}.log",
    wildcard_constraints:
        **NAMES,
    resources:
        mem_mb=500,
        runtime=10,
    params:
        command=command("ingest"),
    message:
        "Reading {wildcards.campaign}"
    shell:
        "{params.command:q} --log={log:q}"


checkpoint plan_jobs:
    """Looks for traces copied between campaigns, and decides which jobs follow."""
    input:
        rerun_unless_current(layout.PLAN_RECORD),
        campaigns=graph.ingested,
    output:
        plan=layout.PLAN,
        record=layout.PLAN_RECORD,
    log:
        "results/.logs/plan_jobs.log",
    localrule: True
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        command=command("plan_jobs", leave_out=["campaigns"]),
    message:
        "Checking the campaigns against each other"
    shell:
        "{params.command:q} --log={log:q}"
