"""The list of runs, a page at a time, and what can be done with one."""

import time

import streamlit as st

from mmirp_app.ui.common import state
from mmirp_app.ui.common.frame import SOLVE, switch_to
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.run_status import listed_badge, method_of, outcome, page_of, provenance
from mmirp_app.ui.common.state import View
from mmirp_app.ui.history.paging import ROWS_A_PAGE, rows_before, search_box
from mmirp_app.ui.solve.settings_form import solve_or_watch
from mmirp_core.io.labels import as_markdown, counted, shortened
from mmirp_core.model.amounts import in_currency
from mmirp_core.model.own_rules import NAME_SUFFIX
from mmirp_core.solvers.settings import PARAMETERS
from mmirp_core.store.records import LONGEST_NAME, Run, RunFilter


@state.naming_damage()
def run_list(view: View) -> None:
    store, asking = state.store(), False
    if not store.count_runs():
        st.info(
            "There is no run yet. Every solve is kept here with its instance, settings and best "
            "plan, also after a restart."
        )
        solve_or_watch(view)
        return
    bar = st.container(horizontal=True, vertical_alignment="center")
    with bar:
        text = search_box("Search by run or instance name", "history_search")
    own = bar.toggle("Only the loaded instance", key="history_own")
    among = RunFilter(text, view.loaded.id if own else None)
    count = store.count_runs(among)
    bar.space("stretch")
    bar.caption(counted(count, "run"), width="content")
    if not count:
        st.info("No run matches. Clear the search, or include the other instances.")
        return
    if count > 1 and bar.button("Delete these", icon=":material/delete:", type="tertiary"):
        _delete_many(view, among, time.time(), count)
        asking = True
    problems, rows = st.container(), st.container(gap="xsmall")
    runs = store.recent_runs(ROWS_A_PAGE, rows_before(count, f"history_page_{among}"), among)
    for run in runs:
        with rows:
            action = _row(run)
        if action == "continue":
            with problems, refusals("The run was not continued"):
                run_id = state.supervisor().resume(run.id)
                switch_to(SOLVE, {"run": run_id})
        elif action == "details":
            _details(view, run)
            asking = True
    if not asking and (running := [run for run in runs if run.running]):  # or a dialog would shut
        _redraw_when_one_ends(running)


def _row(run: Run) -> str | None:
    """Says which button was pressed."""
    with st.container(border=True, key=f"run_{run.id}"):
        about, standing, actions = st.columns([4.6, 2.3, 3.4], vertical_alignment="center")
    with about.container(gap=None):
        name = shortened(run.instance_name, 24 if run.name else 56)
        if run.name.endswith(f": {run.instance_name.removesuffix(NAME_SUFFIX)}"):  # a morning's
            st.text(shortened(run.name, 60))
        else:
            st.text(f"{shortened(run.name, 34)} · {name}" if run.name else name)
        st.markdown(f":small[:gray[{provenance(run)}{', continued' * run.has_start}]]")
    cost = "" if run.cost is None else as_markdown(in_currency(run.cost, run.currency))
    standing.markdown(listed_badge(run) + (cost and f" &nbsp; Cost **{cost}**"))
    with actions.container(horizontal=True, horizontal_alignment="right", gap="xsmall"):
        if st.button("Open", key=f"open_{run.id}"):
            switch_to(page_of(run), {"run": run.id})
        if run.running:
            stop, key = state.supervisor().stop, f"stop_{run.id}"
            st.button("Stop", key=key, on_click=stop, args=(run.id,), disabled=run.stop_requested)
        elif st.button("Continue" if run.plan_revision else "Try again", key=f"continue_{run.id}"):
            return "continue"
        return "details" if st.button("Details", key=f"details_{run.id}") else None


@st.dialog("Run", width="medium", on_dismiss="rerun")
def _details(view: View, run: Run) -> None:
    with st.form("name", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Name", run.name, max_chars=LONGEST_NAME, key=f"name_{run.id}")
        if st.form_submit_button("Save", type="primary"):
            state.store().rename(run.id, name)
            st.rerun()
    labels, values = st.columns([1, 2])
    facts = _facts(run)
    labels.text("\n".join(facts))
    values.text("\n".join(facts.values()))
    outcome(run)
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.popover("Delete this run", icon=":material/delete:", disabled=run.running):
            if st.button("Yes, delete it", type="primary"):
                _delete(view, [run.id])
        st.caption(
            "Stop it first."
            if run.running
            else "For good, with its plan and its days in Weeks. Its instance stays."
        )


@st.dialog("Delete runs", on_dismiss="rerun")
def _delete_many(view: View, among: RunFilter, asked_at: float, count: int) -> None:
    """A run that has begun since `asked_at` was not among those counted."""
    st.markdown(
        f"This deletes **{counted(count, 'run')}** for good, with their plans and their days in "
        "Weeks. Their instances stay, and so does a run that has not ended."
    )
    if st.button(f"Delete {counted(count, 'run')}", type="primary", icon=":material/delete:"):
        runs = state.store().recent_runs(among=among)
        _delete(view, [run.id for run in runs if run.created_at <= asked_at])


def _delete(view: View, run_ids: list[str]) -> None:
    state.store().delete_runs(run_ids)
    if st.query_params.get("run") in run_ids:
        st.query_params.from_dict({"instance": view.loaded.id})
    st.rerun()


def _facts(run: Run) -> dict[str, str]:
    settings = run.settings
    facts = {
        "Instance": shortened(run.instance_name, 56),
        "Method": method_of(run).label,
        "Started from": "an earlier plan" if run.has_start else "no plan",
        "Seed": settings["seed"],
        "Time limit": f"{settings['time_limit']:g} s" if settings["time_limit"] else None,
        "Generation limit": settings["generations"],
        "Workers": (settings["workers"] or "automatic") if method_of(run).parallel else 1,
        **{PARAMETERS[k].label: v for k, v in settings["params"].items() if k in PARAMETERS},
        **({"Steered": counted(len(run.steering), "time")} if run.steering else {}),
        "mmirp version": shortened(run.product_version),
    }
    if run.outcome.kept:
        facts = {label: facts[label] for label in ("Instance", "mmirp version")}
    return {label: "none" if value is None else str(value) for label, value in facts.items()}


@st.fragment(run_every=2)
def _redraw_when_one_ends(drawn: list[Run]) -> None:
    now = (state.fresh_run(run.id) for run in drawn)
    if not all(run and run.running for run in now):
        st.rerun()
