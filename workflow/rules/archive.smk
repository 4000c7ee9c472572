TARGETS += each_campaign("archive")


rule archive:
    input:
        CAMPAIGN + "/ticket.npz",
        CAMPAIGN + "/sources.npz",
        CAMPAIGN + "/compare.receipt",
        CAMPAIGN + "/verdict.receipt",
        CAMPAIGN + "/report.receipt",
        figures,
    output:
        CAMPAIGN + "/archive.receipt",
    resources:
        mem_mb=500,
        runtime=10,
    message:
        "Archiving {wildcards.campaign}"
    shell:
        STAGE
