TARGETS += each_campaign("verdict", "report")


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
