"""A steered run in words."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mmirp_core import Instance
from mmirp_core.io.labels import counted, shortened
from mmirp_core.model.arrays import Flags
from mmirp_core.model.periods import period_titles
from mmirp_core.solvers.settings import METHODS, PARAMETERS
from mmirp_core.solvers.steering import Changes
from mmirp_core.store.records import Run

MOST_NAMED = 4


def changes_made(run: Run) -> list[str]:
    """In order. Those that the search has yet to take come last."""
    made = [f"after generation {when:,}: {_worded(what)}" for when, what in run.steering.items()]
    waiting = run.asked and not run.ended
    return made + [f"from the next generation: {_worded(run.asked)}"] * bool(waiting)


def _worded(changes: Changes) -> str:
    return ", ".join(f"{PARAMETERS[name].label.lower()} {value}" for name, value in changes.items())


def python_call(settings: Mapping[str, Any], run: Run) -> str:
    usual = vars(METHODS["maga"].defaults)
    params = {name: value for name, value in settings["params"].items() if value != usual[name]}
    keywords = {name: settings[name] for name in ("generations", "seed")}
    keywords |= {name: x for name, x in (("params", params), ("steering", run.steering)) if x}
    stated = ", ".join(f"{name}={value!r}" for name, value in keywords.items())
    return f"mmirp.solve(instance, 'maga', {stated})"


def lost_genes(instance: Instance, lost: Flags, optimum: Flags) -> str:
    if not lost.any():
        return "Each of the optimum's genes is in some member."
    titles = period_titles(instance)
    named = [
        f"{'a' if optimum[i, t] else 'no'} visit to {shortened(instance.customers[i].id, 24)} "
        f"in {titles[t]}"
        for i, t in np.argwhere(lost)[:MOST_NAMED]
    ]
    more = [f"and {lost.sum() - MOST_NAMED:,} more"] * int(lost.sum() > MOST_NAMED)
    genes = counted(int(lost.sum()), "gene")
    return f"The population lacks {genes} of the optimum (red): {'; '.join(named + more)}."
