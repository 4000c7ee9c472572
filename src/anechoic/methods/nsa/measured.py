"""NSA's measured data. Every job of a campaign loads these classes, so they import little."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise

from anechoic.ingest.measured import Measured
from anechoic.notices import Notice
from anechoic.physics.scene import Link
from anechoic.physics.units import Floats


@dataclass(frozen=True)
class Place:
    """Where a setup stands. One that is not ``counted`` is shown for information, and not judged.

    ``band_links`` has the link of each antenna band, since their height scans may differ.
    """

    name: str
    link: Link
    position: str | None
    counted: bool
    band_links: tuple[Link, ...]

    @property
    def height_m(self) -> float:
        """The transmitter's height."""
        return self.link.tx_m[2]

    @property
    def spot(self) -> complex:
        """The transmitter's place on the floor, as x + jy in metres."""
        return complex(*self.link.tx_m[:2])

    @property
    def scan_step_m(self) -> float:
        """The largest step of the height scan; 0 for a continuous scan or a fixed height."""
        stepped = (link for link in self.band_links if not link.continuous)
        steps = (pair for link in stepped for pair in pairwise(link.heights_m))
        return round(max((high - low for low, high in steps), default=0.0), 6)


@dataclass(frozen=True, eq=False, kw_only=True)
class NsaMeasured(Measured):
    """A campaign's sweeps, with the corrections and the reference that they are judged against.

    Attributes
    ----------
    places
        Each setup's place, by its name.
    correction_db
        For each of ``all_sweeps``, the sum of the lab's corrections.
    reference_site_db
        For each of ``all_sweeps``, the reference site's attenuation. It is NaN where there is
        none, and theory takes its place.
    has_reference_site
        Whether the campaign names a reference campaign or reference files.
    reference_is_same_chamber
        Such a reference shares the chamber's faults, so nothing is judged against it.
    validation_notices
        Findings about the corrections and the reference.
    copied_from_reference
        The setup and band of each sweep that is a copy of a reference file.
    """

    places: dict[str, Place]
    correction_db: list[Floats]
    reference_site_db: list[Floats]
    has_reference_site: bool
    reference_is_same_chamber: bool
    validation_notices: tuple[Notice, ...]
    copied_from_reference: tuple[tuple[str, str], ...]

    def without_provenance(self) -> NsaMeasured:
        """The numbers alone, with no checksum or notice: equal after an edit of the particulars."""
        notices: dict = dict.fromkeys(("data_notices", "model_notices", "validation_notices"), ())
        return replace(self, date=None, inputs={}, traces=(), reference=None, **notices)
