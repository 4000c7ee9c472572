rule ingest:
    input:
        CAMPAIGN + "/ticket.npz",
    output:
        CAMPAIGN + "/measured.npz",
    resources:
        mem_mb=500,
        runtime=10,
    params:
        digest=lambda wildcards: PLAN.campaigns[wildcards.campaign].digest,
    message:
        "Reading {wildcards.campaign}"
    shell:
        STAGE
