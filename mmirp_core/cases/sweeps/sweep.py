"""A sweep as far as it has got."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from mmirp_core.cases.case import SHORTAGE, Case
from mmirp_core.cases.outcome import Outcome
from mmirp_core.cases.plan_pool import Partners
from mmirp_core.cases.sweeps.design import Place, SweepDesign


@dataclass(frozen=True)
class Sweep:
    design: SweepDesign
    cases: Sequence[Case]  # in the order of `design.places()`

    def points(self) -> dict[Place, Case]:
        return dict(zip(self.design.places(), self.cases, strict=True))

    def outcomes(self) -> dict[Place, Outcome]:
        return {place: case.outcome for place, case in self.points().items()}

    @property
    def finished(self) -> bool:
        return not any(case.lacking(self.design.effort) for case in self.cases)

    def progress(self) -> tuple[int, int]:
        """The searches that have run, and all of them."""
        effort, cases = self.design.effort, {case.key: case for case in self.cases}.values()
        total = sum(len(case.searches(effort)) for case in cases)
        return total - sum(len(case.lacking(effort)) for case in cases), total

    def failures(self) -> list[str]:
        return [
            f"{case.scenario.name}, {'least shortage' if n == SHORTAGE else f'repeat {n}'}: {why}"
            for case in self.cases
            for n, why in case.findings.failures.items()
            if n in case.lacking(self.design.effort)
        ]

    def partners(self) -> Partners:
        """Neighbours trade their plans, unless it is the search that is measured."""
        keys = {place: case.key for place, case in self.points().items()}
        near = defaultdict[str, list[str]](list)
        for place, key in () if self.design.of_search else keys.items():
            near[key] += [keys[other] for other in self.design.neighbours(place)]
        return near.__getitem__
