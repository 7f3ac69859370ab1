"""Scenarios, or the points of a sweep, as one DataFrame."""

from collections.abc import Sequence

import pandas as pd

from mmirp_core.cases.case import Case
from mmirp_core.cases.comparison import MEASURES
from mmirp_core.cases.outcome import difference
from mmirp_core.cases.sweeps.sweep import Sweep


def cases_frame(cases: Sequence[Case] | Sweep) -> pd.DataFrame:
    """A row for each case. A list also has the `change` from its first; a sweep has its values."""
    outcomes = [case.outcome for case in (cases.cases if isinstance(cases, Sweep) else cases)]
    numbers = {
        **{name: [o.figures and getattr(o.figures, name) for o in outcomes] for name in MEASURES},
        "spread": [o.spread for o in outcomes],
        "noise": [o.long_run and o.long_run.noise for o in outcomes],
        "least_shortage": [o.shortfall and o.shortfall.unmet for o in outcomes],
        # Apart, so that the least `total` is never one that falls short.
        "short_total": [o.shortfall and o.shown and o.shown.total for o in outcomes],
    }
    frame = pd.DataFrame(numbers, dtype="float64")
    frame.insert(0, "name", [o.name for o in outcomes])
    frame.insert(1, "status", [o.status for o in outcomes])
    frame["cause"] = [" ".join(o.causes) for o in outcomes]
    if isinstance(cases, Sweep):
        places = cases.design.places()
        for n, axis in enumerate(cases.design.axes):
            frame.insert(1 + n, ("x", "y")[n], [axis.values[place[n]] for place in places])
    else:
        found = (difference(outcome, outcomes[0]) for outcome in outcomes)
        frame.insert(3, "change", pd.Series([d and d.amount for d in found], dtype="float64"))
    return frame
