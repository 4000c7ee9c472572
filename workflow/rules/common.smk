import sys

from anechoic.pipeline import tickets

PYTHON = sys.executable
WORK = tickets.WORK.as_posix()
CAMPAIGN = WORK + "/campaigns/{campaign}"
CHAMBER = WORK + "/chambers/{chamber}"

# Each rule runs the module of its name in anechoic.pipeline.stages.
JOB = "{PYTHON:q} -P -m anechoic.pipeline {rule} {threads} {output:q}"
STAGE = JOB + " {input:q}"
# For a rule whose inputs grow with the number of campaigns: cmd.exe takes 8,191 characters.
STAGE_WITH_TICKET_ONLY = JOB + " {input[0]:q}"


wildcard_constraints:
    campaign="[a-z0-9_-]+",
    chamber="[a-z0-9_-]+",
    key="[a-z0-9-]+",


def receipts(campaigns, *stages):
    return [f"{WORK}/campaigns/{c}/{stage}.receipt" for c in campaigns for stage in stages]


def each_campaign(*stages):
    return receipts(PLAN.campaigns, *stages)


def answers(kind, keys):
    return [f"{WORK}/{kind}/{key}.npz" for key in keys]


def needs(wildcards):
    room, *solutions = PLAN.needs[wildcards.key]
    return answers("rooms", [room]) + answers("solutions", solutions)
