"""The paper's measures for each instance. None stands for a blank."""

from dataclasses import dataclass
from statistics import fmean

from mmirp_core.cases.studies.design import EXACT
from mmirp_core.cases.studies.instances import StudyInstance
from mmirp_core.cases.studies.study import Study
from mmirp_core.model.gap import closes

SAME = 1e-9  # costs this close, relatively, differ only by rounding


@dataclass(frozen=True)
class InstanceMeasures:
    instance: StudyInstance
    lower: float | None
    # By method. The mean is blank unless every seed has a plan: lucky ones alone would flatter it.
    cost: dict[str, float | None]
    best: dict[str, float | None]
    seconds: dict[str, float | None]
    notes: list[str]

    @property
    def upper(self) -> float | None:
        return self.cost.get(EXACT)

    @property
    def difficulty(self) -> float | None:
        return percent_above(self.upper, self.lower)

    @property
    def proven(self) -> bool:
        return self.lower is not None and self.upper is not None and closes(self.lower, self.upper)

    def closeness(self, method: str) -> float | None:
        return percent_above(self.cost[method], self.lower)

    def saving(self, method: str) -> float | None:
        return percent_above(self.upper, self.cost[method])


def difference(first: float, second: float) -> float:
    return 0.0 if abs(first - second) <= SAME * max(abs(first), abs(second)) else first - second


def percent_above(first: float | None, second: float | None) -> float | None:
    """(first − second) ÷ first, in per cent: the form of all three measures."""
    if first is None or second is None:
        return None
    if not (gap := difference(first, second)):
        return 0.0
    return 100 * gap / first if first else None


def rows(study: Study) -> list[InstanceMeasures]:
    return [_row(study, entry) for entry in study.design.instances]


def by_difficulty(unranked: list[InstanceMeasures]) -> list[InstanceMeasures]:
    """Easiest first. Then come the instances with only a lower bound, and those with none."""

    def rank(row: InstanceMeasures) -> tuple[bool, bool, float, int]:
        hardness = round(row.difficulty or 0, 2)
        return row.difficulty is None, row.lower is None, hardness, row.instance.customers

    return sorted(unranked, key=rank)


def _row(study: Study, entry: StudyInstance) -> InstanceMeasures:
    design = study.design
    judge = study.result(design.trials_of(entry, EXACT)[0])
    row = InstanceMeasures(entry, judge.lower_bound if judge else None, {}, {}, {}, [])
    for method in design.methods:
        trials = design.trials_of(entry, method)
        results = [result for trial in trials if (result := study.result(trial))]
        costs = [result.cost for result in results if result.cost is not None]
        row.cost[method] = fmean(costs) if len(costs) == len(trials) else None
        row.best[method] = min(costs, default=None)
        row.seconds[method] = fmean(result.seconds for result in results) if results else None
        causes = [result.no_plan for result in results if result.no_plan]
        causes += filter(None, map(study.failure, trials))
        if causes:
            share = f" ({len(causes)} of {len(trials)} seeds)" if len(trials) > 1 else ""
            row.notes.append(f"{method}{share}: {causes[0].rstrip('.')}.")
    return row
