"""The lab's declaration that it has checked the rules against a standard, and how it is worded."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pydantic import Field

from anechoic.lab.spec import Section, Spec
from anechoic.lab.values import Date

if TYPE_CHECKING:
    from anechoic.lab.campaign import BaseCampaign

RECALLED = "recalled, not read from the standards"


class Standard(Spec):
    """The standard that the lab has checked the rules against. It changes no rule or verdict."""

    shorthand_key = "name"

    name: str = Field(
        min_length=1, max_length=200, description="With its edition, such as `CISPR 16-1-4:2019`."
    )
    rules_checked_on: Date = Field(description="The day on which the lab checked them.")


class BaseValidation(Section):
    """The keys under ``validation`` that every method has. A method's schema adds its own."""

    standard: Standard | None = Field(
        None, description="Printed as the lab's declaration, in place of the warning on the rules."
    )


def declared_standard(campaign: BaseCampaign) -> Standard | None:
    """The campaign's own declaration, or else the one in the lab's defaults."""
    own = getattr(campaign.spec, "validation", None)
    standard = own.standard if isinstance(own, BaseValidation) else None
    return standard or campaign.lab.defaults.validation.standard


def rules_source(campaign: BaseCampaign) -> str:
    """Where the rules come from, as the entry ``rules_source`` of ``verdict.json``."""
    if standard := declared_standard(campaign):
        return (
            f"checked against {standard.name} on {standard.rules_checked_on}, as the lab declares"
        )
    return RECALLED


def rules_statement(campaign: BaseCampaign) -> str:
    """Where the rules come from, as a sentence for a report."""
    if standard := declared_standard(campaign):
        return (
            f"The lab declares that it checked the rules applied against {standard.name} on "
            f"{standard.rules_checked_on}."
        )
    return f"The rules applied are {RECALLED}: check them against the edition that applies."
