"""A search between two generations, as plain data: all that it needs to go on, or to be shown."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from mmirp_core.model.arrays import Floats
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.model.schema import Whole
from mmirp_core.solvers.maga.chromosome import Chromosome, quantities
from mmirp_core.solvers.plans import assemble_plan
from mmirp_core.solvers.search import Operator

_Index = Annotated[int, Field(ge=0, lt=2**53)]
_Size = Annotated[float, Field(ge=0, allow_inf_nan=False)]
_Rate = Annotated[float, Field(ge=0, le=1)]


@dataclass(frozen=True)
class SavedMember:
    number: Whole
    born: _Index
    origin: Operator
    fitness: _Size
    # By period: the cost, and each vehicle with its tour. Routing afresh would take long.
    routings: tuple[tuple[_Size, list[tuple[_Index, tuple[_Index, ...]]]], ...]
    parents: tuple["SavedMember", ...]

    @property
    def trips(self) -> list[tuple[int, int, tuple[int, ...]]]:
        return [(t, k, tour) for t, (_, trips) in enumerate(self.routings) for k, tour in trips]

    def chromosome(self, instance: Instance) -> Chromosome:
        matrix = np.zeros((len(instance.customers), instance.periods), dtype=bool)
        for t, _, tour in self.trips:
            matrix[tour, t] = True
        return matrix

    def plan(self, instance: Instance) -> Plan:
        units = quantities(instance.arrays, self.chromosome(instance))
        return assemble_plan(instance, self.trips, units)

    def fits(self, instance: Instance) -> bool:
        return len(self.routings) == instance.periods and all(
            k < len(instance.vehicles) and tour and max(tour) < len(instance.customers)
            for _, k, tour in self.trips
        )


@dataclass(frozen=True)
class Checkpoint:
    generation: _Index
    seconds: _Size
    crossover_rate: _Rate
    mutation_rate: _Rate
    births: _Index
    rng: dict[str, Any]  # the state of NumPy's generator
    members: tuple[SavedMember, ...]  # the cheapest first
    best: SavedMember | None  # it may have died

    def check(self, instance: Instance) -> None:
        """It is read from a file, which may have come with someone else's workspace."""
        known = (*self.members, *filter(None, [self.best]))
        if not all(each.fits(instance) for member in known for each in (member, *member.parents)):
            raise InputError("its saved population is not of this instance")
        try:
            np.random.default_rng().bit_generator.state = self.rng
        except (KeyError, OverflowError, TypeError, ValueError):
            raise InputError("its saved population is damaged") from None

    def shares(self, instance: Instance) -> Floats:
        """N, T: the share of members that visit."""
        return np.asarray(np.mean([each.chromosome(instance) for each in self.members], axis=0))
