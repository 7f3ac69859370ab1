"""The way on from "no plan": one button for the least shortage, and the ranking of customers."""

import pandas as pd
import streamlit as st

from mmirp_app.ui.common import state
from mmirp_app.ui.common.frame import SOLVE, switch_to
from mmirp_app.ui.common.messages import refusals
from mmirp_core import Instance
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.shortage import VISIT_RULES, allowing_shortage, shortage_may_help
from mmirp_core.model.variants import with_customers
from mmirp_core.solvers.settings import DEFAULT_TIME_LIMIT, make_settings
from mmirp_core.store.plan_records import PlanRecords, Replan
from mmirp_core.store.records import Run

LABEL = "Plan the least shortage"
LOWEST_PRIORITY, HIGHEST_PRIORITY = 0.01, 100.0


def offer_least_shortage(subject: str | Instance, run: Run | None = None) -> None:
    """For an instance that has no plan, or a run of it that found none.

    `subject` is a stored instance's id, or an instance that is stored only on the click.
    """
    if isinstance(subject, str):
        instance, name = _unless_hopeless(str(state.store().folder), subject), subject
    else:  # other customers must not inherit a ranking
        instance = subject if shortage_may_help(subject) else None
        name = str(hash(tuple(customer.id for customer in subject.customers)))
    if instance is None:
        return
    again = bool(instance.least_shortage)
    if again and not instance.rules & VISIT_RULES:
        return
    key = f"shortage_{run.id if run else name}"
    with st.container(horizontal=True, vertical_alignment="center"):
        label = LABEL + ", without required visits" * again
        clicked = st.button(label, key, type="primary", icon=":material/water_drop:")
        with st.popover("Rank customers", icon=":material/format_list_numbered:"):
            priorities = _ranking(instance, key)
        st.caption("Delivers as much as the fleet can, and says who runs out.")
    if clicked:
        _start(subject, instance, priorities, run, keep_visits=not again)


def rank_again(instance_id: str, instance: Instance, run: Run) -> None:
    """For a run of the least shortage, once the planner has seen who runs out."""
    key = f"shortage_again_{run.id}"
    with st.popover("Rank customers", icon=":material/format_list_numbered:"):
        priorities = _ranking(instance, key)
        if st.button("Plan again", key, type="primary"):
            _start(instance_id, instance, priorities, run, keep_visits=True)


@st.cache_resource(max_entries=8, show_spinner=False)
def _unless_hopeless(folder: str, instance_id: str) -> Instance | None:
    """`folder` is part of the key."""
    instance = state.store().instance(instance_id)
    return instance if instance and shortage_may_help(instance) else None


def _ranking(instance: Instance, key: str) -> list[float]:
    st.caption("A higher priority is served first: with 10, what it lacks counts ten times.")
    rows = [(each.id, each.priority) for each in instance.customers]
    priority = st.column_config.NumberColumn(
        min_value=LOWEST_PRIORITY, max_value=HIGHEST_PRIORITY, required=True
    )
    edited = st.data_editor(
        pd.DataFrame(rows, columns=["Customer", "Priority"]),
        column_config={"Priority": priority},
        disabled=["Customer"],
        hide_index=True,
        height=min(35 * len(rows) + 38, 280),
        key=f"{key}_ranking",
    )
    return [float(value) for value in edited["Priority"].fillna(1)]


def _start(
    subject: str | Instance,
    instance: Instance,
    priorities: list[float],
    run: Run | None,
    keep_visits: bool,
) -> None:
    with refusals("The solve was not started"):
        instance_id = subject if isinstance(subject, str) else state.keep_instance(subject)
        ranked = with_customers(instance, priority=priorities)
        short = allowing_shortage(ranked, keep_visits=keep_visits)
        if infeasibility_causes(short):
            short = allowing_shortage(short, keep_visits=False)
        seconds = run.settings["time_limit"] if run else st.session_state.get("time_limit")
        before = run or state.store().latest_run(instance_id)  # its locks still hold
        run_id = state.supervisor().start(
            state.keep_instance(short),
            make_settings(time_limit=seconds or DEFAULT_TIME_LIMIT),
            start=state.store().plan(run.id) if run else None,
            again=PlanRecords(state.store(), before.id).read(Replan) if before else None,
        )
        switch_to(SOLVE, {"run": run_id})
