"""A toy validation method: in both polarizations, a trace must be flat within a limit."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from anechoic.analysis.verdict import Judgement
from anechoic.ingest.measured import Measured
from anechoic.lab.campaign_spec import BaseCampaignSpec
from anechoic.lab.spec import Spec
from anechoic.lab.values import Polarization, Source
from anechoic.methods.interface import Method
from anechoic.methods.trace_reader import TraceReader
from anechoic.outputs.report import content


class FlatnessSetup(Spec):
    name: str
    polarization: Polarization
    trace: Source  # a file's name, or `file` with `column`, `sheet` and so on


class FlatnessSpec(BaseCampaignSpec):
    limit_db: float = Field(3.0, gt=0)
    setups: tuple[FlatnessSetup, ...] = Field(min_length=1)


@dataclass(frozen=True, eq=False, kw_only=True)
class FlatnessMeasured(Measured):
    levels: dict[str, tuple[np.ndarray, np.ndarray]]  # MHz and dB, by setup


class Flatness(Method):
    schema = FlatnessSpec

    def read(self, lab, campaign, findings):
        reader, levels = TraceReader(campaign), {}
        for index, setup in enumerate(campaign.spec.setups):
            if setup.name in levels:
                place = ("setups", index, "name")
                findings.problems.append(campaign.problem(place, "This name is taken", "Change it"))
            for trace in reader.read(setup.name, setup.trace):
                levels[setup.name] = trace.frequency_mhz, trace.value_db
        return reader.measured(FlatnessMeasured, levels=levels)

    def judge(self, campaign, measured):
        ripple_db = {name: round(float(np.ptp(db)), 2) for name, (_, db) in measured.levels.items()}
        worst_db, limit_db = max(ripple_db.values()), campaign.spec.limit_db
        copies = {setup for setup, _ in measured.copied}
        covered = {s.polarization for s in campaign.spec.setups if s.name not in copies}
        return Judgement(
            failed=worst_db > limit_db,
            complete=len(covered) == 2,
            relaxed=limit_db > 3,
            range_mhz=(0, np.inf),
            worst_db=worst_db,
            answer=f"The ripple is {'outside' if worst_db > limit_db else 'within'} the limit.",
            headline=f"ripple {worst_db:.2f} dB",
            summary=f"The largest ripple is {worst_db:.2f} dB, and the limit is {limit_db:g} dB.",
            points={"setup": list(ripple_db), "ripple_db": list(ripple_db.values())},
            details={"worst_ripple_db": worst_db},
            curves=measured.levels,
        )

    def figures(self, verdict, curves):
        from anechoic.outputs.figures import style  # slow to import, so only here

        figure = style.new_figure(3.0, "Levels", "", simulated=verdict["simulated"])
        axes = figure.add_axes((0.1, 0.2, 0.85, 0.6), xlabel="Frequency (MHz)", ylabel="dB")
        for frequency_mhz, level_db in curves.values():
            axes.plot(frequency_mhz, level_db)
        yield "levels", figure

    def report(self, sources):
        from anechoic.outputs.report import site

        rows = [[name, f"{np.ptp(db):.2f}"] for name, (_, db) in sources.curves.items()]
        return content.MethodReport(
            method="Flatness of the received level",
            front=sources.figure("levels", "The level of each setup."),
            sections={
                "The site": site.description(sources),
                "Ripple": [content.table(["Setup", "Ripple (dB)"], "tn", rows)],
            },
        )
