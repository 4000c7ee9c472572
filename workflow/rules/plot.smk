from anechoic.pipeline.plan import code_digest

CAMPAIGN_FIGURES = ("plot-horizontal", "plot-vertical", "plot-room")
CHAMBER_OF = {each: chamber for chamber, visits in PLAN.chambers.items() for each in visits}


def lining_receipt(chamber):
    return f"{WORK}/chambers/{chamber}/plot-lining.receipt"


def figures(wildcards):
    """The receipts of every figure of one campaign and of its chamber's lining."""
    campaign = wildcards.campaign
    return receipts([campaign], *CAMPAIGN_FIGURES) + [lining_receipt(CHAMBER_OF[campaign])]


def room_of_campaign(wildcards):
    return answers("rooms", [PLAN.campaigns[wildcards.campaign].room])


def for_field_map(wildcards):
    solutions = answers("solutions", PLAN.campaigns[wildcards.campaign].solutions)
    measured = CAMPAIGN.format(campaign=wildcards.campaign) + "/measured.npz"
    return [measured, *room_of_campaign(wildcards), *solutions] if solutions else []


def room_of_chamber(wildcards):
    key = PLAN.campaigns[PLAN.chambers[wildcards.chamber][0]].room
    return answers("rooms", [f"{key}.request", key])


TARGETS += each_campaign(*CAMPAIGN_FIGURES)
TARGETS += [lining_receipt(chamber) for chamber, visits in PLAN.chambers.items() if visits]


rule plot:
    input:
        CAMPAIGN + "/ticket.npz",
        CAMPAIGN + "/compare.receipt",
        for_field_map,
    output:
        CAMPAIGN + "/plot-{polarization}.receipt",
    wildcard_constraints:
        polarization="horizontal|vertical",
    resources:
        mem_mb=500,
        runtime=10,
    message:
        "Drawing {wildcards.campaign}, {wildcards.polarization}"
    shell:
        STAGE


rule plot_room:
    input:
        CAMPAIGN + "/ticket.npz",
        CAMPAIGN + "/measured.npz",
        room_of_campaign,
    output:
        CAMPAIGN + "/plot-room.receipt",
    resources:
        mem_mb=500,
        runtime=10,
    message:
        "Drawing the room of {wildcards.campaign}"
    shell:
        STAGE


rule plot_lining:
    input:
        # The ticket changes with each new campaign, and only its chamber's name is needed.
        ancient(CHAMBER + "/ticket.npz"),
        room_of_chamber,
    output:
        CHAMBER + "/plot-lining.receipt",
    resources:
        mem_mb=500,
        runtime=10,
    params:
        code=lambda wildcards: code_digest("."),
    message:
        "Drawing the lining of {wildcards.chamber}"
    shell:
        STAGE
