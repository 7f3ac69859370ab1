"""A MAGA run's population beside its best plan and the optimum, and one member up close."""

import streamlit as st

from mmirp_app.charts.live.matrix import flagged, matrix_option
from mmirp_app.charts.live.population import members_option, shares_option
from mmirp_app.present.steering import lost_genes
from mmirp_app.ui.common import state
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.state import Loaded
from mmirp_app.ui.common.widgets import live_chart
from mmirp_app.ui.solve.plan_charts import matrix_and_routes, plan_chart
from mmirp_core import Evaluation, evaluate
from mmirp_core.io.labels import money
from mmirp_core.model.gap import ALONE, closes
from mmirp_core.solvers.maga.checkpoint import Checkpoint, SavedMember
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.best_plans import ended_runs
from mmirp_core.store.plan_records import PlanRecords
from mmirp_core.store.records import Run

PROOF_SECONDS = 30


def population_view(loaded: Loaded, run: Run, best: Evaluation | None) -> None:
    with refusals("The population cannot be shown"):
        saved = PlanRecords(state.store(), run.id).read(Checkpoint)
        if saved is None or not saved.members:
            st.info("No population yet." if run.running else "This run has no saved population.")
            return
        saved.check(loaded.instance)
        _genes(loaded, run, saved, best)
        option = members_option(saved.members, loaded.instance.currency)
        place = live_chart(option, "members", 170, selectable=True) or 0
        _member(loaded, saved.members[min(place, len(saved.members) - 1)])


def proof_of(loaded: Loaded) -> Run | None:
    """The last search for the optimum that was started from here."""
    return state.store().run(st.session_state.get(f"proof_{loaded.id}", ""))


def _genes(loaded: Loaded, run: Run, saved: Checkpoint, best: Evaluation | None) -> None:
    instance, optimum = loaded.instance, _optimum(loaded)
    shares = saved.shares(instance)
    option = shares_option(instance, shares)
    left, middle, right = st.columns(3)
    with middle:
        plan_chart(loaded, matrix_option(instance, best, "Best plan"), "best_matrix")
    if optimum:
        lost = shares == ~optimum.visited
        option = flagged(option, lost)
        title = f"Optimum, {money(optimum.cost.total, instance)}"
        with right:
            plan_chart(loaded, matrix_option(instance, optimum, title), "optimum_matrix")
        scope = f" The optimum is {ALONE}." * bool(instance.goes_on)
        st.text(lost_genes(instance, lost, optimum.visited) + scope)
    else:
        with right:
            _offer_proof(loaded, run)
    with left:
        plan_chart(loaded, option, "shares")


def _optimum(loaded: Loaded) -> Evaluation | None:
    bound = state.store().bound(loaded.id)
    for run in reversed(ended_runs(state.store(), loaded.id)) if bound else ():
        if bound and run.cost is not None and closes(bound.value, run.cost):
            checked = state.checked_plan(loaded, run)
            return checked[1] if checked and checked[1].valid else None
    return None


def _offer_proof(loaded: Loaded, run: Run) -> None:
    proof = proof_of(loaded)
    if proof and proof.running:
        st.info("The exact method is looking for the optimum…")
        return
    st.info(
        "The exact method proved no optimum in its time. Try a smaller instance."
        if proof
        else "The optimum appears here once it is proven, which takes a small instance."
    )
    if st.button("Prove the optimum", icon=":material/verified:"):
        # A warm start would wait for the compiler.
        settings = make_settings("exact", PROOF_SECONDS, workers=1, params={"warm_start": False})
        with refusals("The proof was not started"):
            st.query_params.run = run.id  # or the page would turn to the instance's newest run
            st.session_state[f"proof_{loaded.id}"] = state.supervisor().start(loaded.id, settings)
            st.rerun()


def _member(loaded: Loaded, member: SavedMember) -> None:
    instance = loaded.instance

    def checked(each: SavedMember) -> tuple[Evaluation | None, str]:
        evaluation = evaluate(instance, each.plan(instance))
        if not evaluation.valid:
            return None, f"#{each.number}, not valid"
        return evaluation, f"#{each.number}, {money(evaluation.cost.total, instance)}"

    parents = " and ".join(f"#{each.number}" for each in member.parents)
    birth = f"was born in generation {member.born:,}, by {member.origin} of {parents}"
    st.markdown(
        f"**Member #{member.number}** {birth}. Red marks the cells in which a parent differs."
        if parents
        else f"**Member #{member.number}** is of the first population, and has no parents."
    )
    evaluation, name = checked(member)
    matrix_and_routes(loaded, evaluation, (f"Member {name}", "Its routes"), "member")
    for n, (parent, column) in enumerate(zip(member.parents, st.columns(2), strict=False)):
        evaluation, name = checked(parent)
        differs = parent.chromosome(instance) != member.chromosome(instance)
        with column:
            option = flagged(matrix_option(instance, evaluation, f"Parent {name}"), differs)
            plan_chart(loaded, option, f"parent_{n}")
