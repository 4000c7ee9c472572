"""Choose, from each antenna's ``calibrations``, the one that held when a campaign was measured."""

from __future__ import annotations

from dataclasses import replace

from anechoic.errors import InputError, Problem
from anechoic.lab.antenna import Antenna, DatedCalibrationSpec
from anechoic.lab.campaign import BaseCampaign, Campaign, Segment
from anechoic.lab.values import Calibration
from anechoic.lab.yaml_file import YamlDocument


def with_calibrations(campaign: Campaign) -> tuple[Campaign, list[Problem]]:
    """The campaign with each antenna as it was calibrated then, and the problems in choosing.

    A plan needs no calibration. A setup whose antenna has none for the date is left out, like any
    other setup that does not load.
    """
    if campaign.is_plan:
        return campaign, []
    calibrated: dict[str, Antenna] = {}
    problems: list[Problem] = []
    for antenna in campaign.antennas:
        try:
            calibrated[antenna.name] = as_calibrated(antenna, campaign)
        except InputError as error:
            problems += error.problems

    def with_chosen(segment: Segment) -> Segment:
        tx, rx = (each and calibrated[each.name] for each in (segment.tx, segment.rx))
        return replace(segment, tx=tx, rx=rx)

    setups = tuple(
        replace(setup, segments=tuple(map(with_chosen, setup.segments)))
        for setup in campaign.setups
        if all(each.name in calibrated for s in setup.segments for each in (s.tx, s.rx) if each)
    )
    return replace(campaign, setups=setups), problems


def as_calibrated(antenna: Antenna, campaign: BaseCampaign) -> Antenna:
    """The antenna as if its file gave only the calibration that the campaign uses."""
    if not antenna.spec.calibrations:
        return antenna
    entry = _entry_for(antenna, campaign)
    certificate = Calibration.model_construct().overridden_by(entry)
    spec = antenna.spec.overridden_by(entry).model_copy(update={"calibration": certificate})
    document = _pointing_at_entry(antenna.document, antenna.spec.calibrations.index(entry))
    return replace(antenna, spec=spec, document=document)


def _entry_for(antenna: Antenna, campaign: BaseCampaign) -> DatedCalibrationSpec:
    """The latest entry on or before the campaign's first day."""
    entries = sorted(antenna.spec.calibrations, key=lambda entry: entry.date)
    date = campaign.spec.date
    if date is None:
        if len(entries) == 1:
            return entries[0]
        dates = ", ".join(str(entry.date) for entry in entries)
        what = (
            f"The campaign has no 'date', which is needed to choose among the calibrations of "
            f"'{antenna.name}' ({dates})"
        )
        raise InputError(campaign.problem((), what, "Add 'date:' with the day of the measurement"))
    if date < entries[0].date:
        what = (
            f"The campaign was measured on {date}, before the first calibration of "
            f"'{antenna.name}' on {entries[0].date}"
        )
        remedy = (
            f"Check the date, or add the certificate that was valid then to 'calibrations' in "
            f"{antenna.document.path}"
        )
        raise InputError(campaign.problem(("date",), what, remedy))
    return [entry for entry in entries if entry.date <= date][-1]


def _pointing_at_entry(document: YamlDocument, index: int) -> YamlDocument:
    """Make messages about ``factors``, ``pair`` or ``calibration`` give the entry's line."""
    entry = ("calibrations", index)
    lines = {at[2:]: line for at, line in document.lines.items() if at[:2] == entry and at[2:]}
    if entry in document.lines:
        lines["calibration",] = document.lines[entry]
    return replace(document, lines=document.lines | lines)
