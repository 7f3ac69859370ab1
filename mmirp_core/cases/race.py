"""Several settings of a GA on one instance, in this process, so that they may hold functions."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import pandas as pd

from mmirp_core.cases.effort import Effort
from mmirp_core.cases.studies.named import GaSettings
from mmirp_core.model.errors import faults_of
from mmirp_core.model.instance import Instance
from mmirp_core.model.wording import quoted
from mmirp_core.solvers.search import Progress
from mmirp_core.solvers.solve import solve

MEASURES = ("generation", "seconds", "best", "mean", "diversity", "crossover_rate", "mutation_rate")


def race(
    instance: Instance, entrants: Mapping[str, Mapping[str, Any]], effort: Effort
) -> pd.DataFrame:
    """A row for each entrant's `name`, `seed` and `generation`, with the measures of `Progress`.

    An entrant is the parameters in which it departs from MAGA's defaults. It may also have a
    `method` and `steering`.
    """
    named, rows = {}, []
    for name, values in entrants.items():
        with faults_of(f"the entrant {quoted(name)}"):
            named[name] = GaSettings.of(values)
    # Seed by seed, so that a faulty operator shows soon, and a busy spell slows all alike.
    for seed, (name, settings) in product(effort.each_seed, named.items()):
        reports: list[Progress] = []
        solve(
            instance, **settings.arguments(**effort.limits()), seed=seed, on_progress=reports.append
        )
        latest = {report.generation: report for report in reports}
        rows += [(name, seed, *(getattr(r, each) for each in MEASURES)) for r in latest.values()]
    return pd.DataFrame(rows, columns=["name", "seed", *MEASURES])
