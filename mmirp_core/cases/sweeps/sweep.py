"""A sweep as far as it has got."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from mmirp_core.cases.case import SHORTAGE, Case
from mmirp_core.cases.choosing import best_choices, by_scenario
from mmirp_core.cases.designs import Asked, Tally
from mmirp_core.cases.outcome import Outcome
from mmirp_core.cases.plan_pool import Partners
from mmirp_core.cases.scenarios.scenario import digest
from mmirp_core.cases.sweeps.design import Place, SweepDesign
from mmirp_core.model.instance import Instance


@dataclass(frozen=True)
class Sweep(Tally):
    design: SweepDesign
    tried: Sequence[Case]  # each choice of each point, as `design.cases` lists them

    @cached_property
    def cases(self) -> list[Case]:
        """The best choice of each point, in the order of `design.places()`."""
        return best_choices(self.tried)

    def today(self, base: Instance) -> Case | None:
        """The point that changes nothing, if there is one."""
        own = digest(base)
        return next((case for case in self.cases if case.key == own), None)

    def points(self) -> dict[Place, Case]:
        return dict(zip(self.design.places(), self.cases, strict=True))

    def outcomes(self) -> dict[Place, Outcome]:
        return {place: case.outcome for place, case in self.points().items()}

    def asked(self) -> list[Asked]:
        return [
            Asked(
                f"{case.scenario.name}, {'least shortage' if n == SHORTAGE else f'repeat {n}'}",
                n not in case.lacking(self.design.effort),
                case.findings.failures.get(n),
            )
            for case in {case.key: case for case in self.tried}.values()
            for n in case.searches(self.design.effort)
        ]

    def partners(self) -> Partners:
        """Neighbours trade their plans, unless it is the search that is measured."""
        groups = zip(self.design.places(), by_scenario(self.tried), strict=True)
        keys = {place: [case.key for case in group] for place, group in groups}
        near = defaultdict[str, list[str]](list)
        for place, own in () if self.design.of_search else keys.items():
            for key, other in itertools.product(own, [place, *self.design.neighbours(place)]):
                near[key] += keys[other]
        return near.__getitem__
