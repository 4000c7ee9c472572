"""From a validation method's judgement to ``verdict.json``. See docs/verdict.md.

The rules that hold for every method are here: a failing point outweighs a missing one, and a doubt
about the data turns a pass into a qualified pass.
"""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from anechoic.analysis.answer import qualified
from anechoic.analysis.doubts import doubts_among, doubts_as_json, doubts_in_words

if TYPE_CHECKING:
    from anechoic.ingest.measured import Measured
    from anechoic.lab.campaign import BaseCampaign
    from anechoic.notices import Notice

FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False, kw_only=True)
class Judgement:
    """What a validation method concludes from a campaign.

    Attributes
    ----------
    failed
        Whether any judged point is outside its limit.
    complete
        Whether all setups and frequencies that the method requires were measured.
    range_mhz
        The frequencies that the method judges. A doubt about others has no effect.
    worst_db
        The worst judged value, for the index. None if nothing could be judged, which gives the
        verdict "not-applicable".
    answer
        The verdict in one sentence, from ``analysis.answer``. It leads the summary.
    headline
        A few words that follow the verdict in the terminal, such as "worst +2.10 dB at 45 MHz".
    summary
        Further sentences on what was measured, how it came out and what is missing.
    points
        The columns of ``verdict.csv`` by heading: lists of text, or arrays of numbers.
    details
        The method's own entries in ``verdict.json``.
    curves
        Anything else that the method's figures and report need.
    relaxed
        Whether the lab has relaxed the method's rules, which qualifies a pass.
    notices
        Findings beyond those in ``Measured.data_notices``. Their kind says if they qualify a pass.
    remarks
        Notices in words, for the report, that have no effect on the verdict.
    cautions
        Sentences for the end of the summary, on what the verdict leaves out.
    """

    failed: bool
    complete: bool
    range_mhz: tuple[float, float]
    worst_db: float | None
    answer: str
    headline: str
    summary: str
    points: Mapping[str, Any]
    details: Mapping[str, Any] = field(default_factory=dict)
    curves: Any = None
    relaxed: bool = False
    notices: Sequence[Notice] = ()
    remarks: Sequence[str] = ()
    cautions: Sequence[str] = ()

    @property
    def verdict(self) -> str:
        if self.failed:
            return "fail"
        if self.worst_db is None:
            return "not-applicable"
        return "pass" if self.complete else "incomplete"


def verdict_of(campaign: BaseCampaign, measured: Measured, judgement: Judgement) -> dict[str, Any]:
    """The content of ``verdict.json``. A method's ``details`` cannot replace a shared entry."""
    doubts = doubts_among([*measured.data_notices, *judgement.notices], judgement.range_mhz)
    simulated_reference = bool(measured.reference and measured.reference.simulated)
    is_qualified = judgement.verdict == "pass" and bool(judgement.relaxed or doubts)
    answer = judgement.answer
    if is_qualified:
        answer = qualified(answer, bool(judgement.relaxed), bool(doubts))
    summary = [answer, judgement.summary]
    if judgement.verdict != "not-applicable":
        summary += [*doubts_in_words(doubts), *judgement.cautions]
    shared = {
        "format_version": FORMAT_VERSION,
        "verdict": judgement.verdict,
        "qualified": is_qualified,
        "validation_method": campaign.spec.method,
        "worst_db": judgement.worst_db,
        "answer": answer,
        "headline": judgement.headline,
        "summary": " ".join(filter(None, summary)),
        "doubts": doubts_as_json(doubts, campaign.name_of),
        "simulated": measured.simulated or simulated_reference,
        "only_reference_simulated": simulated_reference and not measured.simulated,
        "chamber": measured.chamber,
        "campaign": measured.campaign,
        "date": measured.date,
    }
    own = {key: value for key, value in judgement.details.items() if key not in shared}
    last = {"notices": judgement.remarks, "input_sha256": measured.inputs}
    # Through JSON and back, so that it equals what a reader of the file gets.
    return json.loads(json.dumps(shared | own | last, allow_nan=False))
