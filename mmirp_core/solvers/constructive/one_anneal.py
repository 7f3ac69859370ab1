"""One short anneal of the hybrid, with no population: for the many periods of a large firm."""

import numpy as np

from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.instance import Instance
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Plan
from mmirp_core.solvers import warmup
from mmirp_core.solvers.hybrid.annealer import Annealer
from mmirp_core.solvers.hybrid.bundling import bundled
from mmirp_core.solvers.hybrid.education import Education
from mmirp_core.solvers.hybrid.incumbent import plan_of
from mmirp_core.solvers.hybrid.individual import Cooling
from mmirp_core.solvers.hybrid.operators import Operators
from mmirp_core.solvers.hybrid.problem import make_problem
from mmirp_core.solvers.hybrid.scales import scales_of
from mmirp_core.solvers.hybrid.warm_start import draft_from
from mmirp_core.solvers.least_shortage import least_shortage
from mmirp_core.solvers.plans import trimmed
from mmirp_core.solvers.search import Result, Search
from mmirp_core.solvers.settings import make_settings

LEAST_STEPS, STEPS_PER_STOP = 6_000, 25
CHOOSING_STEPS = 50_000  # at least, where it also has to choose who gets less
HOT, COLD = 1.5, 0.05  # in detours


def one_anneal(
    instance: Instance, start: Plan | None = None, allow_shortage: bool = False
) -> Result:
    """As `solve`. It counts steps and not seconds, so that its plan repeats."""
    warmup.load_kernels()
    search = Search(instance, make_settings(generations=0), start)
    return least_shortage(search, _run) if allow_shortage else _run(search)


def _run(search: Search) -> Result:
    instance, start = search.instance, search.start
    if causes := infeasibility_causes(instance):
        raise NoPlanError("infeasible", causes)
    in_full = make_problem(instance.arrays)
    problem = bundled(in_full)
    scales = scales_of(problem)
    if start:
        search.offer(start)
        draft = draft_from(instance.arrays, problem, start)
    else:
        draft = Operators(problem, scales, np.random.default_rng(1)).first()
    stops, steps = (
        len(instance.customers),
        CHOOSING_STEPS if instance.least_shortage else LEAST_STEPS,
    )
    if "window" in instance.rules:  # the first plan is then the more tangled, the larger it is
        cooling = Cooling(steps + stops**2 // 3, 3 * HOT, COLD)
    else:
        cooling = Cooling(steps + STEPS_PER_STOP * stops, HOT, COLD)
    if found := Education(draft, cooling, scales.strict, 1, whole=True)(Annealer(problem, scales)):
        plan = plan_of(instance, in_full, found.best)
        if not search.offer(plan).valid and instance.least_shortage:
            search.offer(trimmed(instance, plan))
    return search.result()
