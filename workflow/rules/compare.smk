TARGETS += each_campaign("compare")


rule compare:
    input:
        CAMPAIGN + "/ticket.npz",
        CAMPAIGN + "/measured.npz",
        lambda wildcards: answers("models", PLAN.campaigns[wildcards.campaign].models),
        lambda wildcards: answers("couplings", PLAN.campaigns[wildcards.campaign].couplings),
    output:
        CAMPAIGN + "/compare.receipt",
    resources:
        mem_mb=500,
        runtime=10,
    message:
        "Comparing {wildcards.campaign} with its models"
    shell:
        STAGE
