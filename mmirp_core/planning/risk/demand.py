"""Seeded demand paths around an instance's demand, which is taken as their mean."""

import enum
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, with_config

from mmirp_core.model import schema
from mmirp_core.model.arrays import Floats
from mmirp_core.model.schema import NO_EXTRAS, Whole

LEAST_PATHS, MOST_PATHS = 100, 100_000
LEAST_SPREAD, MOST_SPREAD = 1, 200
MOST_DRAWS_AT_ONCE = 1_000_000


class Stream(enum.IntEnum):
    """Paths of one seed that share nothing."""

    STRESS = 0
    SIZING = 1  # buffers are fitted to these
    CHECK = 2  # and judged on these
    BACKTEST = 3


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class Uncertainty:
    distribution: Literal["gamma", "poisson"] = "gamma"
    # For gamma: the standard deviation, in percent of the mean.
    spread: Annotated[float, Field(ge=LEAST_SPREAD, le=MOST_SPREAD, allow_inf_nan=False)] = 20.0
    paths: Annotated[Whole, Field(ge=LEAST_PATHS, le=MOST_PATHS)] = 10_000
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = 1

    @classmethod
    def of(cls, **fields: Any) -> "Uncertainty":
        return schema.build(cls, fields, {}, [])

    def worded(self) -> str:
        how = "comes in a few whole units, which vary by chance around its forecast"
        if self.distribution == "gamma":
            how = f"varies around its forecast, typically by {self.spread:g}% of it"
        return (
            f"Each customer's demand for each product and period {how}, "
            "whatever the others do. The plan is driven as it stands. A shortfall is lost, not "
            "made up later. What no longer fits a tank or storage goes back with the vehicle."
        )

    def variance(self, mean: Floats) -> Floats:
        return mean if self.distribution == "poisson" else (mean * self.spread / 100) ** 2

    def batches(self, mean: Floats, customer: int, stream: Stream) -> Iterator[Floats]:
        """For a `mean` of shape T, P, arrays of shape T, P, paths that together hold all paths.

        A customer's paths depend on no plan and no other customer, so plans meet the same demand.
        """
        rng = np.random.default_rng([self.seed, stream, customer])
        size = max(MOST_DRAWS_AT_ONCE // mean.size, 1)
        for first in range(0, self.paths, size):
            yield self._drawn(rng, mean, min(size, self.paths - first))

    def path(self, mean: Floats, number: int) -> Floats:
        """One path for all customers, in the shape of `mean`."""
        rng = np.random.default_rng([self.seed, Stream.BACKTEST, number])
        return self._drawn(rng, mean, 1)[..., 0].round(6)

    def _drawn(self, rng: np.random.Generator, mean: Floats, paths: int) -> Floats:
        if self.distribution == "poisson":
            return rng.poisson(mean[..., None], (*mean.shape, paths)).astype(float)
        k = (100 / self.spread) ** 2
        return rng.standard_gamma(k, (*mean.shape, paths)) * (mean / k)[..., None]
