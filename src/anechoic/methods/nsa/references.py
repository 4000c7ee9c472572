"""The three references that a site is compared with, each with its own rules and wording.

The room's ideal site, an open site or free space, says what must be measured. It is also the
reference, unless the campaign names a reference site.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING

from anechoic.analysis.distances import near
from anechoic.text import listed, number, span

if TYPE_CHECKING:
    from anechoic.ingest.measured import Measured
    from anechoic.lab.validation import Rules
    from anechoic.methods.nsa.measured import NsaMeasured, Place
    from anechoic.physics.scene import Link

Heights = Sequence[float | None]  # in metres; None is one that the lab has yet to choose


class Reference:
    """``method`` is its name in ``verdict.json``. The other attributes are for the report."""

    method: str
    title: str
    name = "theory"
    deviation_formula = "Deviation = NSA_{measured} − C − NSA_{theory}"
    uses_antenna_factors = True


class ReferenceSite(Reference):
    """The same antennas on another site. ``reference_site.py`` finds its values."""

    method = "reference-site"
    title = "Site attenuation against a reference site, with the same antennas"
    name = "the reference site"
    deviation_formula = "Deviation = SA − C − SA_{reference}"
    uses_antenna_factors = False


class IdealSite(Reference, ABC):
    """A site with no walls. Its theory has ``paths`` rays."""

    paths: int

    @abstractmethod
    def counts(self, links: Sequence[Link]) -> bool:
        """Whether a setup with these links, one for each antenna band, is judged."""

    @abstractmethod
    def scan_fault(self, place: Place, rules: Rules) -> str:
        """How a setup's height scan falls short of the rules; empty if it does not."""

    @abstractmethod
    def receiver_rule(self, rules: Rules) -> str:
        """What the rules ask of the receiver, in words."""

    def inferred_heights(self, places: Sequence[Place], rules: Rules) -> Heights:
        """The transmitter's heights for both polarizations; empty if the rules give them."""
        return ()

    def transmitter_rule(self, rules: Rules) -> str:
        """What the rules ask of the transmitter, in words."""
        return (
            f"{listed(map(number, rules.horizontal_m))} m horizontal; "
            f"{listed(map(number, rules.vertical_m))} m vertical"
        )


class OpenSite(IdealSite):
    """A ground plane, above which the receiver scans for the strongest signal."""

    method = "nsa"
    title = "Normalized site attenuation (NSA) against the ideal ground plane"
    paths = 2

    def counts(self, links: Sequence[Link]) -> bool:
        return any(len(link.heights_m) > 1 for link in links)

    def scan_fault(self, place: Place, rules: Rules) -> str:
        low, high = rules.scan_m
        for link in place.band_links:
            first, last = link.heights_m[0], link.heights_m[-1]
            if max(first - low, high - last) > rules.slack_m + 1e-9:
                return f"scanned from {first:g} to {last:g} m, not from {low:g} to {high:g} m"
        step_m, allowed_m = place.scan_step_m, rules.scan_step_m
        if step_m > allowed_m + rules.slack_m + 1e-9:
            return f"scanned in steps of {step_m:g} m, not of {allowed_m:g} m or less"
        return ""

    def receiver_rule(self, rules: Rules) -> str:
        return (
            f"The strongest signal of a scan from {span(rules.scan_m, 'm')}, continuous or in "
            f"steps of at most {rules.scan_step_m:g} m"
        )


class FreeSpace(IdealSite):
    """A fully anechoic room: no scan, and heights at the bottom, middle and top of the volume."""

    method = "free-space-nsa"
    title = "Normalized site attenuation (NSA) against free space"
    paths = 1

    def counts(self, links: Sequence[Link]) -> bool:
        return True

    def scan_fault(self, place: Place, rules: Rules) -> str:
        return ""

    def receiver_rule(self, rules: Rules) -> str:
        return "At a fixed height"

    def inferred_heights(self, places: Sequence[Place], rules: Rules) -> Heights:
        """Unless the lab names the heights, they are those at which most setups stand."""
        if rules.names_heights:
            return ()
        counts: dict[float, int] = {}
        for place in places:
            close = (height for height in counts if near(height, place.height_m, rules.slack_m))
            level = next(close, place.height_m)
            counts[level] = counts.get(level, 0) + 1
        most_used = sorted(counts, key=lambda height: -counts[height])[: rules.free_space_levels]
        return [*sorted(most_used), *[None] * (rules.free_space_levels - len(most_used))]

    def transmitter_rule(self, rules: Rules) -> str:
        if rules.names_heights:
            return super().transmitter_rule(rules)
        return f"{rules.free_space_levels} heights in the test volume, in both polarizations"


def ideal_site(measured: Measured) -> IdealSite:
    return OpenSite() if measured.room.ground_plane else FreeSpace()


def reference_for(measured: NsaMeasured) -> Reference:
    return ReferenceSite() if measured.has_reference_site else ideal_site(measured)
