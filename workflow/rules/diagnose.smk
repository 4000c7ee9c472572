rule diagnose:
    """Fits competing causes to a campaign. If that goes wrong, its results say so."""
    input:
        graph.if_diagnosed,
        rerun_unless_current(layout.DIAGNOSIS_RECORD),
        unpack(graph.of_campaign("measured", "description", "planned", "assessment")),
        unpack(graph.of_campaign("room", "solution")),
    output:
        json=update(layout.DIAGNOSIS),
        figure=update(layout.DIAGNOSIS_FIGURE),
        section=layout.DIAGNOSIS_SECTION,
        answer=layout.DIAGNOSIS_ANSWER,
        record=layout.DIAGNOSIS_RECORD,
    log:
        layout.DIAGNOSIS_LOG,
    wildcard_constraints:
        **NAMES,
    priority: 5  # it is the longest job that a report waits for
    resources:
        mem_mb=4000,
        runtime=60,
    params:
        command=command("diagnose"),
    message:
        "Diagnosing {wildcards.campaign}"
    shell:
        "{params.command:q} --log={log:q} --runtime-min={resources.runtime}"
