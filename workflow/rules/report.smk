TARGETS += each_campaign("verdict")


rule verdict:
    input:
        CAMPAIGN + "/ticket.npz",
        CAMPAIGN + "/measured.npz",
    output:
        CAMPAIGN + "/verdict.receipt",
    priority: 10
    resources:
        mem_mb=500,
        runtime=10,
    message:
        "Judging {wildcards.campaign}"
    shell:
        STAGE
