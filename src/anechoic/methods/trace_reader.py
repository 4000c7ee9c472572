"""Read a method's traces so that the shared checks apply to them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeVar

from anechoic.errors import InputError
from anechoic.files import sha256
from anechoic.ingest.agreement import rounding_step_db
from anechoic.ingest.copies import with_own_copies_marked
from anechoic.ingest.findings import Findings
from anechoic.ingest.measured import Measured, RecordedTrace
from anechoic.ingest.trace_cache import LoadedTrace, TraceCache
from anechoic.lab.campaign import BaseCampaign
from anechoic.lab.values import Source
from anechoic.notices import merged

MeasuredT = TypeVar("MeasuredT", bound=Measured)


class TraceReader:
    """Reads traces in any of the supported formats, and then builds the campaign's ``Measured``.

    It keeps the readers' notices, which may qualify a pass, and each trace's numbers, by which
    copies are recognised. A method adds notices of its own to ``findings.notices``.
    """

    def __init__(self, campaign: BaseCampaign) -> None:
        self.findings = Findings()
        self._campaign = campaign
        self.cache = TraceCache(self.findings)
        self._traces: list[RecordedTrace] = []

    def read(
        self,
        setup: str,
        *sources: Source,
        band: str = "",
        shared: bool = False,
        copy_allowed: bool | None = None,
    ) -> list[LoadedTrace]:
        """The traces of one setup, or of one of its antenna bands.

        One that cannot be read is left out here, and ``measured`` raises its problem.
        A trace with the numbers of another is refused as a copy, unless it is ``shared``, as a
        reference level may be. Pass ``copy_allowed`` if the method has the key ``allow``.
        """
        traces = []
        for source in sources:
            with self.findings.collecting():
                traces.append(self.load(source))
        self.record(setup, traces, band=band, shared=shared, copy_allowed=copy_allowed)
        return traces

    def record(
        self,
        setup: str,
        traces: Sequence[LoadedTrace],
        *,
        band: str = "",
        shared: bool = False,
        copy_allowed: bool | None = None,
    ) -> None:
        """Keep traces from ``load`` for the search for copies. ``read`` does both steps."""
        self._traces += [
            RecordedTrace(
                setup=setup,
                band=band,
                role="direct" if shared else "site",
                file=str(trace.file),
                name=trace.name,
                origin="|".join(map(str, trace.origin[:3])),
                frequency_mhz=trace.frequency_mhz,
                value_db=trace.value_db,
                step_db=rounding_step_db(trace.value_db),
                copy_allowed=copy_allowed,
                distinct=True,
            )
            for trace in traces
        ]

    def load(self, source: Source) -> LoadedTrace:
        """One trace. A second value at a frequency would go unjudged, so it is refused."""
        self.cache.occurrences = 1
        trace = self.cache.read(source, "site")
        if self.cache.occurrences > 1:
            what = "A frequency is repeated with different values"
            raise trace.error(what, "Say which value stands, with 'repeated: first' or 'last'")
        return trace

    def measured(self, kind: type[MeasuredT], **fields: Any) -> MeasuredT:
        """An instance of the method's own subclass of ``Measured``, with its own ``fields``.

        Raises ``InputError`` with the problems of every trace that could not be read.
        """
        if self.findings.problems:
            raise InputError(*merged(self.findings.problems))
        campaign, spec = self._campaign, self._campaign.spec
        measured = kind(
            campaign=campaign.name,
            chamber=campaign.chamber.name,
            date=spec.date.isoformat() if spec.date else None,
            simulated=spec.simulated,
            room=campaign.chamber.description,
            sweeps=(),  # and so no chamber model runs, nor needs the next two uncertainties
            instrument_db=0.0,
            position_m=0.0,
            inputs=dict(sorted((name, sha256(path)) for path, name in campaign.file_names.items())),
            data_notices=tuple(dict.fromkeys(self.findings.notices)),
            model_notices=tuple(campaign.notices),
            traces=tuple(self._traces),
            **fields,
        )
        return with_own_copies_marked(measured)  # type: ignore[return-value]
