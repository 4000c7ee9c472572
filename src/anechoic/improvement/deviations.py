"""The deviation that a validation would find with any choice."""

from __future__ import annotations

from anechoic.errors import refuse
from anechoic.improvement.combinations import Choice
from anechoic.improvement.modelling import Modeller
from anechoic.improvement.sites import Site, Sites
from anechoic.physics.units import Flags, Floats, Indices


class Deviations:
    """The ``search.Evaluator`` of a campaign. ``start`` is the site with no option.

    The deviation is the model's NSA plus ``offset_db``. No option changes the antennas' distance or
    heights, so the ideal site's NSA is part of that offset. For a measurement, the offset is such
    that ``start`` gives the measured deviation.
    """

    def __init__(self, sites: Sites) -> None:
        campaign, self.sites, self.points = sites.campaign, sites, sites.points
        self.modeller = Modeller(self.points, campaign.lab.wave)
        if (start := sites.of(())) is None:
            what = f"The fitted room does not hold the setups. {sites.impossible[()]}"
            raise refuse(campaign.document.path, "", what, "Check the setups' coordinates")
        self.start, self.offset_db = start, self.points.known_db
        if self.points.measured:
            self.offset_db = self.offset_db - self.modeller.sweep(start).nsa_db

    def identity(self, choice: Choice) -> Site | None:
        return self.sites.of(choice)

    def sweep(self, choice: Choice) -> Floats:
        return self.in_site(self.site(choice))

    def probe(self, choice: Choice, points: Indices) -> tuple[Floats, Floats]:
        nsa_db, allowance_db = self.modeller.probe(self.site(choice), points)
        return nsa_db + self.offset_db[points], allowance_db

    def site(self, choice: Choice) -> Site:
        """The site of a choice that can be built."""
        site = self.sites.of(choice)
        assert site
        return site

    def in_site(self, site: Site) -> Floats:
        return self.modeller.sweep(site).nsa_db + self.offset_db

    def not_valid(self, site: Site) -> Flags:
        """Where the deviation rests on the model although it does not hold."""
        found = self.modeller.not_valid(site)
        if not self.points.measured:
            return found
        return (found | self.modeller.not_valid(self.start)) & (site != self.start)
