"""A plan that no solve of its own made, such as an edited one, as a run that pages can open."""

from collections.abc import Sequence

from mmirp_core.model.errors import InputError
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.given_up import runs_short
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.solvers.settings import Settings
from mmirp_core.store.database import Store
from mmirp_core.store.records import CurvePoint, Run, RunEnding


def keep_plan(
    store: Store, instance: Instance, plan: Plan, settings: Settings, notes: Sequence[str]
) -> Run:
    """Keeping it twice in a row makes one run. `settings` serve if it is continued."""
    evaluation = evaluate(instance, plan)
    if not evaluation.valid:
        raise InputError(f"the plan is not valid in {evaluation.violations[0].worded(instance)}")
    instance_id = store.add_instance(instance)
    run = store.latest_run(instance_id)
    if run and list(run.outcome.notes) == list(notes) and store.plan(run.id) == plan:
        return run
    run_id = store.add_run(instance_id, settings)
    end = CurvePoint(0, 0, 1, evaluation.cost.total, None, None, None, None, later=evaluation.later)
    store.record(run_id, [end], plan)
    if runs_short(instance, evaluation):
        store.mark_short(run_id)
    store.end(run_id, "finished", RunEnding(notes=notes, kept=True))
    run = store.run(run_id)
    assert run
    return run
