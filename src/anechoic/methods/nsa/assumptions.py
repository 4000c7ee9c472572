"""What an NSA report takes for granted because the lab did not state it."""

from __future__ import annotations

from collections.abc import Iterator

from anechoic.lab.campaign import Campaign
from anechoic.methods.nsa.measured import NsaMeasured
from anechoic.methods.nsa.references import reference_for
from anechoic.text import counted, listed, span


def assumed(campaign: Campaign, measured: NsaMeasured) -> list[str]:
    """Each assumption in a few words, for ``MethodReport.assumed``."""
    found = list(_geometry(campaign, measured))
    if terms := list(_default_uncertainties(campaign, measured)):
        found.append(f"the software's default uncertainty for {listed(terms)}")
    return found


def with_assumed_heights(campaign: Campaign, measured: NsaMeasured) -> set[str]:
    """The setups whose receiver's heights neither the YAML file nor the traces' files give."""
    if campaign.spec.scan_m and measured.room.ground_plane:
        return set()
    placed = {
        setup.name: setup.link.heights_m
        for setup, keys in zip(campaign.setups, campaign.spec.setups, strict=True)
        if keys.tx_m is None and keys.scan_m is None
    }
    return {s.setup for s in measured.sweeps if placed.get(s.setup) == s.link.heights_m}


def with_assumed_distance(campaign: Campaign, measured: NsaMeasured) -> set[str]:
    """The setups that stand at the default distance, since no key gives one."""
    if "distance_m" in campaign.spec.model_fields_set:
        return set()
    setups = zip(campaign.setups, campaign.spec.setups, strict=True)
    unstated = {setup.name for setup, keys in setups if not keys.tx_m and not keys.distance_m}
    return unstated & {sweep.setup for sweep in measured.sweeps}


def _geometry(campaign: Campaign, measured: NsaMeasured) -> Iterator[str]:
    links = {sweep.setup: sweep.link for sweep in measured.sweeps}

    def scope(names: set[str]) -> str:
        return "" if len(names) == len(links) else f" in {counted(len(names), 'setup')}"

    if names := with_assumed_heights(campaign, measured):
        if measured.room.ground_plane:
            kind = "continuous " * all(links[name].continuous for name in names)
            scan = span(campaign.spec.validation.rules.scan_m, "m")
            yield f"a {kind}height scan from {scan}{scope(names)}"
        else:
            yield f"the receiver at the transmitter's height{scope(names)}"
    if names := with_assumed_distance(campaign, measured):
        yield f"a distance of {campaign.spec.distance_m:g} m{scope(names)}"


def _default_uncertainties(campaign: Campaign, measured: NsaMeasured) -> Iterator[str]:
    stated, reference = (
        campaign.spec.uncertainty.model_fields_set,
        campaign.spec.validation.reference,
    )
    if reference_for(measured).uses_antenna_factors:
        if any(sweep.default_uncertainty for sweep in measured.sweeps):
            yield "the antenna factors"
    elif not reference or "uncertainty_db" not in reference.model_fields_set:
        yield "the reference site"
    if "instrument_db" not in stated:
        yield "the instrument"
    if "position_m" not in stated:
        yield "the antennas' positions"
