"""How long each case is searched, and how often."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field, with_config

from mmirp_core.model import schema
from mmirp_core.model.instance import Instance
from mmirp_core.model.schema import NO_EXTRAS, Positive, Whole

DEFAULT_SECONDS, MOST_SEEDS = 4.0, 10


def usual_seconds(instance: Instance, seconds: float = DEFAULT_SECONDS) -> float:
    """`seconds` suits a small instance. A larger one needs longer to repair a plan."""
    count = len(instance.customers)
    return seconds * (1 if count <= 50 else 2.5 if count <= 250 else 5 if count <= 500 else 7.5)


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class Effort:
    time_limit: Positive | None = None
    generations: Annotated[Whole, Field(ge=0)] | None = None
    seeds: Annotated[Whole, Field(ge=1, le=MOST_SEEDS)] = 1

    @classmethod
    def of(cls, time_limit: Any = None, generations: Any = None, seeds: Any = 1) -> "Effort":
        if time_limit is None and generations is None:
            time_limit = DEFAULT_SECONDS
        fields = {"time_limit": time_limit, "generations": generations, "seeds": seeds}
        return schema.build(cls, fields, {}, [])

    @property
    def each_seed(self) -> range:
        return range(1, self.seeds + 1)

    def limits(self) -> dict[str, Any]:
        """As arguments of `solve`."""
        return {"time_limit": self.time_limit, "generations": self.generations}

    def covers(self, other: "Effort") -> bool:
        """Whether a search under these limits goes at least as far as one under the other's."""
        pairs = zip(self.limits().values(), other.limits().values(), strict=True)
        return all(own is None or (theirs is not None and theirs <= own) for own, theirs in pairs)
