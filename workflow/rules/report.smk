HISTORIES = [f"{WORK}/chambers/{chamber}/history.receipt" for chamber in PLAN.chambers]

TARGETS += [*each_campaign("verdict", "report"), *HISTORIES, WORK + "/index.receipt"]


rule verdict:
    input:
        CAMPAIGN + "/ticket.npz",
        CAMPAIGN + "/measured.npz",
    output:
        CAMPAIGN + "/verdict.receipt",
        CAMPAIGN + "/assessment.npz",
    priority: 10
    resources:
        mem_mb=500,
        runtime=10,
    message:
        "Judging {wildcards.campaign}"
    shell:
        STAGE


rule report:
    input:
        CAMPAIGN + "/ticket.npz",
        CAMPAIGN + "/measured.npz",
        CAMPAIGN + "/assessment.npz",
        lambda wildcards: answers("rooms", [PLAN.campaigns[wildcards.campaign].room]),
        CAMPAIGN + "/compare.receipt",
        figures,
    output:
        CAMPAIGN + "/report.receipt",
    resources:
        mem_mb=500,
        runtime=10,
    message:
        "Writing the report of {wildcards.campaign}"
    shell:
        STAGE


rule history:
    input:
        CHAMBER + "/ticket.npz",
        lambda wildcards: receipts(PLAN.chambers[wildcards.chamber], "compare", "verdict"),
    output:
        CHAMBER + "/history.receipt",
    resources:
        mem_mb=500,
        runtime=10,
    message:
        "Tracing the history of {wildcards.chamber}"
    shell:
        STAGE_WITH_TICKET_ONLY


rule index:
    input:
        WORK + "/ticket.npz",
        each_campaign("verdict", "report", "archive"),
        HISTORIES,
    output:
        WORK + "/index.receipt",
    localrule: True
    resources:
        mem_mb=500,
        runtime=10,
    message:
        "Listing all results"
    shell:
        STAGE_WITH_TICKET_ONLY
