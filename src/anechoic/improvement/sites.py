"""From a choice to what the model takes: a room, and the antennas' places in it."""

from __future__ import annotations

from dataclasses import dataclass, replace

from anechoic.errors import InputError, Problem
from anechoic.improvement.changes import Keys, changed_chamber
from anechoic.improvement.combinations import Choice
from anechoic.improvement.options import Options
from anechoic.improvement.points import Points
from anechoic.lab import geometry
from anechoic.lab.campaign import Campaign
from anechoic.lab.chamber import Chamber
from anechoic.physics.absorbers import Lining
from anechoic.physics.lining_description import LiningDescription, RoomDescription, resolve
from anechoic.physics.patches import simplified
from anechoic.physics.scene import Link, Room


@dataclass(frozen=True)
class Site:
    """A room, with a link for each sweep of the ``Points``."""

    room: Room
    links: tuple[Link, ...]


class Sites:
    """Builds the site of any choice, from the chamber that ``keys`` describe.

    ``impossible`` says why, for each choice that was asked for and cannot be built. ``notes`` holds
    what the user should know of the linings.
    """

    def __init__(self, campaign: Campaign, keys: Keys, options: Options, points: Points) -> None:
        self.campaign, self.keys, self.options, self.points = campaign, keys, options, points
        self.impossible: dict[Choice, str] = {}
        self.notes: list[str] = []
        self._sites: dict[Choice, Site] = {}
        self._linings: dict[LiningDescription, Lining] = {}

    def chamber(self, choice: Choice, keys: Keys | None = None) -> Chamber:
        return changed_chamber(self.campaign.chamber.name, keys or self.keys, self.options, choice)

    def of(self, choice: Choice) -> Site | None:
        """The choice's site, or None if it cannot be built."""
        if choice not in self._sites and choice not in self.impossible:
            try:
                self._sites[choice] = self.build(self.chamber(choice))
            except InputError as error:
                self.impossible[choice] = error.problems[0].what
        return self._sites.get(choice)

    def build(self, chamber: Chamber) -> Site:
        """Raises ``InputError`` if an antenna cannot stand in this chamber."""
        description, links = chamber.description, []
        outline = description.outline()
        for sweep in self.points.sweeps:
            setup = self.campaign.spec.setups[sweep.setup_index]
            try:
                placed = geometry.place(setup, self.campaign.spec, chamber)
            except ValueError as error:
                raise InputError(Problem("", "", str(error))) from None
            links.append(replace(sweep.link, tx_m=placed.tx_m, rx_m=placed.rx_m))
            for _, what, _ in geometry.faults(links[-1], outline):
                raise InputError(Problem("", "", what))
        linings = [self._resolved(each, description) for each in description.all_linings]
        return Site(simplified(description.with_linings(linings)), tuple(links))

    def _resolved(self, lining: LiningDescription, room: RoomDescription) -> Lining:
        """A lining with its datasheet fitted and its array solved, which may take seconds."""
        if lining not in self._linings:
            alone = RoomDescription(linings=(lining,), tolerance=room.tolerance)
            ensemble = resolve(alone, float(self.points.frequency_mhz.max()))
            self._linings[lining] = ensemble.room.linings[0]
            self.notes += ensemble.notes
        return self._linings[lining]
