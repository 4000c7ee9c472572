rule verdicts:
    """Each campaign's verdict. No chamber model runs for these."""
    input:
        graph.target("verdicts"),


rule datasets:
    """Each campaign's comparison with the models."""
    input:
        graph.target("datasets"),


rule diagnoses:
    """The diagnosis of each campaign that fails, or that asks for one."""
    input:
        graph.target("diagnoses"),


rule figures:
    """The figures of each campaign and lining."""
    input:
        graph.target("figures"),


rule reports:
    """Each campaign's report and workbook."""
    input:
        graph.target("reports"),


rule archives:
    """Each campaign's archive."""
    input:
        graph.target("archives"),


rule input_problems:
    """Fails if an input has a problem, once all else is done."""
    input:
        results=lambda wildcards: graph.results(wildcards.target),
    output:
        never=layout.PROBLEMS,
    log:
        "results/.logs/problems-after-{target}.log",
    localrule: True
    resources:
        mem_mb=500,
        runtime=10,
    params:
        command=command("input_problems", leave_out=["results"]),
    message:
        "Some inputs have problems"
    shell:
        "{params.command:q} --log={log:q}"
