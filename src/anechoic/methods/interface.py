"""What a validation method provides. The rest of the package uses a method only through this."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from anechoic.analysis.verdict import Judgement
    from anechoic.diagnosis.search import Request
    from anechoic.errors import Problem
    from anechoic.ingest.findings import Findings
    from anechoic.ingest.measured import Measured
    from anechoic.lab.campaign import BaseCampaign
    from anechoic.lab.campaign_spec import BaseCampaignSpec
    from anechoic.lab.folder import Lab
    from anechoic.outputs.netcdf import PlainDataset
    from anechoic.outputs.point_table import PointTable
    from anechoic.outputs.report.content import MethodReport
    from anechoic.outputs.report.sources import Sources

CampaignT = TypeVar("CampaignT", bound="BaseCampaign")
MeasuredT = TypeVar("MeasuredT", bound="Measured")


class StoredResults(NamedTuple):
    """One campaign's results, for a history.

    ``verdict`` is its ``verdict.json``, or empty if that cannot be read. ``current`` is false if
    its inputs have problems at present, so that these are the results of earlier ones.
    """

    name: str
    datasets: Sequence[Path]
    verdict: Mapping[str, Any]
    current: bool


class ChamberHistory(NamedTuple):
    """``drifts`` has a sentence for the terminal on each campaign that has drifted, by name."""

    dataset: PlainDataset
    figure: Figure
    drifts: Mapping[str, str]


class Method(ABC, Generic[CampaignT, MeasuredT]):
    """A way to validate a site. Its functions are called in the order in which they stand here.

    They run in separate jobs, so a method keeps no state, and imports slow libraries such as
    matplotlib inside the function that needs them. What ``resolve``, ``read`` and ``judge`` return
    is stored between jobs, and may hold only dataclasses, schemas, arrays and built-in values.
    """

    title = ""  # its name in the index, if not that in campaign.yaml
    has_history = False  # whether it has datasets, and implements ``history``

    @property
    @abstractmethod
    def schema(self) -> type[BaseCampaignSpec]:
        """The keys of ``campaign.yaml``. Every file that they name is checksummed and archived."""

    def resolve(self, lab: Lab, campaign: Any) -> tuple[CampaignT, list[Problem]]:
        """Look up what the keys name in the lab folder, such as antennas. No trace is read yet.

        Takes a ``BaseCampaign``. Returns it, or a subclass with more fields, and the problems.
        """
        return campaign, []

    @abstractmethod
    def read(self, lab: Lab, campaign: CampaignT, findings: Findings) -> MeasuredT | None:
        """Read the traces into a subclass of ``Measured``, usually with a ``TraceReader``.

        This is the last function that may open a file, and all bad input must show here: raise
        ``InputError``, or add to ``findings.problems`` to go on. ``findings.notices`` are for the
        terminal only. Returns None for a campaign that has no data yet.

        The chamber models run on ``Measured.sweeps``. With no sweeps there are no model jobs.
        """

    def wants_diagnosis(self, campaign: CampaignT, measured: MeasuredT) -> bool:
        """Whether a run is to diagnose this campaign, which needs sweeps and ``diagnosis_request``.

        This is asked straight after ``read``, so that the other campaigns cost no job.
        """
        return False

    def range_mhz(self, campaign: CampaignT, measured: MeasuredT) -> tuple[float, float] | None:
        """The frequencies that will be judged, or None if the verdict will be "not-applicable".

        This and ``distance_m`` choose the earlier campaign that a report compares with. They are
        asked of all campaigns before any is judged, and must be quick.
        """
        return 0, math.inf

    def distance_m(self, campaign: CampaignT, measured: MeasuredT) -> float | None:
        """The test distance, if the method has one. Campaigns at two distances are not compared."""
        return None

    @abstractmethod
    def judge(self, campaign: CampaignT, measured: MeasuredT) -> Judgement:
        """Compare the data with the limit, and with what a complete validation covers.

        A setup in ``measured.copied`` is judged, but must not count towards a complete set.
        """

    def datasets(self, campaign: CampaignT, measured: MeasuredT) -> Mapping[str, PlainDataset]:
        """For a method with no chamber models: a dataset for each polarization that was measured.

        The keys are "horizontal" and "vertical". Each dataset has the coordinates ``setup`` and
        ``frequency`` in MHz, and NaN where a setup has no value. Shared code adds the format
        version and the provenance. The variables on both coordinates whose ``units`` are "dB" go
        into the CSV table too. ``anechoic verify`` recomputes every variable.
        """
        return {}

    def diagnosis_request(
        self, campaign: CampaignT, measured: MeasuredT, verdict: dict[str, Any], curves: Any
    ) -> Request:
        """What the diagnosis starts from, given ``verdict.json`` and ``Judgement.curves``."""
        raise NotImplementedError("a method that wants a diagnosis must implement this")

    def change(
        self,
        verdict: dict[str, Any],
        curves: Any,
        earlier_verdict: dict[str, Any],
        earlier_curves: Any,
    ) -> str:
        """The change since an earlier campaign of this method, in words; see ``analysis.change``.

        Takes ``verdict.json`` and ``Judgement.curves`` of each. Empty if there is nothing to say.
        """
        return ""

    def figures(self, verdict: dict[str, Any], curves: Any) -> Iterable[tuple[str, Figure]]:
        """The report's figures by name, from ``verdict.json`` and ``Judgement.curves``.

        Each of the method's ``datasets`` needs a figure of its name, which is published beside it.
        """
        return ()

    def point_tables(self, measured: MeasuredT, curves: Any) -> Iterable[PointTable]:
        """Each setup's points for the workbook, from the data and ``Judgement.curves``.

        ``report`` can print their main rows with ``outputs.report.point_rows.point_blocks``.
        """
        return ()

    @abstractmethod
    def report(self, sources: Sources[CampaignT, MeasuredT]) -> MethodReport:
        """The method's part of the first page, and its sections."""

    def history(self, chamber: str, campaigns: Sequence[StoredResults]) -> ChamberHistory:
        """A chamber across its campaigns of this method, from their datasets and verdicts."""
        raise NotImplementedError("a method that sets has_history must implement this")
