rule verdict:
    """Judges a campaign by its validation method."""
    input:
        rerun_unless_current(layout.VERDICT_RECORD),
        unpack(graph.of_campaign("measured", "description", "planned")),
    output:
        json=update(layout.VERDICT),
        table=update(layout.VERDICT_TABLE),
        assessment=layout.ASSESSMENT,
        particulars=layout.PARTICULARS,
        record=layout.VERDICT_RECORD,
    log:
        "results/.logs/{chamber}/{campaign}/verdict.log",
    wildcard_constraints:
        **NAMES,
    priority: 10
    resources:
        mem_mb=500,
        runtime=10,
    params:
        command=command("verdict"),
    message:
        "Judging {wildcards.campaign}"
    shell:
        "{params.command:q} --log={log:q}"


rule compare:
    """Writes the dataset of one polarization, with the chamber models if the method has any."""
    input:
        rerun_unless_current(layout.DATASET_RECORD),
        unpack(graph.of_campaign("measured", "description", "planned", "models", "coupling")),
    output:
        dataset=update(layout.DATASET),
        table=update(layout.DATASET_TABLE),
        record=layout.DATASET_RECORD,
    log:
        "results/.logs/{chamber}/{campaign}/compare-{polarization}.log",
    wildcard_constraints:
        **NAMES,
        polarization="horizontal|vertical",
    resources:
        mem_mb=500,
        runtime=10,
    params:
        command=command("compare"),
    message:
        "Writing the {wildcards.polarization} dataset of {wildcards.campaign}"
    shell:
        "{params.command:q} --log={log:q}"


rule history:
    """Follows a chamber across its campaigns of one validation method."""
    input:
        rerun_unless_current(layout.HISTORY_RECORD),
        unpack(graph.history),
    output:
        dataset=update(layout.HISTORY),
        figure=update(layout.HISTORY_FIGURE),
        drifts=layout.DRIFTS,
        record=layout.HISTORY_RECORD,
    log:
        "results/.logs/{chamber}/{history}.log",
    wildcard_constraints:
        **NAMES,
        history=layout.HISTORY_NAMES,
    resources:
        mem_mb=500,
        runtime=10,
    params:
        command=command("history", leave_out=["results"]),
    message:
        "Tracing the history of {wildcards.chamber}"
    shell:
        "{params.command:q} --log={log:q}"
