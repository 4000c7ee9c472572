"""Which setups the test volume calls for, and what is missing from them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from anechoic.analysis.distances import near
from anechoic.methods.coverage import Coverage, Shortfall, frequency_gaps, is_complete, selects
from anechoic.methods.site_vswr.campaign import VswrCampaign
from anechoic.methods.site_vswr.measured import Line, VswrMeasured
from anechoic.methods.site_vswr.spec import OFFSETS_M
from anechoic.physics.scene import POLARIZATIONS

CENTRE_ABOVE_M = 1.5  # the diameter above which the centre is required too
LOWER_HEIGHT_M = 1.0  # above the volume's bottom, unless its middle is lower
TOP_FROM_M = 0.5  # how far the top must be above the lower height to be required
OFFSET_SLACK_M = 0.005


@dataclass(frozen=True)
class Layout:
    """Where the source must stand: at ``positions`` at the lower height, and in front at the top.

    ``top_m`` is None if the top is not required. ``assumed`` has a sentence for each thing that the
    chamber's file leaves open.
    """

    positions: tuple[str, ...]
    lower_m: float
    top_m: float | None
    assumed: tuple[str, ...]

    @property
    def places(self) -> list[tuple[str, float]]:
        """Each required position with its height."""
        top = [("front", self.top_m)] if self.top_m else []
        return [*((position, self.lower_m) for position in self.positions), *top]


def usual_positions(campaign: VswrCampaign) -> tuple[str, ...]:
    """The positions at the lower height. A volume of unknown size is taken to need the centre."""
    volume = campaign.chamber.spec and campaign.chamber.spec.test_volume
    is_small = volume and volume.diameter_m <= CENTRE_ABOVE_M
    return ("front", "left", "right") + (() if is_small else ("center",))


def layout_of(campaign: VswrCampaign) -> Layout:
    """The required places. Without the volume's top, the heights are the campaign's own."""
    volume = campaign.chamber.spec.test_volume if campaign.chamber.spec else None
    rules, assumed = campaign.spec.validation.rules, []
    if not volume and not rules.positions:
        assumed.append("The test volume is not described, so its centre is required too.")
    if volume and volume.top_m is not None:
        bottom_m, top_m = volume.bottom_m or 0.0, volume.top_m
        lower_m = round(min((bottom_m + top_m) / 2, bottom_m + LOWER_HEIGHT_M), 6)
        if volume.bottom_m is None:
            assumed.append("The test volume's bottom is not given, and was assumed on the floor.")
    else:
        lower_m = _most_used_height_m(campaign)
        if volume and volume.bottom_m is not None:
            lower_m = min(lower_m, round(volume.bottom_m + LOWER_HEIGHT_M, 6))
        top_m = max((s.height_m for s in campaign.setups if s.position == "front"), default=0.0)
        top = (
            f"at {top_m:g} m"
            if _needs_top(lower_m, top_m)
            else f"less than {TOP_FROM_M:g} m above that"
        )
        assumed.append(
            f"The test volume's height is not given: its lower measuring height was assumed to be "
            f"{lower_m:g} m, and its top {top}."
        )
    positions = rules.positions or usual_positions(campaign)
    return Layout(positions, lower_m, top_m if _needs_top(lower_m, top_m) else None, tuple(assumed))


def _needs_top(lower_m: float, top_m: float) -> bool:
    return top_m - lower_m >= TOP_FROM_M - 1e-9


def _most_used_height_m(campaign: VswrCampaign) -> float:
    """The height with the most different setups, or the lowest of several."""
    slack_m = campaign.spec.validation.rules.slack_m

    def setups_at(height_m: float) -> int:
        there = (s for s in campaign.setups if near(s.height_m, height_m, slack_m))
        return len({(setup.position, setup.polarization) for setup in there})

    return max(sorted({setup.height_m for setup in campaign.setups}), key=setups_at)


def has_usual_offsets(line: Line) -> bool:
    """Whether a point stands at each of the usual offsets. There may be more."""
    return all(any(near(a, b, OFFSET_SLACK_M) for b in line.offsets_m) for a in OFFSETS_M)


def fault_of(line: Line, measured: VswrMeasured) -> str:
    """Why a line does not count towards a complete validation; empty if it does."""
    length_m = line.offsets_m[-1] - line.offsets_m[0]
    if (line.setup, line.band) in measured.copied:
        return "a point is a copy of another trace"
    if len(line.offsets_m) < len(OFFSETS_M):
        return f"only {len(line.offsets_m)} of {len(OFFSETS_M)} points"
    if length_m < OFFSETS_M[-1] - 2 * OFFSET_SLACK_M:
        return f"the points span {length_m:g} m, not {OFFSETS_M[-1]:g} m"
    return line.fault


def _required(layout: Layout) -> Iterator[Shortfall]:
    for position, height_m in layout.places:
        yield from (Shortfall(position, polarization, height_m) for polarization in POLARIZATIONS)


def coverage(campaign: VswrCampaign, measured: VswrMeasured, layout: Layout) -> Coverage:
    """How much of a complete validation was measured."""
    validation, rules = campaign.spec.validation, campaign.spec.validation.rules
    required = list(_required(layout))
    shortfalls: list[Shortfall] = []
    present = complete = 0
    for wanted in required:
        place = wanted.polarization, wanted.position, wanted.height_m
        names = {
            setup.name
            for setup in campaign.setups
            if (setup.polarization, setup.position) == place[:2]
            and near(setup.height_m, wanted.height_m or 0.0, rules.slack_m)
        }
        lines = [(line, fault_of(line, measured)) for line in measured.lines if line.setup in names]
        wanted = replace(wanted, setups=tuple(dict.fromkeys(line.setup for line, _ in lines)))
        fault = next((fault for _, fault in lines if fault), "")
        waivers = [each for each in validation.waivers if selects(each, *place, rules.slack_m)]
        # A waiver with no frequency range excuses whatever this setup lacks.
        reason = next((waiver.reason for waiver in waivers if not waiver.range_mhz), None)
        if usable := [line.frequency_mhz for line, fault in lines if not fault]:
            found = list(frequency_gaps(wanted, np.concatenate(usable), waivers, rules))
            because = f" (in one band, {fault})" if fault else ""
            shortfalls += [
                replace(each, why=each.why + because, reason=each.reason or reason)
                for each in found
            ]
            present += 1
            complete += is_complete(found, rules)
        else:
            shortfalls.append(replace(wanted, why=fault or wanted.why, reason=reason))
    return Coverage(
        distance_m=min(line.distance_m for line in measured.lines),
        required=len(required),
        missing=tuple(each for each in shortfalls if not each.reason),
        waived=tuple(each for each in shortfalls if each.reason),
        measured=present,
        complete=complete,
    )
